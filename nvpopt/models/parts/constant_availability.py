"""A constant availability: the part is up with the same chance at all times."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any, ClassVar

from ...evaluators.base import Chance
from ...problems.metrics.needs import Lack, all_or_none, left_at_default
from ...study.catalogue.modules import exact_chance
from .kind import ConstantChance, Expression, Question, Row, Table, Upkeep


class ConstantAvailability(ConstantChance):
    name = "hardware faults"
    sources: ClassVar = {"hardware": "units", "fixed": "fixed"}

    def is_stated(self, row: Row) -> bool:
        return row.availability is not None and row.availability < 1

    def switched_off(self) -> Mapping[str, Any]:
        return {"availability": Decimal(1)}

    def lacks(self, table: Table, question: Question) -> Iterator[Lack]:
        if table.name == "hardware" and question in (Question.SERVICE, Question.OUTAGE_RATE):
            empty = left_at_default(table.catalogue, "availability")
            yield from all_or_none(table.catalogue, "availability or mttr", empty)

    def present(self, table: Table) -> Chance:
        return exact_chance([Decimal(1) if row.availability is None else row.availability for row in table.rows])

    def right(self, table: Table) -> None:
        return None

    def events(self, table: Table, index: int, upkeep: Upkeep, question: Question, time: str) -> dict[str, Expression]:
        row = table.rows[index]
        if not self.is_stated(row):
            return {}
        if table.name != "hardware":
            return {"absent": 1 - row.availability}
        if question is Question.MISSION:
            # A unit's availability comes of its repairs, and a mission has none.
            return {}
        return {"down": 1 - row.availability}
