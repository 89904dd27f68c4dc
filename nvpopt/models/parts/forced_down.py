"""A part that an analysis holds down at all times, to see how much it matters. No study can state this."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, ClassVar

from ...evaluators.base import Chance
from ...problems.metrics.needs import Lack
from .kind import ConstantChance, Expression, Question, Row, Table, Upkeep

MARK = "\N{BALLOT BOX} forced down"
"""The cell that marks such a row. No column of a file is read under this name."""


class ForcedDown(ConstantChance):
    name = "forced down"
    sources: ClassVar = {"versions": None, "hardware": None, "fixed": None}

    def is_stated(self, row: Row) -> bool:
        return row.model_extra.get(MARK, False)

    def switched_off(self) -> Mapping[str, Any]:
        return {MARK: False}

    def lacks(self, table: Table, question: Question) -> Iterator[Lack]:
        yield from ()

    def present(self, table: Table) -> Chance | None:
        is_down = [self.is_stated(row) for row in table.rows]
        return Chance.of_failure(is_down) if any(is_down) else None

    def right(self, table: Table) -> None:
        return None

    def events(self, table: Table, index: int, upkeep: Upkeep, question: Question, time: str) -> dict[str, Expression]:
        return {"forced down": float(self.is_stated(table.rows[index]))}
