"""Standing in for the whole horizon with a few cases: instants for a worst value, and stretches for a mean.

An instant is a case as it is. For a stretch of time, the geometric means of a part's two chances serve. A chance of
failure is a sum of products of such chances, and by Jensen's inequality for the logarithm

    Π geometric mean(pᵢ) = geometric mean(Π pᵢ) ≤ mean(Π pᵢ).

That holds for any sets of times. How they are chosen only makes the bound tighter or looser.
"""

from __future__ import annotations

import copy
from typing import NamedTuple

import numpy as np

from ...evaluators.base import Array
from ...evaluators.rounding import TINY

_STRETCHES = 10
_OUTLIERS = 4
"""So many of the earliest peaks, and of the latest, get no instant."""
_LEAST_EFFORT = 1e-12
"""Where no curve changes, this spreads the stretches evenly."""
_NEGLIGIBLE = 1e-3
"""A curve that is below this share of its mean adds too little for its changes to matter."""


def telling_instants(failing: Array, count: int) -> Array:
    """The positions of a few times at which designs tend to be at their worst. `failing` is a sample × times."""
    peaks = np.sort(failing.argmax(axis=1))
    left_out = _OUTLIERS if count > 2 else len(peaks) // 3
    quantiles = np.linspace(left_out, len(peaks) - 1 - left_out, count).astype(int)
    return np.unique(peaks[quantiles])


class _Halves(NamedTuple):
    """A set of times, and how it would be split."""

    loss: float
    """About how much its geometric means fall short. It is 0 if the set cannot be split."""
    above: Array
    below: Array


def _halves(times: Array, logs: Array, stakes: Array) -> _Halves:
    """Split where the curve that varies most is above its mean."""
    means = logs[:, times] @ stakes[times] / stakes[times].sum()
    offsets = logs[:, times] - means[:, None]
    losses = offsets**2 @ stakes[times]
    is_above = offsets[losses.argmax()] > 0
    can_be_split = 0 < is_above.sum() < len(times)
    return _Halves(float(losses.sum()) * can_be_split, times[is_above], times[~is_above])


class Stretches:
    """The horizon in a few sets of times."""

    def __init__(self, weights: Array, labels: Array) -> None:
        """Both have an entry for each node of a quadrature: its weight, and which set it is in."""
        self._order = np.argsort(labels, kind="stable")
        self._weights = weights[self._order]
        self._starts = np.unique(labels[self._order], return_index=True)[1]
        self.shares = np.add.reduceat(self._weights, self._starts)
        """Each set's share of the horizon."""

    @classmethod
    def where_curves_change(cls, failing: Array, weights: Array, count: int = _STRETCHES) -> Stretches:
        """Pieces that follow each other. `failing` is a sample of designs × each node, and then the horizon."""
        failing = failing + TINY
        at_nodes = failing[:, :-1]
        shares_of_failures = at_nodes * weights / (at_nodes @ weights)[:, None]
        changes = np.diff(np.log(failing), axis=1)

        # What a stretch loses grows with its share of the failures, and with the square of the change within it.
        # That is the cube of its length, so the sum of the losses is least if their cube roots are equal.
        losses = (shares_of_failures * changes**2).mean(axis=0)
        effort = np.cumsum(losses ** (1 / 3) + _LEAST_EFFORT)
        labels = np.minimum(effort / effort[-1] * count, count - 1)
        return cls(weights, labels.astype(int))

    @classmethod
    def of_like_times(cls, failing: Array, weights: Array, count: int) -> Stretches:
        """For curves that rise and fall again and again. The set that loses most is halved, until there are so many."""
        at_nodes = failing[:, :-1]
        shapes = at_nodes / np.maximum(at_nodes @ weights, TINY)[:, None]
        logs = np.log(shapes + _NEGLIGIBLE)
        # A module fails by one or two of its parts, so a time counts with a power of their curves in between.
        stakes = weights * (shapes**1.5).mean(axis=0) + TINY

        labels = np.zeros(len(weights), dtype=int)
        sets = [_halves(np.arange(len(weights)), logs, stakes)]
        while len(sets) < count and sets[-1].loss > 0:
            worst = sets.pop()
            labels[worst.above] = len(sets) + 1
            sets += [_halves(worst.above, logs, stakes), _halves(worst.below, logs, stakes)]
            sets.sort(key=lambda halves: halves.loss)
        return cls(weights, labels)

    def weighted_by(self, curve: Array) -> Stretches:
        """The same sets, in which each time counts as much as this curve says. Jensen's inequality holds for any."""
        weighted = copy.copy(self)
        weighted._weights = self._weights * (curve[self._order] + TINY)  # noqa: SLF001
        weighted.shares = np.add.reduceat(weighted._weights, self._starts)  # noqa: SLF001
        return weighted

    def minima(self, curves: Array) -> Array:
        """The last axis goes from times to sets."""
        return np.minimum.reduceat(curves[..., self._order], self._starts, axis=-1)

    def means(self, curves: Array) -> Array:
        """The last axis goes from times to sets."""
        return np.add.reduceat(curves[..., self._order] * self._weights, self._starts, axis=-1) / self.shares

    def geometric_means(self, curves: Array) -> Array:
        """The last axis goes from times to sets."""
        with np.errstate(divide="ignore"):
            weighted_logs = np.log(curves[..., self._order]) * self._weights
        return np.exp(np.add.reduceat(weighted_logs, self._starts, axis=-1) / self.shares)
