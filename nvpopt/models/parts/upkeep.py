"""A part's tests, overhauls and repairs: which of them the maintenance factor buys more of, and what they cost."""

from __future__ import annotations

from typing import Any, NamedTuple

from ...study.schema.spec import Hardware

_INTERVAL_OF_COST = {
    "partial_test_cost": "partial_test_interval",
    "test_cost": "test_interval",
    "overhaul_cost": "overhaul_interval",
}


class Upkeep(NamedTuple):
    """What a row's maintenance factor buys: so many times the proof tests, the overhauls, or the speed of repair."""

    tests: int = 1
    overhauls: int = 1
    repairs: int = 1

    @classmethod
    def of(cls, row: Any, maintenance: int) -> Upkeep:
        """It goes into the first of the three that the row has."""
        if maintenance == 1:
            return cls()
        if row.test_interval:
            return cls(tests=maintenance)
        if row.overhaul_interval:
            return cls(overhauls=maintenance)
        return cls(repairs=maintenance)

    def test_interval(self, row: Any) -> float | None:
        return row.test_interval / self.tests if row.test_interval else None

    def overhaul_interval(self, row: Any) -> float | None:
        return row.overhaul_interval / self.overhauls if row.overhaul_interval else None


def cost_rates(row: Any) -> tuple[float, float]:
    """What one copy's tests and overhauls cost for each unit of time: for each step of maintenance, and besides."""
    if isinstance(row, Hardware):
        return 0.0, 0.0
    rates = {}
    for cost, interval in _INTERVAL_OF_COST.items():
        if getattr(row, cost):
            rates[cost] = getattr(row, cost) / getattr(row, interval)
    bought_by_maintenance = rates.pop("test_cost" if row.test_interval else "overhaul_cost", 0.0)
    return bought_by_maintenance, sum(rates.values())
