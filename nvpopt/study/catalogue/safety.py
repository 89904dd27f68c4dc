"""What must hold of the rows that have hidden failures, trip without cause, wear, or fail over."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

from .. import limits
from ..schema.spec import StudyFile
from .datasheets import has_failure_rate
from .modules import Catalogue, Module


def _row_errors(row: Any, maintenance: int, horizon: float | None) -> Iterator[str]:
    if (row.dangerous_rate is None) != (row.diagnostic_coverage is None) and row.hidden_rate is None:
        yield "needs both dangerous_rate and diagnostic_coverage. Add the other, or give hidden_rate and hazard_rate."
    if row.failover_time and row.hazard_rate is None and not has_failure_rate(row):
        yield "has a failover_time, and no rate that says how often it fails over. Give its mtbf and mttr."
    if row.spurious_rate and not row.repair_rate:
        yield "has a spurious_rate, so it needs an mttr, or a repair_rate above 0, at which a trip is restored."
    yield from _interval_errors(row)
    yield from _coverage_errors(row)
    yield from _wear_errors(row)
    if horizon and (row.hidden_rate or row.weibull_shape):
        yield from _too_many_tests(row, maintenance, horizon)


def _interval_errors(row: Any) -> Iterator[str]:
    if row.hidden_rate and not (row.test_interval or row.overhaul_interval):
        yield "has hidden failures and no test_interval. Add one. For a part that is never tested, give the horizon."
    elif row.test_cost and not row.test_interval:
        yield "has a test_cost and no test_interval. Add one. For a part that is never tested, give the horizon."
    if row.overhaul_cost and not row.overhaul_interval:
        yield "has an overhaul_cost and no overhaul_interval. Add one."
    if (row.partial_test_coverage or row.partial_test_cost) and not row.partial_test_interval:
        yield "has a partial test and no partial_test_interval. Add one."
    if row.partial_test_interval and row.partial_test_coverage is None:
        yield "has a partial_test_interval and no partial_test_coverage. Add the share that this test finds."


def _coverage_errors(row: Any) -> Iterator[str]:
    for column in ("test_coverage", "partial_test_coverage"):
        if getattr(row, column) is not None and row.hidden_rate is None:
            yield (
                f"has a {column} and no hidden_rate for it to be a share of. Add one. "
                f"If the column means something else, write 'ignore: [{column}]'."
            )
    if row.test_coverage is not None and (row.partial_test_coverage or 0) > row.test_coverage:
        yield (
            f"has a partial_test_coverage of {row.partial_test_coverage:g}, above its test_coverage of "
            f"{row.test_coverage:g}. Both are shares of all hidden failures, and a proof test finds no fewer. Mend one."
        )


def _wear_errors(row: Any) -> Iterator[str]:
    if not row.weibull_shape:
        if row.weibull_scale:
            yield "has a weibull_scale and no weibull_shape. Add one; 1 is a constant rate."
    elif row.hazard_rate is not None:
        yield (
            "has a weibull_shape, and a constant rate of revealed failures too. In place of its hazard_rate or "
            "dangerous_rate, give a weibull_scale or an mtbf, and any hidden_rate."
        )
    elif not row.weibull_scale:
        yield "has a weibull_shape, so it needs a weibull_scale or an mtbf. Add one."
    elif row.faults is not None or row.hazard_factor != 1 or row.repair_factor != 1:
        yield (
            "wears, and also has faults or a factor. Its rate cannot follow both its age and its repairs. "
            "Remove the weibull_shape, or those."
        )


def _too_many_tests(row: Any, maintenance: int, horizon: float) -> Iterator[str]:
    divided = "test_interval" if row.test_interval else "overhaul_interval"
    columns = ["overhaul_interval"]
    if row.hidden_rate:
        columns += ["test_interval", "partial_test_interval"]
    for column in columns:
        count = horizon / (getattr(row, column) or math.inf) * (maintenance if column == divided else 1)
        if count > limits.TESTS:
            done = "overhauled" if column == "overhaul_interval" else "tested"
            yield (
                f"is {done} up to {count:,.0f} times within the horizon, and the limit is {limits.TESTS:,}. "
                f"Shorten the horizon, or lengthen the {column}."
            )


def _most_maintenance(module: Module, spec: StudyFile) -> int:
    """The largest factor that the search or a named design may use in a module."""
    factors = list(module.choose.maintenance)
    for design in spec.designs.values():
        in_module = (design.modules or {}).get(module.name or "", design)
        factors += in_module.maintenance.values()
    return max(factors)


def safety_errors(spec: StudyFile, modules: Sequence[Module], fixed: Catalogue) -> Iterator[str]:
    tables = [(fixed, 1)]
    tables += [(module.versions, _most_maintenance(module, spec)) for module in modules]
    for table, maintenance in tables:
        for index, row in enumerate(table.rows):
            for problem in _row_errors(row, maintenance, spec.horizon):
                yield f"{table.place(index)}: {row.name} {problem}"
