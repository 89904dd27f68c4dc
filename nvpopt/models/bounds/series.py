"""Over modules in series: bounds on a chance to fail that depends on the time, or on what the modules share.

At one time, and in one state of the shared parts and the demand, the modules are independent. So their hazards
H = −log R add, and the system fails with 1 − e^−ΣH. An option's features are its hazards at each such time and state.
"""

from __future__ import annotations

from typing import Literal, NamedTuple

import numpy as np

from ...evaluators.base import Array, Chance
from ...evaluators.rounding import TINY
from ...problems.metrics.bound import QUADRATURE, LinearBounds, ModuleOptions, SeriesBound
from ..system.fixed_states import series_chance
from ..system.scenario import Scenario
from .likely_states import shared_states
from .options import finite_hazard, option_chances

_MOST_STATES = 16
"""Each state of the shared parts multiplies the features."""


class Hazards(NamedTuple):
    features: list[Array]
    """For each module, options × (states · times)."""
    weights: Array
    """Each time's share of the horizon."""
    states: Array
    """States × times: the chance of each."""


def option_hazards(options: ModuleOptions, scenario: Scenario, shares: Array | None = None) -> Hazards:
    """Those of every option. The first module's also hold those of the fixed parts in series."""
    states = shared_states(options.system, scenario, _MOST_STATES)
    features = []
    for batch in options.batches:
        hazards = finite_hazard(Chance(*option_chances(batch, scenario, states)))
        features.append(hazards.reshape(len(batch), -1))

    in_series = series_chance(options.system, scenario.fixed)
    if in_series is not None:
        features[0] = features[0] + np.tile(finite_hazard(in_series), len(states.down))
    return Hazards(features, np.ones(1) if shares is None else shares, states.chances)


class WorstTime(SeriesBound):
    """With no shared parts: the system's worst hazard ≥ ΣH(t) at each time t of the features.

    Each time is one linear bound. Keeping only some times is the discretisation of a semi-infinite constraint.
    """

    scale = "hazard"

    def __init__(self, hazards: Hazards, margin: float) -> None:
        self.features = hazards.features
        self.margin = margin

    def lower_bound(self, summed: Array) -> Array:
        return summed.max(axis=1) * self.margin

    def linear_bounds(self, low: Array, high: Array, is_goal: bool) -> LinearBounds:
        return LinearBounds(np.eye(len(low)) * self.margin, np.zeros(len(low)))


class MeanFailure(SeriesBound):
    """The figure ≥ Σ w·(1 − e^−ΣH) for each column w of `weights`, which is features × means.

    Such a mean is the figure itself, or its value at one time, less the states that are left out. 1 − e^−H is concave,
    so between two values it lies above its chord. That gives the linear bounds: the secant relaxation.
    """

    def __init__(self, features: list[Array], weights: Array, scale: Literal["share", "plain"] = "share") -> None:
        self.features = features
        self.weights = weights * QUADRATURE
        self.scale = scale

    def lower_bound(self, summed: Array) -> Array:
        failing = -np.expm1(-summed)
        return (failing @ self.weights).max(axis=1)

    def linear_bounds(self, low: Array, high: Array, is_goal: bool) -> LinearBounds:
        width = np.maximum(high - low, TINY)
        slopes = np.exp(-low) * -np.expm1(-width) / width
        intercepts = -np.expm1(-low) - slopes * low
        return LinearBounds(self.weights.T * slopes, intercepts @ self.weights)


def worst_time_bound(hazards: Hazards, margin: float = QUADRATURE) -> SeriesBound:
    """The chance of failure at the worst of the times."""
    if len(hazards.states) == 1:
        return WorstTime(hazards, margin)
    mean_at_each_time = np.vstack([np.diag(chances) for chances in hazards.states])
    return MeanFailure(hazards.features, mean_at_each_time)


def mean_time_bound(hazards: Hazards, factor: float | None) -> SeriesBound:
    """The mean chance of failure or, with a `factor`, that multiple of it as a plain number."""
    weights = (hazards.states * hazards.weights).reshape(-1, 1)
    if factor is None:
        return MeanFailure(hazards.features, weights)
    return MeanFailure(hazards.features, weights * factor, "plain")
