"""Costs, counts and resources: (8) to (13) of Xie, Xiong and Ng (2014)."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial, reduce
from typing import NamedTuple

import numpy as np

from ...evaluators.base import Array
from ...problems.metrics.batch import Batch
from ...problems.metrics.bound import Bound, Prices, added_up
from ...problems.metrics.definition import Condition, Definition, Model
from ...problems.metrics.metric import Metric
from ...problems.metrics.needs import Lack, lacking
from ...problems.metrics.presentation import Presentation, Role
from ...problems.system import Subsystem, System, built_once
from ..bounds.fixed_costs import with_fixed_parts
from ..bounds.sawtooth import time_bounds
from ..parts.table import fixed_parts_of, tables_of, versions_of
from ..system.questions import UP
from . import availability

MODEL = Model(
    "cost",
    "Costs add up and are not discounted. Each copy of a version has a maintenance team of its own.",
    effort=0,
    reads_vote=False,
    takes_left_out=True,
)


class _Priced(NamedTuple):
    """What a sum takes from each row of a module, and from each fixed part."""

    rows: Callable[[Subsystem], Prices]
    fixed: Callable[[System], Array]


def column_prices(subsystem: Subsystem, column: str) -> Prices:
    """One column of the versions and units. An empty cell costs nothing."""
    key = "prices", column
    if key not in subsystem.memo:
        versions = np.nan_to_num(subsystem.column("versions", column))
        units = np.nan_to_num(subsystem.column("hardware", column))
        subsystem.memo[key] = Prices(versions, np.zeros(len(versions)), units)
    return subsystem.memo[key]


def _fixed_column(system: System, column: str) -> Array:
    key = "fixed prices", column
    if key not in system.memo:
        system.memo[key] = np.nan_to_num(system.fixed.table.column(column))
    return system.memo[key]


def _column(column: str) -> _Priced:
    return _Priced(partial(column_prices, column=column), partial(_fixed_column, column=column))


def _counting(subsystem: Subsystem, versions: float, units: float) -> Prices:
    """The same price for each version, and the same for each unit."""
    version_rows = len(subsystem.module.versions)
    unit_rows = len(subsystem.module.hardware)
    return Prices(np.full(version_rows, versions), np.zeros(version_rows), np.full(unit_rows, units))


_nothing = partial(_counting, versions=0.0, units=0.0)


@built_once
def _team_prices(subsystem: Subsystem) -> Prices:
    """Teams, tests and overhauls within the horizon."""
    horizon = subsystem.spec.horizon or 0.0
    for_each_step, besides = versions_of(subsystem).upkeep_cost_rates
    for_each_step = subsystem.column("versions", "team_cost") + for_each_step
    return _nothing(subsystem)._replace(versions=besides * horizon, teams=for_each_step * horizon)


def _fixed_test_prices(system: System) -> Array:
    return fixed_parts_of(system).upkeep_cost_rates.sum(axis=0) * (system.spec.horizon or 0.0)


_BUILD = _column("cost")
_MAINTENANCE = _Priced(_team_prices, _fixed_test_prices)


@built_once
def _own_prices(subsystem: Subsystem) -> Prices:
    """The part of the total cost that is a sum over rows."""
    build, upkeep = _BUILD.rows(subsystem), _team_prices(subsystem)
    return Prices(build.versions + upkeep.versions, upkeep.teams, build.hardware)


def _sum_over_parts(priced: _Priced, batch: Batch) -> Array:
    of_rows = reduce(np.add, [added_up(priced.rows, module) for module in batch.modules])
    if not len(batch.system.fixed):
        return of_rows
    # A module pays for the fixed parts that its rows depend on. The system also has those that are its blocks.
    is_paid = batch.fixed_in_use | (batch.system.fixed.always & batch.whole)
    return of_rows + is_paid @ priced.fixed(batch.system)


def _with_fixed_prices(priced: _Priced, definition: Definition, system: System, whole: bool) -> Definition:
    return with_fixed_parts(priced.fixed(system), definition, system, whole)


def _of_parts(name: str, meaning: str, unit: str, priced: _Priced) -> Definition:
    """A sum over the rows in use, and over the fixed parts."""
    metric = Metric(name, meaning, unit, across="sum")
    adapt = partial(_with_fixed_prices, priced)
    return Definition(metric, partial(_sum_over_parts, priced), MODEL, Bound(priced.rows), adapt=adapt)


def _cost_rate(batch: Batch, key: str) -> Array:
    """For each design: a key of the study's `costs`. It differs between them where samples share a batch."""
    if key in batch.system.cost_rates:
        first_version = batch.modules[0].members[0]
        return batch.system.cost_rates[key][first_version]
    return np.full(len(batch), getattr(batch.system.spec.costs, key))


def operation_cost(batch: Batch) -> Array:
    return _cost_rate(batch, "operation") * (batch.system.spec.horizon or 0.0)


def downtime_cost(batch: Batch) -> Array:
    if not batch.system.spec.costs.downtime:
        return np.zeros(len(batch))
    return _cost_rate(batch, "downtime") * batch.metric("downtime")


def total_cost(batch: Batch) -> Array:
    of_parts = batch.metric("build_cost") + batch.metric("maintenance_cost")
    if not batch.whole:
        return of_parts
    return of_parts + batch.metric("operation_cost") + batch.metric("downtime_cost")


def _with_operation(definition: Definition, system: System, whole: bool) -> Definition:
    operation = system.spec.costs.operation * (system.spec.horizon or 0.0)
    return replace(definition, bound=replace(definition.bound, constant=operation * whole))


def _with_downtime(definition: Definition, system: System, whole: bool) -> Definition:
    """Where downtime has a cost, the metric is as hard to score and to bound as an availability."""
    if not (whole and system.spec.costs.downtime):
        return definition
    if_always_down = system.spec.costs.downtime * (system.spec.horizon or 0.0)
    timed = time_bounds(UP, system).mean_bound(system, whole, if_always_down)
    bound = replace(timed, prices=definition.bound.prices, constant=definition.bound.constant)
    metric = replace(definition.metric, ignores=availability.IGNORES)
    conditions = (*definition.conditions, availability.REPAIR_DATA)
    presentation = replace(
        definition.presentation,
        wider="service_unreliability",
        multiple_of="mean_unavailability",
        narrow_part="downtime_cost",
    )
    return replace(
        definition,
        metric=metric,
        bound=bound,
        conditions=conditions,
        driver=availability.MODEL,
        presentation=presentation,
    )


def _with_both(definition: Definition, system: System, whole: bool) -> Definition:
    definition = _with_operation(definition, system, whole)
    definition = _with_downtime(definition, system, whole)
    return with_fixed_parts(_BUILD.fixed(system) + _MAINTENANCE.fixed(system), definition, system, whole)


def _data_for_teams(subsystem: Subsystem, whole: bool) -> Iterator[Lack]:
    teams_cost = any(subsystem.module.versions.cells("team_cost"))
    tests_cost = any(table.upkeep_cost_rates.any() for table in tables_of(subsystem))
    if teams_cost or tests_cost:
        yield from lacking("horizon", subsystem)


def _data_for_operation(subsystem: Subsystem, whole: bool) -> Iterator[Lack]:
    if whole and subsystem.spec.costs.operation:
        yield from lacking("horizon", subsystem)


def _data_for_downtime(subsystem: Subsystem, whole: bool) -> Iterator[Lack]:
    if whole and subsystem.spec.costs.downtime:
        for need in availability.NEEDS:
            yield from lacking(need, subsystem)


_TEAMS = Condition("horizon, if teams or tests have a cost", _data_for_teams)
_OPERATION = Condition("horizon, if operation has a cost", _data_for_operation)
_DOWNTIME = Condition("the availability data, if downtime has a cost", _data_for_downtime)


def _sum(
    name: str, meaning: str, unit: str, prices: Callable[[Subsystem], Prices], *conditions: Condition
) -> Definition:
    metric = Metric(name, meaning, unit, across="sum")
    return Definition(metric, partial(added_up, prices), MODEL, Bound(prices), conditions)


def resource(name: str) -> Definition:
    """The metric that a column under `resources` becomes."""
    return _of_parts(name, f"the {name} of all parts in use", "", _column(name))


DEFINITIONS = [
    replace(
        _of_parts("build_cost", "the price of the versions, units and fixed parts in use", "cost", _BUILD),
        presentation=Presentation(role=Role.PRICE, part_of_total=True),
    ),
    replace(
        _of_parts(
            "maintenance_cost",
            "what the repair teams, tests and overhauls cost within the horizon",
            "cost",
            _MAINTENANCE,
        ),
        conditions=(_TEAMS,),
        presentation=Presentation(part_of_total=True),
    ),
    Definition(
        Metric("operation_cost", "what running the system costs within the horizon", "cost", across="system"),
        operation_cost,
        MODEL,
        Bound(_nothing),
        (_OPERATION,),
        adapt=_with_operation,
        presentation=Presentation(part_of_total=True),
    ),
    Definition(
        Metric("downtime_cost", "what the expected downtime costs", "cost", across="system"),
        downtime_cost,
        MODEL,
        Bound(_nothing),
        (_DOWNTIME,),
        adapt=_with_downtime,
        presentation=Presentation(part_of_total=True),
    ),
    Definition(
        Metric("total_cost", "the sum of the four costs; for a module, of the first two", "cost", across="joint"),
        total_cost,
        MODEL,
        Bound(_own_prices),
        (_TEAMS, _OPERATION, _DOWNTIME),
        adapt=_with_both,
        presentation=Presentation(missed_if_absent=True),
    ),
    replace(
        _sum("version_count", "the number of versions, n", "count", partial(_counting, versions=1.0, units=0.0)),
        presentation=Presentation(title="number of versions", role=Role.SIZE),
    ),
    replace(
        _sum("hardware_count", "the number of hardware units", "count", partial(_counting, versions=0.0, units=1.0)),
        presentation=Presentation(title="number of hardware units"),
    ),
]
