"""Choosing one point of a front: by limits and weights, or at its knee."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import isfinite
from numbers import Real

import numpy as np

from ...answers.records import DesignEntry
from ...answers.scores import Entries, Scores
from ...evaluators.base import Array
from ...problems.metrics.criterion import Criterion
from ...problems.problem import Problem, constraint_of
from ...study.errors import InputError, Place, listed, shown, suggestion
from ...study.schema.fields import read_requirement
from .keys import keys_of, objective_keys
from .scales import Scale

_LEAST_BEND = 0.02
"""A front that stays within this share of the chart from a straight line has no knee worth naming."""


def knee_of(front: Sequence[DesignEntry], scales: Sequence[Scale]) -> int | None:
    """The row of the point that lies furthest on the good side of the line between the ends, if any does.

    With each objective scaled from 0 to 1, that line is where the two add up to 1. With more than two objectives
    there is no such line, and the least sum favours whichever objectives go together.
    """
    if len(scales) != 2 or len(front) < 3:
        return None
    sums = scales[0].shortfalls(front) + scales[1].shortfalls(front)
    row = int(sums.argmin())
    if sums[row] >= min(sums[0], sums[-1]) - _LEAST_BEND:
        return None
    return row


def _criterion(problem: Problem, limit: object) -> Criterion:
    """A limit that is written as under `subject_to`."""
    try:
        requirement = read_requirement(limit, problem.system.spec.time_unit)
    except ValueError as error:
        raise InputError(f"pick: an argument {error}") from None
    return constraint_of(problem.metrics, requirement, Place("pick"))


def _within(scores: Scores, limits: Sequence[str]) -> Array:
    """Whether each design meets all limits. If none does, the error says how near they come."""
    remaining = np.ones(len(scores), dtype=bool)
    applied: list[str] = []
    for limit in limits:
        criterion = _criterion(scores.problem, limit)
        label = criterion.measure.label
        if label not in scores.values or np.isnan(scores.values[label][remaining]).all():
            raise InputError(f"pick: these designs have no value for {label}. Put the limit under 'subject_to'.")

        keys = np.where(remaining, keys_of(scores, criterion), np.nan)
        remaining &= keys <= criterion.limit
        if not remaining.any():
            nearest = float(scores.values[label][np.nanargmin(keys)])
            others = f" together with {listed(applied)}" if applied else ""
            raise InputError(
                f"pick: none of the {len(scores):,} designs meets {criterion.text}{others}. "
                f"The nearest has {nearest!r}. Loosen a limit."
            )
        applied.append(criterion.text)
    return remaining


def _weight_of_each(objectives: Sequence[str], scales: Sequence[Scale], weights: Mapping[str, float]) -> Array:
    """An objective goes by its own name, or by that on its chart."""
    if not isinstance(weights, Mapping):
        raise InputError(f"pick: weights is {shown(weights)}. Name the objectives, as in {{'{objectives[0]}': 1}}.")
    places = {scale.label: place for place, scale in enumerate(scales)}
    places |= {label: place for place, label in enumerate(objectives)}
    totals = np.zeros(len(objectives))
    for label, weight in weights.items():
        if label not in places:
            hint = suggestion(str(label), objectives)
            raise InputError(f"pick: '{shown(label)}' is no objective, so it takes no weight. {hint}")
        if not isinstance(weight, Real) or not isfinite(weight) or weight < 0:
            raise InputError(f"pick: the weight of {label} is {shown(weight)}. Give a number that is 0 or more.")
        totals[places[label]] += weight
    if not totals.any():
        raise InputError("pick: no weight is above 0. Raise one, or leave them out to let the first objective decide.")
    return totals / totals.max()


def pick(scores: Scores, scales: Sequence[Scale], limits: Sequence[str], weights: Mapping[str, float] | None) -> int:
    """The row of the design that has the least weighted shortfall of those that meet the limits.

    The objectives break ties in their order, so with no weights the first decides.
    """
    if not len(scores):
        raise InputError("pick: there is no design to pick from, since no feasible one was found.")
    penalties = np.zeros(len(scores))
    if weights is not None:
        objectives = [objective.measure.label for objective in scores.problem.objectives]
        designs = Entries(scores, DesignEntry)
        for scale, weight in zip(scales, _weight_of_each(objectives, scales, weights), strict=True):
            penalties += weight * scale.shortfalls(designs)

    rows = np.flatnonzero(_within(scores, limits))
    most_important_first = [penalties[rows], *objective_keys(scores)[rows].T]
    return int(rows[np.lexsort(most_important_first[::-1])[0]])
