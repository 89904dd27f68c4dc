"""Bounds for any chance of failure that changes over time: within one module, and over modules in series.

An instant is a channel as it is. For a stretch of time, the geometric means of a version's two chances serve. A tail
is a sum of products of such chances, and a product of geometric means never exceeds the mean of the products.
"""

from __future__ import annotations

from typing import Literal, NamedTuple

import numpy as np

from ...evaluators.base import Array
from ...problems.metrics.bound import QUADRATURE, LinearBounds, SeriesBound

_STRETCHES = 10


def telling_instants(failing: Array, count: int) -> Array:
    """The positions of a few times at which designs tend to be at their worst. `failing` is a sample × times."""
    peaks = np.sort(failing.argmax(axis=1))
    extremes = 4 if count > 2 else len(peaks) // 3
    return np.unique(peaks[np.linspace(extremes, len(peaks) - 1 - extremes, count).astype(int)])


class Stretches:
    """The horizon in a few sets of times. Any are sound, and the bound is best where little changes within each."""

    def __init__(self, weights: Array, labels: Array) -> None:
        """Both have an entry for each time of a quadrature: its weight, and which set it is in."""
        self._order = np.argsort(labels, kind="stable")
        self._weights, self._starts = weights[self._order], np.unique(labels[self._order], return_index=True)[1]
        self.shares = np.add.reduceat(self._weights, self._starts)

    @classmethod
    def where_curves_change(cls, failing: Array, weights: Array) -> Stretches:
        """Pieces that follow each other. `failing` is a sample of designs × each time, and then the horizon."""
        failing = failing + 1e-300
        shares = failing[:, :-1] * weights / (failing[:, :-1] @ weights)[:, None]
        # What a stretch loses grows with its share of the failures, and with the square of the change within it.
        effort = np.cumsum((shares * np.diff(np.log(failing), axis=1) ** 2).mean(axis=0) ** (1 / 3) + 1e-12)
        return cls(weights, np.minimum(effort / effort[-1] * _STRETCHES, _STRETCHES - 1).astype(int))

    @classmethod
    def of_like_times(cls, failing: Array, weights: Array, count: int) -> Stretches:
        """For curves that rise and fall again and again. The set that loses most is halved, until there are so many."""
        shapes = failing[:, :-1] / np.maximum(failing[:, :-1] @ weights, 1e-300)[:, None]
        logs, stakes = np.log(shapes + 1e-3), weights * (shapes**1.5).mean(axis=0) + 1e-300

        def halved(times: Array) -> tuple[float, Array, Array]:
            offsets = logs[:, times] - (logs[:, times] @ stakes[times] / stakes[times].sum())[:, None]
            losses = offsets**2 @ stakes[times]
            above = offsets[losses.argmax()] > 0
            return float(losses.sum()) * (0 < above.sum() < len(times)), times[above], times[~above]

        labels, sets = np.zeros(len(weights), dtype=int), [halved(np.arange(len(weights)))]
        while len(sets) < count and sets[-1][0] > 0:
            _, one, other = sets.pop()
            labels[one] = len(sets) + 1
            sets = sorted([*sets, halved(one), halved(other)], key=lambda each: each[0])
        return cls(weights, labels)

    def means(self, curves: Array) -> Array:
        return np.add.reduceat(curves[..., self._order] * self._weights, self._starts, axis=-1) / self.shares

    def geometric_means(self, curves: Array) -> Array:
        """The last axis is time."""
        with np.errstate(divide="ignore"):
            logs = np.log(curves[..., self._order]) * self._weights
        return np.exp(np.add.reduceat(logs, self._starts, axis=-1) / self.shares)


class Hazards(NamedTuple):
    """−log of each option's chance to work, at each time in each state of the shared fixed parts.

    For any one time and state they add over modules in series.
    """

    features: list[Array]
    weights: Array
    """Each time's share of the horizon."""
    states: Array
    """States × times: the chance of each."""


class WorstTime(SeriesBound):
    """With no shared parts: the system is at least as bad as at any time of the grid."""

    scale = "hazard"

    def __init__(self, hazards: Hazards, margin: float) -> None:
        self.features, self.margin = hazards.features, margin

    def lower_bound(self, summed: Array) -> Array:
        return summed.max(axis=1) * self.margin

    def linear_bounds(self, low: Array, high: Array, is_goal: bool) -> LinearBounds:
        return LinearBounds(np.eye(len(low)) * self.margin, np.zeros(len(low)))


class MeanFailure(SeriesBound):
    """The largest of some weighted means of the chance of failure. `weights` is features × means."""

    def __init__(self, features: list[Array], weights: Array, scale: Literal["share", "plain"] = "share") -> None:
        self.features, self.weights, self.scale = features, weights * QUADRATURE, scale

    def lower_bound(self, summed: Array) -> Array:
        return (-np.expm1(-summed) @ self.weights).max(axis=1)

    def linear_bounds(self, low: Array, high: Array, is_goal: bool) -> LinearBounds:
        width = np.maximum(high - low, 1e-300)
        slope = np.exp(-low) * -np.expm1(-width) / width  # 1 − e^−H is concave, so it lies above its chord
        return LinearBounds(self.weights.T * slope, (-np.expm1(-low) - slope * low) @ self.weights)


def worst_time_bound(hazards: Hazards, margin: float = QUADRATURE) -> SeriesBound:
    if len(hazards.states) == 1:
        return WorstTime(hazards, margin)
    return MeanFailure(hazards.features, np.vstack([np.diag(chances) for chances in hazards.states]))


def mean_time_bound(hazards: Hazards, factor: float | None) -> SeriesBound:
    """The mean chance of failure or, with a `factor`, that multiple of it as a plain number."""
    weights = (hazards.states * hazards.weights).reshape(-1, 1)
    return (
        MeanFailure(hazards.features, weights)
        if factor is None
        else MeanFailure(hazards.features, weights * factor, "plain")
    )
