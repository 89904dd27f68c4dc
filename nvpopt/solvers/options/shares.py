"""One module's share in the system's scores, as criteria on that module alone."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from ...evaluators.base import Array
from ...problems.metrics.bound import Bound, added_up
from ...problems.metrics.criterion import Criterion
from ...problems.metrics.definition import Definition, Measure, Model
from ...problems.metrics.metric import Metric
from ...problems.problem import SPEND, Problem
from ..bounds.premises import with_sound_bounds
from .features import Features

_SHARES = Model("shares", "", effort=0, reads_vote=False)


def module_criteria(features: Features, module: int) -> dict[int, Criterion]:
    """For each score that a module feeds with a metric of its own: the same criterion, on that metric."""
    problem = features.problem
    of_one_module = features.of_kind("rank", "filter")
    if len(problem.subsystems) == 1:
        return of_one_module
    criteria = {column: criterion for column, criterion in of_one_module.items() if criterion.measure.module == module}
    for column, criterion in features.of_kind("sum", "product").items():
        measure = problem.metrics.measure(criterion.measure.name, module)
        criteria[column] = Criterion(measure, criterion.sign, criterion.limit)
    return criteria


def module_problem(features: Features, module: int, limits: Array) -> Problem:
    """A problem of one module, whose front holds every option that a best system needs. The scores must separate.

    Each feature is an objective, since the other modules may leave this one any part of a limit.
    """
    problem = features.problem
    objectives, requirements = [], []

    room = features.sums.room(module, limits)
    prices = np.vstack(features.sums.prices[module])
    for column, criterion in features.of_kind("prices").items():
        if prices[:, column].any():
            share = _share_of_rows(criterion, module)
            objectives.append(share)
            requirements.append(replace(share, limit=float(room[column])))

    for column, criterion in module_criteria(features, module).items():
        kind = features.kinds[column]
        if kind != "filter":
            objectives.append(replace(criterion, limit=np.inf))
        if kind == "filter" or _others_only_make_it_worse(features, column):
            requirements.append(criterion)

    if prices[:, -1].any() or not objectives:
        spend = Criterion(problem.metrics.measure(SPEND, module), 1)
        objectives.insert(0, _share_of_rows(spend, module))

    distinct = {(objective.measure.name, objective.sign): objective for objective in objectives}
    limited = [requirement for requirement in requirements if requirement.limit < np.inf]
    return with_sound_bounds(problem.variant(list(distinct.values()), limited, module))


def _others_only_make_it_worse(features: Features, column: int) -> bool:
    """If so, each module must meet on its own a limit that the system must."""
    criterion = features.criteria[column]
    if features.kinds[column] == "product":
        return criterion.natural
    adds_amounts = criterion.sign > 0 and criterion.model.nonnegative and features.constant[column] >= 0
    return features.kinds[column] == "sum" and bool(adds_amounts)


def _share_of_rows(criterion: Criterion, module: int) -> Criterion:
    """What one module's rows add to a sum of the system, pushed the same way.

    That is not the module's own metric, which also counts the fixed parts that it needs. The system may have those in
    any case, so an option that needs one can be the dearer on its own and the cheaper in the system.
    """
    name = f"{criterion.measure.name} (of the rows)"
    prices = criterion.measure.definition.bound.prices
    assert prices is not None
    definition = Definition(Metric(name, name, across="sum"), partial(added_up, prices), _SHARES, Bound(prices))
    return Criterion(Measure(name, name, definition, module), criterion.sign)
