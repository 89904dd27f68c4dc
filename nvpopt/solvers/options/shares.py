"""One module's share in the system's scores, as criteria on that module alone."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from ...evaluators.base import Array
from ...problems.metrics.bound import QUADRATURE, Bound, added_up
from ...problems.metrics.criterion import Criterion
from ...problems.metrics.definition import Definition, Measure, Model
from ...problems.metrics.metric import Metric
from ...problems.problem import SPEND, Problem
from ..bounds.premises import with_sound_bounds
from .features import Features
from .scales import Share

_SHARES = Model("shares", "", effort=0, reads_vote=False)


def module_criteria(features: Features, module: int) -> dict[int, Criterion]:
    """For each score that a module feeds with a metric of its own: the same criterion, on that metric."""
    problem = features.problem
    of_one_module = features.of_kind("rank", "filter")
    if len(problem.subsystems) == 1:
        return of_one_module
    criteria = {column: criterion for column, criterion in of_one_module.items() if criterion.measure.module == module}
    for column, criterion in features.of_kind("sum", "product", "filter").items():
        if criterion.measure.module is not None:
            continue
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
            share = share_of_rows(criterion, module)
            objectives.append(share)
            requirements.append(replace(share, limit=float(room[column])))

    for column, criterion in module_criteria(features, module).items():
        if features.kinds[column] != "filter":
            objectives.append(replace(criterion, limit=np.inf))
    requirements += limits_on_its_own(features, module, limits)

    if prices[:, -1].any() or not objectives:
        objectives.insert(0, share_of_spend(problem, module))

    distinct = {(objective.measure.name, objective.sign): objective for objective in objectives}
    limited = [requirement for requirement in requirements if requirement.limit < np.inf]
    return with_sound_bounds(problem.variant(list(distinct.values()), limited, module))


def limits_on_its_own(features: Features, module: int, limits: Array) -> list[Criterion]:
    """The system's limits that one module must meet alone, since the others can only make those scores worse.

    A module's front and its shortlist are found under these alone. So every filter must be among them: otherwise an
    option that misses it could oust one that meets it.
    """
    problem, own_limits = features.problem, []
    for column, criterion in enumerate(features.criteria):
        kind, limit = features.kinds[column], float(limits[column])
        if kind in ("rank", "filter"):
            is_on_each_module = kind == "filter" and criterion.measure.module is None
            applies = is_on_each_module or criterion.measure.module == module
        elif kind == "sum":
            applies = criterion.sign > 0 and criterion.model.nonnegative and features.constant[column] >= 0
        elif kind == "product":
            applies = criterion.natural
        else:
            is_chance = kind == "declared" and criterion.measure.metric.probability
            applies = is_chance and criterion.bound.limits_each_module and not problem.system.has_structure
            limit = _beyond_quadrature(limit) if applies else limit
        if applies and limit < np.inf:
            own_limits.append(Criterion(problem.metrics.measure(criterion.measure.name, module), criterion.sign, limit))
    return own_limits


def _beyond_quadrature(odds: float) -> float:
    """A module's curve is integrated on another grid than the system's, and so may come out a little worse."""
    chance = float(Share().of(np.array(odds))) / QUADRATURE
    return chance / (1 - chance) if 0 <= chance < 1 else np.inf


def share_of_spend(problem: Problem, module: int) -> Criterion:
    return share_of_rows(Criterion(problem.metrics.measure(SPEND, module), 1), module)


def share_of_rows(criterion: Criterion, module: int) -> Criterion:
    """What one module's rows add to a sum of the system, pushed the same way.

    That is not the module's own metric, which also counts the fixed parts that it needs. The system may have those in
    any case, so an option that needs one can be the dearer on its own and the cheaper in the system.
    """
    name = f"{criterion.measure.name} (of the rows)"
    prices = criterion.measure.definition.bound.prices
    assert prices is not None
    definition = Definition(Metric(name, name, across="sum"), partial(added_up, prices), _SHARES, Bound(prices))
    return Criterion(Measure(name, name, definition, module), criterion.sign)
