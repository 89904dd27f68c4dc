"""Bounds for any chance of failure that changes over time: within one module, and over modules in series.

An instant is a channel as it is. For a stretch of time, the geometric means of a version's two chances serve. A tail
is a sum of products of such chances, and a product of geometric means never exceeds the mean of the products.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..evaluators.base import Array
from ..problems.bound import QUADRATURE, Rows, SeriesBound

_INSTANTS = 7
_STRETCHES = 10


def telling_instants(failing: Array) -> Array:
    """The positions of a few times at which designs tend to be at their worst. `failing` is a sample × times."""
    peaks = np.sort(failing.argmax(axis=1))
    return np.unique(peaks[np.linspace(4, len(peaks) - 5, _INSTANTS).astype(int)])


class Stretches:
    """The horizon in a few pieces, which are shortest where the curves of a sample of designs change most."""

    def __init__(self, failing: Array, weights: Array) -> None:
        """`failing` has a time for each quadrature weight, and then the horizon. Any cut is sound."""
        failing = failing + 1e-300
        shares = failing[:, :-1] * weights / (failing[:, :-1] @ weights)[:, None]
        # What a stretch loses grows with its share of the failures, and with the square of the change within it.
        effort = np.cumsum((shares * np.diff(np.log(failing), axis=1) ** 2).mean(axis=0) ** (1 / 3) + 1e-12)
        self._weights = weights
        self._starts = np.unique(np.searchsorted(effort, np.arange(_STRETCHES) / _STRETCHES * effort[-1]))
        self.shares = np.add.reduceat(weights, self._starts)

    def geometric_means(self, curves: Array) -> Array:
        """The last axis is time."""
        with np.errstate(divide="ignore"):
            logs = np.log(curves[..., :-1]) * self._weights
        return np.exp(np.add.reduceat(logs, self._starts, axis=-1) / self.shares)


class Hazards(NamedTuple):
    """−log of each option's chance to work at each time. At any one time they add over modules in series."""

    features: list[Array]
    weights: Array
    """Each time's share of the horizon."""


class WorstTime(SeriesBound):
    """The system is at least as bad as at any time of the grid."""

    scale = "hazard"

    def __init__(self, hazards: Hazards) -> None:
        self.features = hazards.features

    def floor(self, summed: Array) -> Array:
        return summed.max(axis=1) * QUADRATURE

    def rows(self, low: Array, high: Array, is_goal: bool) -> Rows:
        return Rows(np.eye(len(low)) * QUADRATURE, np.zeros(len(low)))


class MeanOverTime(SeriesBound):
    """The mean chance of failure or, with a `factor`, that multiple of it as a plain number."""

    def __init__(self, hazards: Hazards, factor: float | None = None) -> None:
        self.features, self.scale = hazards.features, "share" if factor is None else "plain"
        self.weights = hazards.weights * QUADRATURE * (1.0 if factor is None else factor)

    def floor(self, summed: Array) -> Array:
        return -np.expm1(-summed) @ self.weights

    def rows(self, low: Array, high: Array, is_goal: bool) -> Rows:
        width = np.maximum(high - low, 1e-300)
        slope = np.exp(-low) * -np.expm1(-width) / width  # 1 − e^−H is concave, so it lies above its chord
        return Rows((self.weights * slope)[None], np.array([self.weights @ (-np.expm1(-low) - slope * low)]))
