"""The scores of several modules together, from *features*: numbers of each option that add over the modules.

A cost is its own feature. A reliability multiplies, so its feature is its hazard −log R. Such scores *separate*. A
metric that does neither, such as the worst availability, declares a `SeriesBound` with features of its own, and those
give only a lower bound. In both cases no score falls when a feature rises.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

import numpy as np

from ...evaluators.base import Array
from ...problems.metrics.bound import MOST_HAZARD, LinearBounds, ModuleOptions, SeriesBound
from ...problems.metrics.criterion import Criterion
from ...problems.problem import Problem
from ..archive import tied_scores
from ..bounds.sums import Sums
from .scales import Hazard, NegatedHazard, Rank, Scale, Share

Kind = Literal["prices", "sum", "product", "rank", "filter", "declared", "unknown"]
"""How a score comes from the modules.

    prices      a sum over the rows in use
    sum         the sum of the modules' own values
    product     the product of the modules' own chances
    rank        an objective of one module
    filter      a requirement on one module or on each, which only removes options
    declared    none of these, but the metric declares a bound
    unknown     nothing is known of it
"""

_EXACT_KINDS = ("prices", "sum", "product", "rank")
_DECLARED_SCALES = {"hazard": Hazard(), "share": Share(), "plain": Scale()}


def _kinds(problem: Problem) -> list[Kind]:
    """One for each score. The last is the spend."""

    def kind(criterion: Criterion, is_objective: bool) -> Kind:
        across = criterion.measure.metric.across
        if criterion.measure.module is not None or len(problem.subsystems) == 1:
            return "rank" if is_objective else "filter"
        if criterion.measure.definition.is_worst_of_modules and criterion.natural and not is_objective:
            return "filter"
        if criterion.bound.is_sum:
            return "prices"
        if across == "sum" or across == "product":
            return across
        if criterion.bound.in_series or criterion.bound.on_structure:
            return "declared"
        return "unknown"

    objectives = [kind(criterion, is_objective=True) for criterion in problem.objectives]
    requirements = [kind(criterion, is_objective=False) for criterion in problem.constraints]
    return [*objectives, *requirements, "prices"]


def separates(problem: Problem) -> bool:
    """Whether the features give every score exactly. An option that is worse in all of them can then go."""
    return not {"declared", "unknown"} & set(_kinds(problem))


class Features:
    """The meaning of the features. They have one column for each score, and then those of the declared bounds."""

    def __init__(self, problem: Problem, sums: Sums) -> None:
        self.problem = problem
        self.sums = sums
        self.criteria = problem.criteria
        self.kinds = _kinds(problem)
        self.separable = separates(problem)
        self.width = len(self.kinds)
        self.in_series: dict[int, tuple[SeriesBound, slice]] = {}
        """By the column of its score: each declared bound, and where its features are. `declare` fills it."""
        self.on_structure = {
            column: criterion.bound.on_structure
            for column, criterion in self.of_kind("declared").items()
            if criterion.bound.on_structure
        }
        """The scores with a term that follows the structure. The features leave that term out."""
        self.scales = [self._scale(column) for column in range(len(self.kinds))]
        self.constant = np.array([self._constant(column) for column in range(len(self.kinds))])
        """What the fixed parts add to each scaled score."""

    def of_kind(self, *kinds: Kind) -> dict[int, Criterion]:
        """Some criteria, by their columns."""
        return {column: criterion for column, criterion in enumerate(self.criteria) if self.kinds[column] in kinds}

    @property
    def follow_the_metrics(self) -> bool:
        """Of two options that the structure cannot tell apart, the one with the lower features is never worse."""
        return "unknown" not in self.kinds and all(bound.decisive for bound, _ in self.in_series.values())

    def lead(self, goals: Sequence[int]) -> int:
        """The goal of a front to optimise, while the others are limited.

        A limit on a cost is sharp, since costs come in steps. So a cost leads only if nothing else has a tight bound.
        """
        for goal in goals:
            if goal in self.on_structure and not self.sums.has_sum[goal]:
                return goal
        for kind in ("product", "sum", "prices"):
            for goal in goals:
                if self.kinds[goal] == kind:
                    return goal
        return goals[0]

    def rank(self, column: int, scores: Array) -> Array:
        """Fix the scale of an objective of one module, from the scores of all its options. Returns their ranks."""
        ladder, ranks = np.unique(tied_scores(scores[:, None])[:, 0], return_inverse=True)
        self.scales[column] = Rank(ladder)
        return ranks

    def declare(self, options: ModuleOptions) -> list[list[Array]]:
        """Build the declared bounds. Returns the features to append: for each distinct set, those of each module."""
        added: list[list[Array]] = []
        place_of: dict[int, slice] = {}
        for column, criterion in self.of_kind("declared").items():
            if not criterion.bound.in_series:
                continue
            bound = criterion.bound.in_series(options)
            if id(bound.features) not in place_of:
                first = self.width
                self.width += bound.features[0].shape[1]
                place_of[id(bound.features)] = slice(first, self.width)
                added.append(bound.features)
            self.in_series[column] = bound, place_of[id(bound.features)]
            if column not in self.on_structure:
                self.scales[column] = _DECLARED_SCALES[bound.scale]
        return added

    def scaled(self, column: int, scores: Array | float) -> Array:
        """Scores of one column, on the scale on which its features add."""
        return self.scales[column].of(np.asarray(scores, dtype=float))

    def scaled_bounds(self, summed: Array) -> Array:
        """Systems × scores: lower bounds of the scaled scores, from lower bounds of the summed features."""
        bounds = summed[:, : len(self.kinds)] + self.constant
        for column, (bound, place) in self.in_series.items():
            bounds[:, column] += bound.lower_bound(summed[:, place])
        return bounds

    def unscaled(self, scaled_bounds: Array) -> Array:
        """Systems × scores: lower bounds of the scores, from those of the scaled scores."""
        bounds = scaled_bounds.copy()
        for column, kind in enumerate(self.kinds):
            if kind in ("filter", "unknown"):
                bounds[:, column] = -np.inf
            elif kind != "prices":
                bounds[:, column] = self.scales[column].least_scores(scaled_bounds[:, column])
        return bounds

    def lower_bounds(self, summed: Array) -> Array:
        """Systems × scores: lower bounds of the scores, from lower bounds of the summed features."""
        return self.unscaled(self.scaled_bounds(summed))

    def linear_bounds(self, column: int, low: Array, high: Array, is_goal: bool) -> LinearBounds:
        """Linear bounds of one scaled score, for the designs whose summed features lie from `low` to `high`."""
        if column in self.in_series:
            bound, place = self.in_series[column]
            declared = bound.linear_bounds(low[place], high[place], is_goal)
            weights = np.zeros((len(declared.weights), self.width))
            weights[:, place] = declared.weights
            offsets = np.zeros(len(weights)) + declared.offsets
        else:
            count = 1 if self.kinds[column] in _EXACT_KINDS else 0
            weights = np.zeros((count, self.width))
            offsets = np.zeros(count)
        weights[:, column] = 1.0
        return LinearBounds(weights, offsets + self.constant[column])

    def _scale(self, column: int) -> Scale:
        """`rank` and `declare` replace some of these."""
        if self.kinds[column] not in ("product", "declared"):
            return Scale()
        criterion = self.criteria[column]
        if column in self.on_structure:
            return Share() if criterion.measure.metric.probability else Scale()
        return Hazard() if criterion.natural else NegatedHazard()

    def _constant(self, column: int) -> float:
        kind = self.kinds[column]
        if kind in ("prices", "declared"):
            return float(self.sums.constant[column])
        criterion = self.criteria[column]
        definition = criterion.measure.definition
        if kind == "sum":
            return criterion.sign * definition.plus_fixed
        if kind == "product" and definition.times_fixed is not None:
            hazard = min(float(definition.times_fixed.hazard()), MOST_HAZARD)
            return hazard if criterion.natural else -hazard
        return 0.0
