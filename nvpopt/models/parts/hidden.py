"""Hidden failures: the part is down, and nobody knows until the next proof test (λDU of IEC 61508)."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from ...evaluators.base import Array, Chance
from ...evaluators.proof_tests import ProofTest
from ...problems.metrics.needs import Lack, all_or_none
from .kind import Expression, Outage, Question, Row, Table, Upkeep
from .law import Law


@dataclass(frozen=True)
class PeriodicTest(Law):
    test: ProofTest

    def up(self, times: Array, anchors: Array | None) -> Chance:
        return self.test.up(times, anchors)

    def hazard(self, times: Array) -> Array:
        return self.test.hazard(times)

    def fastest_rate(self) -> float:
        # No repair starts before the first test.
        return self.test.hidden_rate

    def test_intervals(self) -> tuple[float, ...]:
        return (self.test.interval,)

    def rates_after_tests(self) -> tuple[float, ...]:
        return self.test.hidden_rate, self.test.repair_rate or 0.0


class HiddenFailures(Outage):
    name = "hidden failures"
    sources: ClassVar = {"versions": "hazard", "fixed": "hazard"}

    def is_stated(self, row: Row) -> bool:
        return bool(row.hidden_rate)

    def switched_off(self) -> Mapping[str, Any]:
        return {"hidden_rate": 0.0}

    def law(self, row: Row, upkeep: Upkeep) -> PeriodicTest | None:
        if not row.hidden_rate:
            return None
        return PeriodicTest(ProofTest(row.hidden_rate, row.test_interval / upkeep.tests, row.repair_rate))

    def exposure(self, row: Row, duration: float) -> float:
        return (row.hidden_rate or 0.0) * duration

    def events(self, table: Table, index: int, upkeep: Upkeep, question: Question, time: str) -> dict[str, Expression]:
        law = self.law(table.rows[index], upkeep)
        if law is None or question not in (Question.AVAILABILITY, Question.SERVICE):
            return {}
        rate, interval, repair_rate = law.test
        first_test = interval
        if repair_rate is None:
            return {"hidden": ("periodic-test", rate, interval, first_test, time)}
        if repair_rate == 0:
            return {"hidden": ("exponential", rate, time)}
        return {"hidden": ("periodic-test", rate, repair_rate, interval, first_test, time)}

    def lacks(self, table: Table, question: Question) -> Iterator[Lack]:
        is_read = question in (Question.AVAILABILITY, Question.OUTAGE_RATE, Question.MISSION)
        is_read |= question is Question.SERVICE and table.has_outages
        if is_read and table.name == "versions":
            yield from all_or_none(table.catalogue, "hidden_rate", [row.hidden_rate is None for row in table.rows])

    def test_cost_rate(self, row: Row) -> float:
        return row.test_cost / row.test_interval if row.test_cost else 0.0

    def takes_maintenance(self, row: Row) -> bool:
        return bool(row.test_interval)

    def stands_in_for_rates(self, table: Table) -> bool:
        return any(row.hidden_rate is not None for row in table.rows)
