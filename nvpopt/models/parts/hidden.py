"""Hidden failures: the part is down, and nobody knows until a test finds it (λDU of IEC 61508).

Tests miss some. So a part has up to three independent hidden failures: that which a partial test finds already, that
which takes a proof test, and that which takes an overhaul. Each greater test also finds what the lesser ones do.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any, ClassVar

import numpy as np

from ...evaluators.base import Array, Chance
from ...evaluators.proof_tests import ProofTest, distinct_intervals
from ...problems.metrics.needs import Lack, all_or_none
from ...study.errors import InputError
from .kind import Expression, Outage, Question, Row, Table, Upkeep
from .law import Law


@dataclass(frozen=True)
class PeriodicTests(Law):
    failures: tuple[ProofTest, ...]

    def up(self, times: Array, anchors: Array | None) -> Chance:
        return reduce(Chance.both, (failure.up(times, anchors) for failure in self.failures))

    def hazard(self, times: Array) -> Array:
        return reduce(np.add, (failure.hazard(times) for failure in self.failures))

    def fastest_rate(self) -> float:
        # No repair starts before the first test.
        return sum(failure.hidden_rate for failure in self.failures)

    def test_intervals(self) -> tuple[float, ...]:
        return distinct_intervals(interval for failure in self.failures for interval in failure.intervals)

    def rates_after_tests(self) -> tuple[float, ...]:
        return self.fastest_rate(), self.failures[0].repair_rate or 0.0


def _hidden_failures(row: Row, upkeep: Upkeep) -> dict[str, ProofTest]:
    """Those that the row has, by their labels in a fault tree."""
    if not row.hidden_rate:
        return {}
    by_partial_test = row.partial_test_coverage or 0
    by_proof_test = 1 if row.test_coverage is None else row.test_coverage
    shares = {
        "hidden until a partial test": by_partial_test,
        "hidden": by_proof_test - by_partial_test,
        "missed by proof tests": 1 - by_proof_test,
    }
    intervals = [row.partial_test_interval, upkeep.test_interval(row), upkeep.overhaul_interval(row)]

    failures = {}
    for least_test, (label, share) in enumerate(shares.items()):
        if share:
            finding = distinct_intervals(filter(None, intervals[least_test:]))
            failures[label] = ProofTest(row.hidden_rate * float(share), finding, row.repair_rate)
    return failures


def _event(failure: ProofTest, time: str) -> Expression:
    rate, intervals, repair_rate = failure
    if not intervals or repair_rate == 0:
        return "exponential", rate, time
    (interval,) = intervals
    first_test = interval
    if repair_rate is None:
        return "periodic-test", rate, interval, first_test, time
    return "periodic-test", rate, repair_rate, interval, first_test, time


class HiddenFailures(Outage):
    name = "hidden failures"
    sources: ClassVar = {"versions": "hazard", "fixed": "hazard"}

    def is_stated(self, row: Row) -> bool:
        return bool(row.hidden_rate)

    def switched_off(self) -> Mapping[str, Any]:
        return {"hidden_rate": 0.0}

    def law(self, row: Row, upkeep: Upkeep) -> PeriodicTests | None:
        failures = _hidden_failures(row, upkeep)
        return PeriodicTests(tuple(failures.values())) if failures else None

    def failover_rate(self, row: Row) -> float:
        return 0.0  # Nobody sees such a failure, so nothing takes over.

    def exposure(self, row: Row, duration: float) -> float:
        return (row.hidden_rate or 0.0) * duration

    def events(self, table: Table, index: int, upkeep: Upkeep, question: Question, time: str) -> dict[str, Expression]:
        if question not in (Question.AVAILABILITY, Question.SERVICE):
            return {}
        row = table.rows[index]
        failures = _hidden_failures(row, upkeep)
        if any(len(failure.intervals) > 1 and failure.repair_rate != 0 for failure in failures.values()):
            raise InputError(
                f"{table.place(index)}: a fault tree has one interval for each failure, and the tests and overhauls of "
                f"{row.name} do not fall together. Make each interval a multiple of the shorter ones."
            )
        return {label: _event(failure, time) for label, failure in failures.items()}

    def lacks(self, table: Table, question: Question) -> Iterator[Lack]:
        is_read = question in (Question.AVAILABILITY, Question.OUTAGE_RATE, Question.MISSION)
        is_read |= question is Question.SERVICE and table.has_outages
        if is_read and table.name == "versions":
            yield from all_or_none(table.catalogue, "hidden_rate", [row.hidden_rate is None for row in table.rows])

    def stands_in_for_rates(self, table: Table) -> bool:
        return any(row.hidden_rate is not None for row in table.rows)
