"""Reliability growth, after Xie, Xiong and Ng (2014): each repair removes one of a known number of faults."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from ...evaluators.availability import Rates, geometric_rates
from ...problems.metrics.needs import Lack
from ...study.errors import InputError
from .constant_rate import is_repairable
from .kind import Expression, Outage, Question, Row, Table, Upkeep
from .law import Alternating


@dataclass(frozen=True)
class CountedFaults(Alternating):
    """Each repair multiplies the two rates by their factors. After the last, the part never fails."""

    hazard_rate: float
    hazard_factor: float
    repair_rate: float
    repair_factor: float
    faults: int

    def rates(self) -> Rates:
        return geometric_rates(self.hazard_rate, self.hazard_factor, self.repair_rate, self.repair_factor, self.faults)

    def lifetime(self) -> float:
        """The mean time until the last fault is repaired."""
        with np.errstate(divide="ignore", over="ignore"):
            return float(np.sum(np.reciprocal(self.rates())))


class Growth(Outage):
    name = "outages"
    sources: ClassVar = {"versions": "hazard", "fixed": "hazard"}

    def is_stated(self, row: Row) -> bool:
        return bool(row.hazard_rate) and row.faults is not None

    def switched_off(self) -> Mapping[str, Any]:
        return {"hazard_rate": 0.0}

    def law(self, row: Row, upkeep: Upkeep) -> CountedFaults | None:
        if row.faults is None or not is_repairable(row):
            return None
        repair_rate = row.repair_rate * upkeep.repairs
        return CountedFaults(row.hazard_rate, row.hazard_factor, repair_rate, row.repair_factor, row.faults)

    def exposure(self, row: Row, duration: float) -> float:
        # With no repair, no fault is removed: the first rate holds throughout.
        return (row.hazard_rate or 0.0) * duration if row.faults else 0.0

    def failover_rate(self, row: Row) -> float:
        """The first rate."""
        return (row.hazard_rate or 0.0) if row.faults else 0.0

    def events(self, table: Table, index: int, upkeep: Upkeep, question: Question, time: str) -> dict[str, Expression]:
        row = table.rows[index]
        if row.faults and is_repairable(row) and question in (Question.AVAILABILITY, Question.SERVICE):
            raise InputError(
                f"{table.place(index)}: a fault tree cannot say that {row.name} has a limited number of faults. "
                "Leave 'faults' out, or export another figure with --metric."
            )
        return {}

    def lacks(self, table: Table, question: Question) -> Iterator[Lack]:
        if question not in (Question.AVAILABILITY, Question.SERVICE, Question.OUTAGE_RATE):
            return
        for index, row in enumerate(table.rows):
            rates_change = row.hazard_factor != 1 or row.repair_factor != 1
            if rates_change and row.faults is None and is_repairable(row):
                reason = "since each repair changes its rates"
                yield Lack(table.place(index), f"faults of {row.name}, {reason}. Fill it in.")


def runs_out_of_faults(table: Table, row: Row, maintenance: int, time: float) -> bool:
    """Whether the row's last fault is typically repaired before that time."""
    counted = [law for law in table.laws(row, maintenance) if isinstance(law, CountedFaults)]
    return any(law.faults > 0 and law.lifetime() < time for law in counted)
