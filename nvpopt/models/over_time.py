"""Bounds for any chance of failure that changes over time: within one module, and over modules in series.

An instant is a channel as it is. For a stretch of time, the geometric means of a version's two chances serve. A tail
is a sum of products of such chances, and a product of geometric means never exceeds the mean of the products.
"""

from __future__ import annotations

from typing import Literal, NamedTuple

import numpy as np

from ..evaluators.base import Array
from ..problems.bound import QUADRATURE, Rows, SeriesBound

_INSTANTS = 7
_STRETCHES = 10


def telling_instants(failing: Array, count: int = _INSTANTS) -> Array:
    """The positions of a few times at which designs tend to be at their worst. `failing` is a sample × times."""
    peaks = np.sort(failing.argmax(axis=1))
    return np.unique(peaks[np.linspace(4, len(peaks) - 5, count).astype(int)])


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

    def __init__(self, hazards: Hazards) -> None:
        self.features = hazards.features

    def floor(self, summed: Array) -> Array:
        return summed.max(axis=1) * QUADRATURE

    def rows(self, low: Array, high: Array, is_goal: bool) -> Rows:
        return Rows(np.eye(len(low)) * QUADRATURE, np.zeros(len(low)))


class MeanFailure(SeriesBound):
    """The largest of some weighted means of the chance of failure. `weights` is features × means."""

    def __init__(self, features: list[Array], weights: Array, scale: Literal["share", "plain"] = "share") -> None:
        self.features, self.weights, self.scale = features, weights * QUADRATURE, scale

    def floor(self, summed: Array) -> Array:
        return (-np.expm1(-summed) @ self.weights).max(axis=1)

    def rows(self, low: Array, high: Array, is_goal: bool) -> Rows:
        width = np.maximum(high - low, 1e-300)
        slope = np.exp(-low) * -np.expm1(-width) / width  # 1 − e^−H is concave, so it lies above its chord
        return Rows(self.weights.T * slope, (-np.expm1(-low) - slope * low) @ self.weights)


def worst_time_bound(hazards: Hazards) -> SeriesBound:
    if len(hazards.states) == 1:
        return WorstTime(hazards)
    return MeanFailure(hazards.features, np.vstack([np.diag(chances) for chances in hazards.states]))


def mean_time_bound(hazards: Hazards, factor: float | None) -> SeriesBound:
    """The mean chance of failure or, with a `factor`, that multiple of it as a plain number."""
    weights = (hazards.states * hazards.weights).reshape(-1, 1)
    return (
        MeanFailure(hazards.features, weights)
        if factor is None
        else MeanFailure(hazards.features, weights * factor, "plain")
    )
