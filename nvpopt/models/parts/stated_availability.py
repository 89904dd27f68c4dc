"""A version's stated availability, as a provider's SLA gives it: it is up with the same chance at all times."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any, ClassVar

from ...evaluators.base import Chance
from ...problems.metrics.needs import Lack, all_or_none
from ...study.catalogue.modules import exact_chance
from .kind import ConstantChance, Expression, Question, Row, Table, Upkeep


class StatedAvailability(ConstantChance):
    """It is one source with the rates, so a table may mix them. A row that has both is read with its rate alone."""

    name = "outages"
    sources: ClassVar = {"versions": "stated_availability"}

    def is_stated(self, row: Row) -> bool:
        return row.availability is not None

    def switched_off(self) -> Mapping[str, Any]:
        return {"availability": None}

    def stands_in_for_rates(self, table: Table) -> bool:
        return self.occurs_in(table)

    def lacks(self, table: Table, question: Question) -> Iterator[Lack]:
        if question is Question.TRIPS or not self.occurs_in(table):
            return
        empty = [row.hazard_rate is None and not table.has_cause(row, self.name) for row in table.rows]
        yield from all_or_none(table.catalogue, "availability or mtbf", empty)
        if question is Question.OUTAGE_RATE:
            # Counting none would draw a search to just these rows.
            for index, row in enumerate(table.rows):
                if _can_be_down(row):
                    reason = "since an availability does not say how often it goes down"
                    yield Lack(table.place(index), f"mtbf and mttr of {row.name}, {reason}. Give them.")
        if question is Question.MISSION and table.subsystem:
            # A mission strikes a group by shocks over time, and an availability has no place among those.
            for index, row in enumerate(table.rows):
                if _can_be_down(row) and table.subsystem.groups[index] >= 0:
                    yield Lack(table.place(index), f"mtbf of {row.name}, since it is in a group. Give it.")

    def present(self, table: Table) -> Chance | None:
        if not any(map(_can_be_down, table.rows)):
            return None
        return exact_chance([row.availability if self.is_stated(row) else Decimal(1) for row in table.rows])

    def right(self, table: Table) -> None:
        return None

    def events(self, table: Table, index: int, upkeep: Upkeep, question: Question, time: str) -> dict[str, Expression]:
        row = table.rows[index]
        return {"absent": 1 - row.availability} if self.is_stated(row) else {}


def _can_be_down(row: Row) -> bool:
    return row.availability is not None and row.availability < 1
