"""Spurious trips: a part of a safety function acts without cause, until it is restored (λS of IEC 61508).

That is a failure to the safe side. It takes no part down, so only the rate of trips counts it.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, ClassVar

from ...problems.metrics.needs import Lack, all_or_none
from .kind import Expression, FailureKind, Question, Row, Table, Trips, Upkeep


class SpuriousTrips(FailureKind):
    name = "spurious trips"
    sources: ClassVar = {"versions": None, "fixed": None}

    def is_stated(self, row: Row) -> bool:
        return bool(row.spurious_rate)

    def switched_off(self) -> Mapping[str, Any]:
        return {"spurious_rate": 0.0}

    def trips(self, row: Row) -> Trips | None:
        if row.spurious_rate is None:
            return None
        # A row that trips has a repair rate. For one whose rate is 0, any will do.
        return Trips(row.spurious_rate, row.repair_rate or 1.0)

    def lacks(self, table: Table, question: Question) -> Iterator[Lack]:
        if question is Question.TRIPS and table.name == "versions":
            yield from all_or_none(table.catalogue, "spurious_rate", [row.spurious_rate is None for row in table.rows])

    def present(self, table: Table) -> None:
        return None

    def right(self, table: Table) -> None:
        return None

    def law(self, row: Row, upkeep: Upkeep) -> None:
        return None

    def steady_rate(self, row: Row) -> None:
        return None

    def failover_rate(self, row: Row) -> float:
        return 0.0  # A trip is no loss of service.

    def exposure(self, row: Row, duration: float) -> float:
        return 0.0

    def events(self, table: Table, index: int, upkeep: Upkeep, question: Question, time: str) -> dict[str, Expression]:
        return {}
