"""Wear: failures that show at once, and that grow more frequent with the part's age, by a Weibull law."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from ...evaluators.base import Array, Chance
from ...evaluators.wear import Ageing
from ...problems.metrics.needs import Lack
from ...study.errors import InputError
from .kind import Expression, Outage, Question, Row, Table, Upkeep
from .law import Law

_FINEST_START = 2500.0
"""The first panel of a new part is a thousandth of its cycle. It then holds too little for its error to show."""
_RATE_STEP = 50.0
"""The panels that follow a rate span more than this factor."""


@dataclass(frozen=True)
class MinimalRepair(Law):
    ageing: Ageing

    def up(self, times: Array, anchors: Array | None) -> Chance:
        return self.ageing.up(times, anchors)

    def hazard(self, times: Array) -> Array:
        return self.ageing.hazard(times)

    def fastest_rate(self) -> float:
        return max(self.ageing.repair_rate, 1 / self.ageing.scale)

    def test_intervals(self) -> tuple[float, ...]:
        return (self.ageing.overhaul_interval,) if self.ageing.overhaul_interval else ()

    def rates_after_tests(self) -> tuple[float, ...]:
        return (self.ageing.repair_rate,) if self.ageing.overhaul_interval else ()

    def rates_of_rough_start(self, horizon: float) -> tuple[float, ...]:
        shortest = min(self.ageing.scale, horizon, *self.test_intervals())
        fastest = _FINEST_START / shortest
        steps = math.ceil(math.log(fastest * horizon, _RATE_STEP))
        return tuple(fastest / _RATE_STEP**step for step in range(steps + 1))


def mean_life(row: Row) -> float | None:
    """That of a new part, if it wears."""
    return row.weibull_scale * math.gamma(1 + 1 / row.weibull_shape) if row.weibull_shape else None


class Wear(Outage):
    name = "outages"
    sources: ClassVar = {"versions": "hazard", "fixed": "hazard"}

    def is_stated(self, row: Row) -> bool:
        return bool(row.weibull_shape)

    def switched_off(self) -> Mapping[str, Any]:
        return {"weibull_shape": None}

    def law(self, row: Row, upkeep: Upkeep) -> MinimalRepair | None:
        if not row.weibull_shape or row.repair_rate is None:
            return None
        repair_rate = row.repair_rate * upkeep.repairs
        return MinimalRepair(Ageing(row.weibull_shape, row.weibull_scale, repair_rate, upkeep.overhaul_interval(row)))

    def exposure(self, row: Row, duration: float) -> float:
        return float(self.exposure_until(row, np.array(duration)))

    def exposure_until(self, row: Row, times: Array) -> Array:
        if not row.weibull_shape:
            return np.zeros(times.shape)
        left_alone = Ageing(row.weibull_shape, row.weibull_scale, repair_rate=0.0, overhaul_interval=None)
        return left_alone.exposure(times)

    def mean_rate(self, row: Row, time: str) -> Expression:
        if not row.weibull_shape or row.weibull_shape == 1:
            return super().mean_rate(row, time)
        return "div", ("pow", ("div", time, row.weibull_scale), row.weibull_shape - 1), row.weibull_scale

    def failover_rate(self, row: Row) -> float:
        life = mean_life(row)
        return 1 / life if life else 0.0

    def events(self, table: Table, index: int, upkeep: Upkeep, question: Question, time: str) -> dict[str, Expression]:
        row = table.rows[index]
        if self.law(row, upkeep) is None or question not in (Question.AVAILABILITY, Question.SERVICE):
            return {}
        if row.repair_rate or row.overhaul_interval:
            raise InputError(
                f"{table.place(index)}: a fault tree cannot say that {row.name} wears and is repaired or overhauled. "
                "Export mission_loss_probability with --metric."
            )
        no_delay = 0
        return {"worn out": ("Weibull", row.weibull_scale, row.weibull_shape, no_delay, time)}

    def lacks(self, table: Table, question: Question) -> Iterator[Lack]:
        if question is Question.SURVIVORS:
            for index, row in enumerate(table.rows):
                if row.weibull_shape:
                    reason = "since a mission in which single runs can fail, or lanes retire, needs constant rates"
                    yield Lack(table.place(index), f"{row.name} without wear, {reason}. Remove its weibull_shape.")

    def stands_in_for_rates(self, table: Table) -> bool:
        return self.occurs_in(table)
