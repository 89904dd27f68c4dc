"""The keys of modules in series, read from *features*: numbers of each option that add over the modules.

A cost is its own feature. A reliability multiplies, so its feature is its hazard −log R. A metric that does neither,
such as the worst availability, brings a `SeriesBound` with features of its own, which give only a bound.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

import numpy as np

from ...evaluators.base import Array
from ...problems.metrics.bound import MOST_HAZARD, QUADRATURE, ROUNDING, LinearBounds, ModuleOptions, SeriesBound
from ...problems.metrics.criterion import Criterion
from ...problems.problem import Problem
from ..linear import Linear

Kind = Literal["prices", "sum", "hazard", "own", "filter", "declared", "unknown"]
"""How a key is read. `own` is an objective of one module, whose feature is the option's rank within that module, and a
`filter` is a requirement on one module, which only removes options."""

_EXACT = ("prices", "sum", "hazard", "own")


def _kind(problem: Problem, criterion: Criterion, objective: bool) -> Kind:
    if criterion.measure.module is not None or len(problem.subsystems) == 1:
        return "own" if objective else "filter"
    if criterion.bound.is_sum:
        return "prices"
    if criterion.measure.metric.across in ("sum", "product"):
        return "sum" if criterion.measure.metric.across == "sum" else "hazard"
    return "declared" if criterion.bound.in_series or criterion.bound.on_structure else "unknown"


def separates(problem: Problem) -> bool:
    """The features give every key exactly, so an option that is worse in all of them can go."""
    return all(_kind(problem, criterion, objective=False) in (*_EXACT, "filter") for criterion in problem.criteria)


class KeyFeatures:
    """Features have one column for each key, and then those of the declared bounds."""

    def __init__(self, problem: Problem, linear: Linear | None = None) -> None:
        self.problem, self.criteria, self.linear = problem, problem.criteria, linear or Linear(problem)
        self.kinds: list[Kind] = [_kind(problem, c, i < len(problem.objectives)) for i, c in enumerate(self.criteria)]
        self.kinds.append("prices")
        self.constant = self.linear.constant * [float(kind in ("prices", "declared")) for kind in self.kinds]
        for column, criterion in enumerate(self.criteria):
            if self.kinds[column] == "hazard" and (factor := criterion.measure.definition.times_fixed) is not None:
                self.constant[column] = min(float(factor.hazard()), MOST_HAZARD) * (1 if criterion.natural else -1)
            if self.kinds[column] == "sum":
                self.constant[column] = criterion.sign * criterion.measure.definition.plus_fixed
        self.separable = separates(problem)
        self.ladders: dict[int, Array] = {}
        """For each `own` key, its value at each rank."""
        self.declared: dict[int, tuple[SeriesBound, slice]] = {}
        """For each declared key, its bound and where its features are."""
        self.on_structure = {
            column: criterion.bound.on_structure
            for column, criterion in enumerate(self.criteria)
            if self.kinds[column] == "declared" and criterion.bound.on_structure
        }
        """The keys with a term that follows the structure. The features leave that term out."""
        self.width = len(self.kinds)

    @property
    def known_but_for_structure(self) -> bool:
        """Of two options that the structure cannot tell apart, the one with the lower features is never worse."""
        inexact = [
            kind == "unknown" or (column in self.declared and not self.declared[column][0].decisive)
            for column, kind in enumerate(self.kinds)
        ]
        return not any(inexact)

    def declare(self, options: ModuleOptions) -> list[list[Array]]:
        """Build the declared bounds. Returns the features to append: for each distinct set, those of each module."""
        added: list[list[Array]] = []
        places: dict[int, slice] = {}
        for column, criterion in enumerate(self.criteria):
            if self.kinds[column] == "declared" and criterion.bound.in_series:
                bound = criterion.bound.in_series(options)
                if id(bound.features) not in places:
                    places[id(bound.features)] = slice(self.width, self.width + bound.features[0].shape[1])
                    self.width += bound.features[0].shape[1]
                    added.append(bound.features)
                self.declared[column] = bound, places[id(bound.features)]
        return added

    def lead(self, goals: Sequence[int]) -> int:
        """The goal to optimise while the others are limited. A limit on a cost is sharp, since costs come in steps."""
        if following := [goal for goal in goals if goal in self.on_structure and not self.linear.has_sum[goal]]:
            return following[0]
        preferred = ("hazard", "sum", "prices")
        return min(goals, key=lambda goal: (*preferred, self.kinds[goal]).index(self.kinds[goal]))

    def _scale(self, column: int) -> str:
        if column in self.on_structure:
            return "share" if self.criteria[column].measure.metric.probability else "plain"
        if column in self.declared:
            return self.declared[column][0].scale
        return {"own": "rank", "hazard": "hazard", "declared": "hazard"}.get(self.kinds[column], "plain")

    def scaled(self, column: int, key: Array | float) -> Array:
        """A key on the scale on which its features add. It rises with the key."""
        scale, key = self._scale(column), np.asarray(key, dtype=float)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            if scale == "rank":
                return np.searchsorted(self.ladders[column], key, side="right") - 1.0
            if scale == "hazard":
                hazard = np.log1p(key) if self.criteria[column].natural else -np.minimum(np.log1p(1 / key), MOST_HAZARD)
                return np.where(key < 0, -np.inf, hazard)
            return np.where(key < 0, -np.inf, 1 / (1 + 1 / key)) if scale == "share" else key

    def unscaled(self, column: int, value: Array) -> Array:
        """The least key whose `scaled` reaches the value."""
        scale = self._scale(column)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            if scale == "rank":
                ladder = np.append(self.ladders[column], np.inf)
                return ladder[np.clip(np.ceil(value - 1e-6), 0, len(ladder) - 1).astype(int)]
            if scale == "hazard":
                natural = self.criteria[column].natural
                return np.expm1(value * ROUNDING) if natural else 1 / np.expm1(np.maximum(-value, 0.0) / ROUNDING)
            if scale == "share":
                share = np.clip(value, 0.0, QUADRATURE)
                return share / (1 - share)
        return value

    def floors(self, features: Array) -> Array:
        """Lower bounds of the scaled keys, from lower bounds of the summed features."""
        floors = features[:, : len(self.kinds)] + self.constant
        for column, (bound, place) in self.declared.items():
            floors[:, column] += bound.lower_bound(features[:, place])
        return floors

    def keys_of(self, floors: Array) -> Array:
        keys = floors.copy()
        for column, kind in enumerate(self.kinds):
            if kind in ("filter", "unknown"):
                keys[:, column] = -np.inf
            elif kind != "prices":
                keys[:, column] = self.unscaled(column, floors[:, column])
        return keys

    def keys(self, features: Array) -> Array:
        """Lower bounds of the keys, from lower bounds of the summed features."""
        return self.keys_of(self.floors(features))

    def rows(self, column: int, low: Array, high: Array, is_goal: bool) -> LinearBounds:
        """Linear bounds of a scaled key, for designs whose summed features lie from `low` to `high`."""
        weights = np.zeros((int(self.kinds[column] in _EXACT), self.width))
        offsets: Array | float = 0.0
        if column in self.declared:
            bound, place = self.declared[column]
            own, offsets = bound.linear_bounds(low[place], high[place], is_goal)
            weights = np.zeros((len(own), self.width))
            weights[:, place] = own
        weights[:, column] = 1.0
        return LinearBounds(weights, np.full(len(weights), self.constant[column]) + offsets)
