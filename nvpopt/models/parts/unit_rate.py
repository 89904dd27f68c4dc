"""A hardware unit breaks at a constant rate.

Where units are repaired, their availability says how often they are down, and this rate only how often they go down.
In a mission it says how soon they are lost.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, ClassVar

from ...problems.metrics.needs import Lack, all_or_none, empty_cells, left_at_default
from .kind import Expression, FailureKind, Question, Row, Table, Upkeep


class UnitRate(FailureKind):
    name = "hardware faults"
    sources: ClassVar = {"hardware": "lanes"}

    def is_stated(self, row: Row) -> bool:
        return bool(row.failure_rate)

    def switched_off(self) -> Mapping[str, Any]:
        return {"failure_rate": 0.0}

    def lacks(self, table: Table, question: Question) -> Iterator[Lack]:
        no_rate = [row.failure_rate is None for row in table.rows]
        if question is Question.MISSION:
            no_availability = left_at_default(table.catalogue, "availability")
            empty = [all(neither) for neither in zip(no_rate, no_availability, strict=True)]
            yield from all_or_none(table.catalogue, "mtbf, failure_rate or availability", empty)
        if question is Question.OUTAGE_RATE and any(table.has_cause(row, self.name) for row in table.rows):
            yield from empty_cells(table.catalogue, "failure_rate", no_rate)

    def present(self, table: Table) -> None:
        return None

    def right(self, table: Table) -> None:
        return None

    def law(self, row: Row, upkeep: Upkeep) -> None:
        return None

    def steady_rate(self, row: Row) -> float | None:
        return row.failure_rate

    def failover_rate(self, row: Row) -> float:
        return 0.0  # Units have no failover time.

    def exposure(self, row: Row, duration: float) -> float:
        return (row.failure_rate or 0.0) * duration

    def events(self, table: Table, index: int, upkeep: Upkeep, question: Question, time: str) -> dict[str, Expression]:
        return {}
