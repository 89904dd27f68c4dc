"""A constant rate: the part fails and is repaired for ever, and each failure shows at once."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from ...evaluators.availability import Rates
from ...problems.metrics.needs import Lack, all_or_none
from .kind import Expression, Outage, Question, Row, Table, Upkeep
from .law import Alternating


@dataclass(frozen=True)
class TwoStates(Alternating):
    hazard_rate: float
    repair_rate: float

    def rates(self) -> Rates:
        return np.array(self.hazard_rate), np.array(self.repair_rate)

    def fastest_rate(self) -> float:
        return max(self.hazard_rate, self.repair_rate)


def has_revealed_failures(row: Row) -> bool:
    return bool(row.hazard_rate or row.weibull_shape)


def is_repairable(row: Row) -> bool:
    """It fails in a way that shows at once, and its repair is stated, if only as a rate of 0."""
    return has_revealed_failures(row) and row.repair_rate is not None


class ConstantRate(Outage):
    """`hazard_rate` and `repair_rate`, with no `faults`. It checks those columns for `Growth` and `Wear` too."""

    name = "outages"
    sources: ClassVar = {"versions": "hazard", "fixed": "hazard"}

    def is_stated(self, row: Row) -> bool:
        return bool(row.hazard_rate) and row.faults is None

    def switched_off(self) -> Mapping[str, Any]:
        return {"hazard_rate": 0.0}

    def law(self, row: Row, upkeep: Upkeep) -> TwoStates | None:
        if not self.is_stated(row) or row.repair_rate is None:
            return None
        return TwoStates(row.hazard_rate, row.repair_rate * upkeep.repairs)

    def exposure(self, row: Row, duration: float) -> float:
        return row.hazard_rate * duration if self.is_stated(row) else 0.0

    def failover_rate(self, row: Row) -> float:
        return row.hazard_rate if self.is_stated(row) else 0.0

    def events(self, table: Table, index: int, upkeep: Upkeep, question: Question, time: str) -> dict[str, Expression]:
        law = self.law(table.rows[index], upkeep)
        if law is None or question not in (Question.AVAILABILITY, Question.SERVICE):
            return {}
        down_at_start = 0
        return {"down": ("GLM", down_at_start, law.hazard_rate, law.repair_rate, time)}

    def lacks(self, table: Table, question: Question) -> Iterator[Lack]:
        if table.name == "fixed":
            # A fixed part never fails by a source that it does not state, so only a missing repair is a lack.
            if question in (Question.AVAILABILITY, Question.OUTAGE_RATE):
                yield from self._missing_repairs(table)
        elif question is Question.AVAILABILITY:
            # Unless another kind stands in for them, the metric needs both columns outright, and says so itself.
            if any(kind.stands_in_for_rates(table) for kind in table.kinds):
                yield from self._missing_rates(table)
                yield from self._missing_repairs(table)
        elif question is Question.SERVICE and table.has_outages:
            yield from self._missing_rates(table)
            # If no row states a repair, the rates are there for a mission, and service leaves them out.
            if any(map(is_repairable, table.rows)):
                yield from self._missing_repairs(table)
        elif question is Question.OUTAGE_RATE:
            yield from self._missing_rates(table)
            yield from self._missing_repairs(table)
        elif question is Question.MISSION:
            yield from self._missing_rates(table)

    def _missing_rates(self, table: Table) -> Iterator[Lack]:
        empty = [row.hazard_rate is None and not table.has_cause(row, self.name) for row in table.rows]
        yield from all_or_none(table.catalogue, "mtbf or hazard_rate", empty)

    def _missing_repairs(self, table: Table) -> Iterator[Lack]:
        for index, row in enumerate(table.rows):
            if has_revealed_failures(row) and row.repair_rate is None:
                remedy = "For a part that is never repaired, give repair_rate 0."
                yield Lack(table.place(index), f"mttr or repair_rate of {row.name}. {remedy}")
