"""A design that is down with all its parts up, at every level of demand, is infeasible.

Such a design has too little capacity, or leaves out too many modules. No study forbids that, but otherwise the cheapest
design, or that with the fewest outages, would be one that never works. Like a rule it becomes a hidden metric and a
limit on it: 1 for such a design, and 0 for any other.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from ...evaluators.base import Array
from ...problems.metrics.batch import Batch
from ...problems.metrics.criterion import Criterion
from ...problems.metrics.definition import RULES, Definition, Measure
from ...problems.metrics.metric import Metric
from ...problems.system import System, built_once
from ...study.catalogue.checks import is_left_out
from ..bounds.one_case import OneCaseBounds
from ..system.questions import at_level
from ..system.scenario import Scenario, all_parts_up
from ..system.working import works_in_one_case

_WORKS = 0.5
"""The limit lies between the two values, so that no tolerance can tip the verdict."""


@built_once
def _intact(system: System) -> list[Scenario]:
    """What misses the lowest level misses all."""
    return [at_level(system, 0, all_parts_up(system))]


_BOUNDS = OneCaseBounds(_intact)


def _is_down(batch: Batch) -> Array:
    return works_in_one_case(batch, _intact(batch.system)).bad


def _criterion(system: System, module: int | None) -> Criterion:
    subject = "the system" if module is None else system.modules[module].name
    meaning = f"{subject} works with all its parts up"
    if system.demand:
        lowest = "the demand of" if len(system.demand) == 1 else "the lowest demand of"
        meaning = f"{subject} meets {lowest} {system.demand[0].level:g} with all its parts up"

    bound = _BOUNDS.bound(whole=module is None)
    if system.has_structure:
        bound = replace(bound, on_structure=_BOUNDS.on_structure)
    metric = Metric("rule of the demand" if module is None else f"rule of demand {module}", meaning, across="joint")
    # Metrics that have one function are taken to be computed together, so each gets an object of its own.
    definition = Definition(metric, partial(_is_down), RULES, bound)
    return Criterion(Measure(f"rule: {meaning}", metric.name, definition, module), sign=1, limit=_WORKS)


def _may_leave_out(system: System) -> bool:
    named = [own for design in system.spec.designs.values() for own in (design.modules or {}).values()]
    return any(module.choose.allows_none for module in system.modules) or any(map(is_left_out, named))


def intact_criteria(system: System) -> Iterator[Criterion]:
    """In series each module must work on its own, which rules its options out before they are combined."""
    if not (system.demand or _may_leave_out(system)):
        return
    if system.has_structure or not system.is_composite:
        yield _criterion(system, None)
        return
    for index, module in enumerate(system.modules):
        if module.has_capacity:
            yield _criterion(system, index)
