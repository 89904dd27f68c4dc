"""A constant chance: a part that is up gives a wrong answer in one run, whatever it did in the others."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any, ClassVar

import numpy as np

from ...evaluators.base import Chance
from ...problems.metrics.needs import Lack, all_or_none
from ...study.catalogue.modules import exact_chance
from .kind import ConstantChance, Expression, Question, Row, Table, Upkeep


class WrongRuns(ConstantChance):
    """Stated as `reliability` or `failure_probability`. For a version, recorded outcomes may stand in for both."""

    name = "wrong runs"
    sources: ClassVar = {"versions": "independent", "fixed": "fixed"}

    def is_stated(self, row: Row) -> bool:
        return bool(row.failure_probability) or row.reliability not in (None, 1)

    def occurs_in(self, table: Table) -> bool:
        # This also counts the chances that are estimated from outcomes.
        return bool(np.any(self.right(table).bad > 0))

    def switched_off(self) -> Mapping[str, Any]:
        return {"failure_probability": Decimal(0), "reliability": None}

    def lacks(self, table: Table, question: Question) -> Iterator[Lack]:
        if table.subsystem and question in (Question.SERVICE, Question.MISSION):
            empty = [reliability is None for reliability in table.subsystem.module.reliabilities()]
            yield from all_or_none(table.catalogue, "reliability or failure_probability", empty)

    def present(self, table: Table) -> None:
        return None

    def right(self, table: Table) -> Chance:
        """A version that states nothing has NaN. A fixed part that states nothing is always right."""
        if table.subsystem:
            return table.subsystem.versions
        # A row has at most one of the two columns. Each keeps the digits that it was written with.
        reliable = exact_chance([Decimal(1) if row.reliability is None else row.reliability for row in table.rows])
        wrong, not_wrong = exact_chance([row.failure_probability or Decimal(0) for row in table.rows])
        return reliable.both(Chance(not_wrong, wrong))

    def events(self, table: Table, index: int, upkeep: Upkeep, question: Question, time: str) -> dict[str, Expression]:
        if question not in (Question.RUN, Question.SERVICE):
            return {}
        return {"wrong": np.nan_to_num(table.right_by_kind[self].bad[index])}
