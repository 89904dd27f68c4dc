"""A constant chance: a passing glitch of a hardware unit spoils one run."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any, ClassVar

from ...evaluators.base import Chance
from ...problems.metrics.needs import Lack, all_or_none, left_at_default
from ...study.catalogue.modules import exact_chance
from .kind import ConstantChance, Expression, Question, Row, Table, Upkeep


class Transients(ConstantChance):
    name = "transients"
    sources: ClassVar = {"hardware": "lanes"}

    def is_stated(self, row: Row) -> bool:
        return bool(row.transient_probability)

    def switched_off(self) -> Mapping[str, Any]:
        return {"transient_probability": Decimal(0)}

    def lacks(self, table: Table, question: Question) -> Iterator[Lack]:
        if question in (Question.SERVICE, Question.MISSION):
            empty = left_at_default(table.catalogue, "transient_probability")
            yield from all_or_none(table.catalogue, "transient_probability", empty)

    def present(self, table: Table) -> None:
        return None

    def right(self, table: Table) -> Chance:
        glitch, no_glitch = exact_chance([row.transient_probability for row in table.rows])
        return Chance(no_glitch, glitch)

    def events(self, table: Table, index: int, upkeep: Upkeep, question: Question, time: str) -> dict[str, Expression]:
        if question is not Question.SERVICE:
            return {}
        return {"transient": table.rows[index].transient_probability}
