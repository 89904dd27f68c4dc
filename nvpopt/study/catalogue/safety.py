"""What must hold of the rows that have hidden failures or trip without cause."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from .. import limits
from ..schema.spec import StudyFile
from .modules import Catalogue, Module


def _row_errors(row: Any, maintenance: int, horizon: float | None) -> Iterator[str]:
    if (row.dangerous_rate is None) != (row.diagnostic_coverage is None) and row.hidden_rate is None:
        yield "needs both dangerous_rate and diagnostic_coverage. Add the other, or give hidden_rate and hazard_rate."
    if (row.hidden_rate or row.test_cost) and not row.test_interval:
        what = "hidden failures" if row.hidden_rate else "a test_cost"
        yield f"has {what} and no test_interval. Add one. For a part that is never tested, give the horizon."
    if row.spurious_rate and not row.repair_rate:
        yield "has a spurious_rate, so it needs an mttr, or a repair_rate above 0, at which a trip is restored."
    if row.hidden_rate and row.test_interval and horizon:
        tests = horizon * maintenance / row.test_interval
        if tests > limits.TESTS:
            yield (
                f"is tested up to {tests:,.0f} times within the horizon, and the limit is {limits.TESTS:,}. "
                "Shorten the horizon, or lengthen the test_interval."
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
