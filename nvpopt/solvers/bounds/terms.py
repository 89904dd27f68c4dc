"""The keys of modules in series, read from features that add over the modules.

A cost adds as it is, a reliability as its hazard −log R, and availability as its hazard at each time. For downtime
and for the summed execution time the features give only a bound.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from ...evaluators.base import Array
from ...problems.criterion import Criterion
from ...problems.problem import Problem
from .linear import Linear
from .relaxation import QUADRATURE, ROUNDING

Kind = Literal["cost", "sum", "hazard", "own", "filter", "worst", "mean", "deadline", "unknown"]
SLACKS = 24
"""For the deadline, each option's hazard is tabulated at this many amounts of spare time."""
CAP = 745.0
"""The hazard of a reliability that rounds to 0."""

_SCALAR = ("cost", "sum", "hazard", "own")


def _kind(problem: Problem, criterion: Criterion, charged: bool, objective: bool) -> Kind:
    measure = criterion.measure
    if measure.module is not None or len(problem._parts) == 1:
        return "own" if objective else "filter"
    if charged or measure.metric.name in ("mean_availability", "downtime"):
        return "mean" if criterion.natural else "unknown"
    if measure.group == "cost":
        return "cost"
    if measure.metric.across in ("sum", "product"):
        return "sum" if measure.metric.across == "sum" else "hazard"
    special: dict[str, Kind] = {"min_availability": "worst", "deadline_reliability": "deadline"}
    return special.get(measure.metric.name, "unknown") if criterion.natural else "unknown"


class Rows(NamedTuple):
    """For every design, `weights @ features + offsets` is at most `Terms.scaled` of its key."""

    weights: Array
    offsets: Array


class Terms:
    """Features have one column for each key, then the hazard at each time, then the columns of the deadline.

    An `own` key belongs to one module, and its feature is its rank there. A `filter` only removes options.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, self.criteria, self.linear = problem, problem._criteria, Linear(problem)
        self.kinds: list[Kind] = [
            *(
                _kind(problem, c, self.linear.charged[i], i < len(problem._objectives))
                for i, c in enumerate(self.criteria)
            ),
            "cost",
        ]
        self.constant = self.linear.constant * [kind in ("cost", "mean") for kind in self.kinds]
        self.separable = all(kind in (*_SCALAR, "filter") for kind in self.kinds)
        self.over_time = bool({"worst", "mean"} & set(self.kinds))
        self.ladders: dict[int, Array] = {}
        """For each `own` key, its value at each rank."""
        self.lay_out(0, np.zeros(0))

    def lay_out(self, times: int, weights: Array) -> None:
        """Make room for a curve at so many times, the first of which have these quadrature weights."""
        self.time_weights = np.append(weights, np.zeros(times - len(weights)))
        self.curve = slice(len(self.kinds), len(self.kinds) + times)
        self.soonest = self.curve.stop
        self.spare = slice(self.soonest + 1, self.soonest + 1 + SLACKS)
        self.width = self.spare.stop if "deadline" in self.kinds else self.soonest

    def lead(self, goals: Sequence[int]) -> int:
        """The goal to optimise while the others are limited. A limit on a cost is sharp, since costs come in steps."""
        preferred = ("hazard", "sum", "cost")
        return min(goals, key=lambda goal: (*preferred, self.kinds[goal]).index(self.kinds[goal]))

    def _downtime_factor(self, column: int) -> float:
        spec = self.problem._model.spec
        return (spec.horizon or 0.0) * (spec.costs.downtime if self.linear.charged[column] else 1.0)

    def _is_share(self, column: int) -> bool:
        return self.criteria[column].measure.metric.probability

    def scaled(self, column: int, key: Array | float) -> Array:
        """A key on the scale of its rows. It rises with the key."""
        kind, key = self.kinds[column], np.asarray(key, dtype=float)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            if kind == "own":
                return np.searchsorted(self.ladders[column], key, side="right") - 1.0
            if kind in ("hazard", "worst", "deadline"):
                hazard = np.log1p(key) if self.criteria[column].natural else -np.minimum(np.log1p(1 / key), CAP)
                return np.where(key < 0, -np.inf, hazard)
            if kind == "mean" and self._is_share(column):
                return np.where(key < 0, -np.inf, 1 / (1 + 1 / key))
        return key

    def unscaled(self, column: int, value: Array) -> Array:
        """The least key whose `scaled` reaches the value."""
        kind = self.kinds[column]
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            if kind == "own":
                ladder = np.append(self.ladders[column], np.inf)
                return ladder[np.clip(np.ceil(value - 1e-6), 0, len(ladder) - 1).astype(int)]
            if kind in ("hazard", "worst", "deadline"):
                natural = self.criteria[column].natural
                return np.expm1(value * ROUNDING) if natural else 1 / np.expm1(np.maximum(-value, 0.0) / ROUNDING)
            if kind == "mean" and self._is_share(column):
                share = np.clip(value, 0.0, QUADRATURE)
                return share / (1 - share)
        return value

    def _spare_column(self, soonest: Array) -> Array:
        """The first tabulated amount of spare time that is no less than what the modules can have."""
        share = 1 - soonest * (1 - 1e-11) / (self.problem._model.spec.deadline or np.inf)
        return np.clip(np.ceil(share * (SLACKS - 1)), 0, SLACKS - 1).astype(int)

    def keys(self, features: Array) -> Array:
        """Lower bounds of the keys, from lower bounds of the summed features."""
        keys = np.full((len(features), len(self.kinds)), -np.inf)
        for column, kind in enumerate(self.kinds):
            value = features[:, column] + self.constant[column]
            if kind == "worst":
                value = features[:, self.curve].max(axis=1) * QUADRATURE
            elif kind == "mean":
                down = -np.expm1(-features[:, self.curve]) @ self.time_weights * QUADRATURE
                value = down if self._is_share(column) else value + down * self._downtime_factor(column)
            elif kind == "deadline":
                value = features[
                    np.arange(len(features)), self.spare.start + self._spare_column(features[:, self.soonest])
                ]
            if kind not in ("filter", "unknown"):
                keys[:, column] = self.unscaled(column, value)
        return keys

    def rows(self, column: int, low: Array, high: Array) -> Rows:
        """Linear bounds of a key, for designs whose features lie from `low` to `high`."""
        kind, unit = self.kinds[column], np.eye(self.width)
        if kind in _SCALAR:
            return Rows(unit[[column]], self.constant[[column]])
        if kind == "worst":
            return Rows(unit[self.curve] * QUADRATURE, np.zeros(len(self.time_weights)))
        if kind == "deadline":
            return Rows(unit[[self.spare.start + self._spare_column(low[self.soonest])]] * ROUNDING, np.zeros(1))
        if kind == "mean":  # 1 − e^−H is concave, so it lies above its chord
            start, width = low[self.curve], np.maximum(high[self.curve] - low[self.curve], 1e-300)
            slope = np.exp(-start) * -np.expm1(-width) / width
            factor = self.time_weights * QUADRATURE * (1.0 if self._is_share(column) else self._downtime_factor(column))
            offset = self.constant[column] + factor @ (-np.expm1(-start) - slope * start)
            return Rows((unit[column] + (factor * slope) @ unit[self.curve])[None], np.array([offset]))
        return Rows(unit[:0], np.zeros(0))
