"""Costs, counts and resources: (8) to (13) of Xie, Xiong and Ng (2014)."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial, reduce
from typing import Any

import numpy as np

from ...evaluators.base import Array
from ...problems.metrics.batch import Batch
from ...problems.metrics.bound import Bound, Prices, added_up
from ...problems.metrics.definition import Condition, Definition, Model
from ...problems.metrics.metric import Metric
from ...problems.metrics.needs import Lack, lacking
from ...problems.metrics.presentation import Presentation, Role
from ...problems.system import Subsystem, System, built_once
from ..bounds.fixed_costs import COST_AND_TESTS, TESTS, fixed_sum, testing_rates, with_fixed_parts
from ..bounds.sawtooth import bounded
from . import availability

MODEL = Model(
    "cost",
    "Costs add up and are not discounted. Each copy of a version has a maintenance team of its own.",
    effort=0,
    reads_vote=False,
)


def column_prices(subsystem: Subsystem, column: str) -> Prices:
    """The sum of one column over the versions and units in use."""
    if (key := ("prices", column)) not in subsystem.memo:
        versions, units = (subsystem.column(table, column) for table in ("versions", "hardware"))
        versions, units = (np.where(np.isnan(cells), 0.0, cells) for cells in (versions, units))
        subsystem.memo[key] = Prices(versions, np.zeros(len(versions)), units)
    return subsystem.memo[key]


def _counting(subsystem: Subsystem, versions: float, units: float) -> Prices:
    rows, unit_rows = len(subsystem.module.versions), len(subsystem.module.hardware)
    return Prices(np.full(rows, versions), np.zeros(rows), np.full(unit_rows, units))


_nothing = partial(_counting, versions=0.0, units=0.0)


_build_prices = partial(column_prices, column="cost")


@built_once
def _team_prices(subsystem: Subsystem) -> Prices:
    teams = (subsystem.column("versions", "team_cost") + testing_rates(subsystem.module.versions)) * (
        subsystem.spec.horizon or 0.0
    )
    return _nothing(subsystem)._replace(teams=teams)


@built_once
def _own_prices(subsystem: Subsystem) -> Prices:
    return _build_prices(subsystem)._replace(teams=_team_prices(subsystem).teams)


def _column_sum(column: str, prices: Callable[[Subsystem], Prices], batch: Batch) -> Array:
    own = reduce(np.add, [added_up(prices, module) for module in batch.modules])
    return own + fixed_sum(column, batch) if len(batch.system.fixed) else own


def _of_column(name: str, meaning: str, unit: str, column: str, prices: Callable[[Subsystem], Prices]) -> Definition:
    """A sum over the rows in use, and over the fixed parts."""
    function, adapt = partial(_column_sum, column, prices), partial(with_fixed_parts, column)
    return Definition(Metric(name, meaning, unit, across="sum"), function, MODEL, Bound(prices), adapt=adapt)


def _operation(system: System) -> float:
    return system.spec.costs.operation * (system.spec.horizon or 0.0)


def _cost_rate(batch: Batch, key: str) -> Array:
    if key in batch.system.cost_rates:
        return batch.system.cost_rates[key][batch.modules[0].members[0]]
    return np.full(len(batch), getattr(batch.system.spec.costs, key))


def operation_cost(batch: Batch) -> Array:
    return _cost_rate(batch, "operation") * (batch.system.spec.horizon or 0.0)


def downtime_cost(batch: Batch) -> Array:
    return (
        _cost_rate(batch, "downtime") * batch.metric("downtime")
        if batch.system.spec.costs.downtime
        else np.zeros(len(batch))
    )


def total_cost(batch: Batch) -> Array:
    own = batch.metric("build_cost") + batch.metric("maintenance_cost")
    return own + batch.metric("operation_cost") + batch.metric("downtime_cost") if batch.whole else own


def _with_operation(definition: Definition, system: System, whole: bool) -> Definition:
    return replace(definition, bound=replace(definition.bound, constant=_operation(system) * whole))


def _with_downtime(definition: Definition, system: System, whole: bool) -> Definition:
    """Where downtime has a cost, the metric is as hard to score and to bound as an availability."""
    if not (whole and system.spec.costs.downtime):
        return definition
    timed = bounded(availability.UP, system).mean_bound(
        system, whole, system.spec.costs.downtime * (system.spec.horizon or 0.0)
    )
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
    timed = _with_downtime(_with_operation(definition, system, whole), system, whole)
    return with_fixed_parts(COST_AND_TESTS, timed, system, whole)


def _needed_if(words: str, applies: Callable[[Subsystem, bool], Any], needs: Sequence[str]) -> Condition:
    def lacks(subsystem: Subsystem, whole: bool) -> Iterator[Lack]:
        for need in needs if applies(subsystem, whole) else ():
            yield from lacking(need, subsystem)

    return Condition(words, lacks)


_TEAMS = _needed_if(
    "horizon, if teams or tests have a cost",
    lambda own, _: (
        any(own.module.versions.cells("team_cost"))
        or any(testing_rates(table).any() for table in (own.module.versions, own.system.fixed.table))
    ),
    ["horizon"],
)
_OPERATION = _needed_if(
    "horizon, if operation has a cost", lambda own, whole: whole and own.spec.costs.operation, ["horizon"]
)
_DOWNTIME = _needed_if(
    "the availability data, if downtime has a cost",
    lambda own, whole: whole and own.spec.costs.downtime,
    availability.NEEDS,
)


def _sum(
    name: str, meaning: str, unit: str, prices: Callable[[Subsystem], Prices], *conditions: Condition
) -> Definition:
    metric = Metric(name, meaning, unit, across="sum")
    return Definition(metric, partial(added_up, prices), MODEL, Bound(prices), conditions)


def resource(name: str) -> Definition:
    """The metric that a column under `resources` becomes."""
    return _of_column(name, f"the {name} of all parts in use", "", name, partial(column_prices, column=name))


DEFINITIONS = [
    replace(
        _of_column(
            "build_cost", "the price of the versions, units and fixed parts in use", "cost", "cost", _build_prices
        ),
        presentation=Presentation(role=Role.PRICE, part_of_total=True),
    ),
    replace(
        _of_column(
            "maintenance_cost",
            "what the repair teams and the proof tests cost within the horizon",
            "cost",
            TESTS,
            _team_prices,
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
