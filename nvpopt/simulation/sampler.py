"""Importance sampling of rare faults, and the weighted estimates that come of it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..evaluators.base import Array

_ALL_AT_ONCE = 0.2
"""The share of the samples in which the odds are raised in every module."""

_FEW = 4
_LARGEST_SHARE = 0.7
"""Where it takes several modules to fail, the odds are raised in about a few, but not in more than this share."""


def _boosts(chances: Array, enough: int) -> list[Array]:
    """Some factors on the odds of the faults, each suited to another way in which they can add up to a failure.

    At each of three ranks, the fault of that rank gets the odds at which about that many occur, and the rest keep their
    proportions to it. Last, all get the same odds, since it may be the rarest ones that matter.
    """

    def to_reach(odds: float, chance: Array) -> Array:
        factor = odds * (1 - chance) / np.maximum(chance, 1e-290)
        return np.where(chance > 0, np.maximum(factor, 1.0), 1.0)

    faults = len(chances)
    ranks = np.unique(np.clip([1, (enough + 1) // 2, enough], 1, faults))
    wanted_odds = ranks / (faults - ranks + 1)
    likeliest_first = -np.sort(-chances, axis=0)
    boosts = [to_reach(odds, likeliest_first[rank - 1, None]) for rank, odds in zip(ranks, wanted_odds, strict=True)]
    return [*boosts, to_reach(min(wanted_odds[-1], 1.0), chances)]


class FaultSampler:
    """Draws groups of independent faults, at odds that are often raised until a few of them, or enough, occur.

    Each sample raises the odds in one module, or in all, and in each group only half of the time. Where it takes
    `several` modules to fail, a random few stand in for the one. A sample's weight is the true probability over that of
    this whole mixture, so no weight is large and no way of failing is missed. That is defensive importance sampling.
    """

    def __init__(self, rng: np.random.Generator, count: int, modules: int = 1, several: bool = False) -> None:
        self.rng = rng
        self.count = count
        self.scale = np.ones(count)
        """A further factor of each weight."""

        in_all = rng.random(count) < _ALL_AT_ONCE
        self._share = min(_FEW / modules, _LARGEST_SHARE) if several else None
        if self._share:
            is_chosen = rng.random((modules, count)) < self._share
        else:
            is_chosen = rng.integers(modules, size=count) == np.arange(modules)[:, None]
        self._may_raise = in_all | is_chosen

        # Modules × samples: how much likelier the faults so far are if the module may raise its odds.
        self._log_ratios = np.zeros((modules, count))

    def faults(self, chances: Array | Sequence[float], enough: int, module: int = 0) -> Array:
        """Faults × samples: which occur. `chances` has one value for each fault, or for each fault and sample."""
        p = np.asarray(chances, dtype=float)
        if p.ndim == 1:
            p = p[:, None]
        if not p.any():
            return np.zeros((len(p), self.count), dtype=bool)

        boosts = _boosts(p, enough)
        is_raised = self._may_raise[module] & (self.rng.random(self.count) < 0.5)
        choice = self.rng.integers(len(boosts), size=self.count)
        factor = np.select([is_raised & (choice == index) for index in range(len(boosts))], boosts, 1.0)
        occur = self.rng.random((len(p), self.count)) * (1 - p + factor * p) < factor * p

        # The weight takes in every boost that could have drawn these faults, and not just the one that did.
        by_boost = [(occur * np.log(boost)).sum(axis=0) - np.log(1 - p + boost * p).sum(axis=0) for boost in boosts]
        if_raised = np.logaddexp.reduce(by_boost) - np.log(len(boosts))
        self._log_ratios[module] += np.logaddexp(0.0, if_raised) - np.log(2)
        return occur

    @property
    def weights(self) -> Array:
        """Each sample's weight, for the faults that have been drawn so far."""
        if self._share:
            in_some = np.logaddexp(np.log(1 - self._share), np.log(self._share) + self._log_ratios).sum(axis=0)
        else:
            in_some = np.logaddexp.reduce(self._log_ratios) - np.log(len(self._log_ratios))
        in_all = self._log_ratios.sum(axis=0)
        mixture = np.logaddexp(in_some + np.log(1 - _ALL_AT_ONCE), in_all + np.log(_ALL_AT_ONCE))
        return self.scale * np.exp(-mixture)


class _Tally(NamedTuple):
    """Sums over a chunk of samples with weights w and values v, which lie d from the chunk's own mean."""

    weight: Any
    """Σ w."""
    mean: Any
    squares: Any
    """Σ w²."""
    first_moment: Any
    """Σ w²·d."""
    second_moment: Any
    """Σ w²·d²."""
    hits: Any
    """Σ w²·v²."""
    misses: Any
    """Σ w²·(1 − v)²."""
    fourth_norm: Any
    """The fourth root of Σ (w·d)⁴, which itself could underflow."""


def tally(weights: Array, values: Array, shared_error: float = 0.0) -> list[float]:
    """The sums of one chunk from which `Estimate.of` works, as plain data for a journal.

    `shared_error` is that of the mean from a source that all samples share, and that their scatter does not show.
    """
    values = values.astype(float)
    total = weights.sum()
    mean = weights @ values / total if total else 0.0
    offsets = values - mean
    squares = weights**2

    weighted_offsets = weights * offsets
    largest = max(np.abs(weighted_offsets).max(), 1e-300)
    sums = _Tally(
        weight=total,
        mean=mean,
        squares=squares.sum(),
        first_moment=squares @ offsets,
        second_moment=squares @ offsets**2 + (total * shared_error) ** 2,
        hits=squares @ values**2,
        misses=squares @ (1 - values) ** 2,
        fourth_norm=largest * ((weighted_offsets / largest) ** 4).sum() ** 0.25,
    )
    return [float(value) for value in sums]


class Estimate(NamedTuple):
    """A weighted mean and its standard error."""

    value: float
    error: float
    events: float
    """The effective number of samples; for a probability, of those with the rarer outcome."""
    support: float = np.inf
    """The effective number of samples behind the error itself. It is small where a few heavy weights carry that."""

    @classmethod
    def of(cls, tallies: Sequence[Sequence[float]], probability: bool) -> Estimate:
        """From the `tally` of each chunk. The effective numbers are Kish's: (Σ x)² / Σ x²."""
        chunks = _Tally(*np.transpose(tallies))
        total = chunks.weight.sum()
        if not total:
            return cls(np.nan, np.nan, 0.0)
        mean = chunks.weight @ chunks.mean / total

        # Each chunk's Σ w²·d² is moved from its own mean to the common one.
        shift = chunks.mean - mean
        about_mean = chunks.second_moment + 2 * shift * chunks.first_moment + shift**2 * chunks.squares
        spread = max(about_mean.sum(), 0.0)

        if not probability:
            share, squares = 1.0, chunks.squares.sum()
        elif mean < 0.5:
            share, squares = mean, chunks.hits.sum()
        else:
            share, squares = 1 - mean, chunks.misses.sum()
        events = (share * total) ** 2 / squares if squares else 0.0

        support = np.inf
        if spread:
            support = 1 / max(((chunks.fourth_norm / np.sqrt(spread)) ** 4).sum(), 1e-300)
        return cls(float(mean), float(np.sqrt(spread) / total), float(events), float(support))

    def times(self, factor: float) -> Estimate:
        return self._replace(value=self.value * factor, error=self.error * factor)


Plays = dict[str, tuple[Array, Array] | tuple[Array, Array, float]]
"""For each figure: the weights and the values of the samples, and any error that they share."""
