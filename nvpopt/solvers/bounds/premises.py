"""What the proofs presume about a metric's bound. It is checked here, once, before any search starts.

Where a premise fails, the bound is withdrawn. The search then scores designs that the bound would have ruled out. That
takes longer, and is never wrong.

Two further premises need no study to check. A bound says how good a metric can get, so `Criterion.bound` drops it for
a metric that is pushed the other way. And a robust design presumes nothing that its samples share: each is checked
here as a problem of its own, and its bounds are held against its own limits.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...problems.metrics.bound import Bound
from ...problems.metrics.criterion import Criterion
from ...problems.problem import Problem


def _prices_are_amounts(criterion: Criterion, problem: Problem) -> bool:
    """The tables count a budget in steps upwards from 0, so no price may be negative or infinite."""
    prices_of = criterion.bound.prices
    if prices_of is None:
        return True
    module = criterion.measure.module
    subsystems = problem.subsystems if module is None else [problem.system.subsystems[module]]
    prices = np.concatenate([part for subsystem in subsystems for part in prices_of(subsystem)])
    return bool(np.all(np.isfinite(prices) & (prices >= 0)))


def _sum_is_a_lower_bound(criterion: Criterion, problem: Problem) -> bool:
    """What a metric has beyond its sum over rows must not be negative.

    A fixed part on which rows depend is beyond that sum. If it gives back some of a resource, as a cooler does with
    heat, then a design can have less than its rows do.
    """
    system = problem.system
    resource = criterion.measure.name
    if resource not in system.spec.resources or not len(system.fixed):
        return True
    amounts = system.fixed.table.column(resource)[system.fixed.optional]
    return not np.any(amounts < 0)


def _sum_is_always_defined(criterion: Criterion, problem: Problem) -> bool:
    """A plain sum is taken for the metric's value, unscored. An option without a value could then oust one with."""
    return not (criterion.bound.is_sum and criterion.measure.metric.may_be_undefined)


def _module_bound_holds_for_the_system(criterion: Criterion, problem: Problem) -> bool:
    """A system of one module is searched with the bound of that module.

    A structure may put a backup beside the module, and the system is then better than its module can get. A built-in
    bound allows for that, and says so. A plug-in's `floor` sees the module's versions alone, and cannot.
    """
    is_of_system = criterion.measure.module is None and criterion.measure.metric.across in ("joint", "system")
    return not (is_of_system and problem.system.has_structure and criterion.bound.sees_module_alone)


_PREMISES = (_prices_are_amounts, _sum_is_a_lower_bound, _sum_is_always_defined, _module_bound_holds_for_the_system)


def without_bound(criterion: Criterion) -> Criterion:
    unbounded = replace(criterion.measure.definition, bound=Bound())
    return replace(criterion, measure=criterion.measure._replace(definition=unbounded))


def with_sound_bounds(problem: Problem) -> Problem:
    """The same problem, less each bound that presumes something which this study does not give."""

    def checked(criterion: Criterion) -> Criterion:
        is_sound = all(holds(criterion, problem) for holds in _PREMISES)
        return criterion if is_sound else without_bound(criterion)

    objectives = [checked(criterion) for criterion in problem.objectives]
    constraints = [checked(criterion) for criterion in problem.constraints]
    return problem.variant(objectives, constraints)
