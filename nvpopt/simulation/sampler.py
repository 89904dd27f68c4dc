"""Importance sampling of rare faults, and the weighted estimates that come of it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..evaluators.base import Array

_ALL_AT_ONCE = 0.2
_FEW = 4


class FaultSampler:
    """Draws groups of independent faults, at odds that are often raised until a few of them, or enough, occur.

    Each sample raises the odds in one module, or in all, and in each group only half of the time. Where it takes
    `several` modules to fail, a random few stand in for the one. A sample's weight is the true probability over that of
    this whole mixture, so no weight is large and no way of failing is missed.
    """

    def __init__(self, rng: np.random.Generator, count: int, modules: int = 1, several: bool = False) -> None:
        self.rng, self.count = rng, count
        self._share = min(_FEW / modules, 0.7) if several else None
        everywhere = rng.random(count) < _ALL_AT_ONCE
        if self._share:
            self._focus = everywhere | (rng.random((modules, count)) < self._share)
        else:
            self._focus = everywhere | (rng.integers(modules, size=count) == np.arange(modules)[:, None])
        self._log_ratios = np.zeros((modules, count))
        self.scale = np.ones(count)
        """A further factor of each weight."""

    def faults(self, chances: Array | Sequence[float], enough: int, module: int = 0) -> Array:
        """Faults × samples: which occur. `chances` has one value for each fault, or for each fault and sample."""
        p = np.asarray(chances, dtype=float)
        p = p[:, None] if p.ndim == 1 else p
        if not p.any():
            return np.zeros((len(p), self.count), dtype=bool)
        levels = np.unique(np.clip([1, (enough + 1) // 2, enough], 1, len(p)))
        # At each level, the fault of that rank gets the odds at which about that many occur, and the rest keep their
        # proportions to it. Last, all get the same odds, since it may be the rarest ones that matter.
        pivots, wanted = -np.sort(-p, axis=0)[levels - 1], levels / (len(p) - levels + 1)
        boosts = [
            np.where(pivot > 0, np.maximum(odds * (1 - pivot) / np.maximum(pivot, 1e-290), 1.0), 1.0)
            for pivot, odds in [*zip(pivots[:, None], wanted, strict=True), (p, min(wanted[-1], 1.0))]
        ]
        raised = self._focus[module] & (self.rng.random(self.count) < 0.5)
        which = np.where(raised, self.rng.integers(len(boosts), size=self.count), -1)
        boost = np.select([which == index for index in range(len(boosts))], boosts, 1.0)
        occur = self.rng.random((len(p), self.count)) * (1 - p + boost * p) < boost * p
        each = [(occur * np.log(b)).sum(axis=0) - np.log(1 - p + b * p).sum(axis=0) for b in boosts]
        self._log_ratios[module] += np.logaddexp(0.0, np.logaddexp.reduce(each) - np.log(len(boosts))) - np.log(2)
        return occur

    @property
    def weights(self) -> Array:
        if self._share:
            some = np.logaddexp(np.log(1 - self._share), np.log(self._share) + self._log_ratios).sum(axis=0)
        else:
            some = np.logaddexp.reduce(self._log_ratios) - np.log(len(self._log_ratios))
        mixture = np.logaddexp(some + np.log(1 - _ALL_AT_ONCE), self._log_ratios.sum(axis=0) + np.log(_ALL_AT_ONCE))
        return self.scale * np.exp(-mixture)


def tally(weights: Array, values: Array, shared_error: float = 0.0) -> list[float]:
    """The sums of one chunk from which `Estimate.of` works, taken about the chunk's own mean.

    `shared_error` is that of the mean from a source that all samples share, and that their scatter does not show.
    """
    values = values.astype(float)
    total = weights.sum()
    mean = weights @ values / total if total else 0.0
    squares, offsets = weights**2, values - mean
    hits, misses = squares @ values**2, squares @ (1 - values) ** 2
    largest = max(np.abs(weights * offsets).max(), 1e-300)
    fourth_norm = largest * ((weights * offsets / largest) ** 4).sum() ** 0.25
    sums = (
        total,
        mean,
        squares.sum(),
        squares @ offsets,
        squares @ offsets**2 + (total * shared_error) ** 2,
        hits,
        misses,
        fourth_norm,
    )
    return [float(x) for x in sums]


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
        totals, means, squares, firsts, seconds, hits, misses, fourth_norms = np.transpose(tallies)
        if not (total := totals.sum()):
            return cls(np.nan, np.nan, 0.0)
        mean = totals @ means / total
        shift = means - mean
        spread = max((seconds + 2 * shift * firsts + shift**2 * squares).sum(), 0.0)
        share, scatter = (1.0, squares) if not probability else (mean, hits) if mean < 0.5 else (1 - mean, misses)
        events = (share * total) ** 2 / scatter.sum() if scatter.sum() else 0.0
        support = 1 / max(((fourth_norms / np.sqrt(spread)) ** 4).sum(), 1e-300) if spread else np.inf
        return cls(float(mean), float(np.sqrt(spread) / total), float(events), float(support))

    def times(self, factor: float) -> Estimate:
        return self._replace(value=self.value * factor, error=self.error * factor)


Plays = dict[str, tuple[Array, Array] | tuple[Array, Array, float]]
"""For each figure: the weights and the values of the samples, and any error that they share."""
