"""One part that wears, played out backwards from the time at which it is looked at.

Failures and repairs are two independent streams of ticks. A failure does nothing to a part that is down, and a repair
nothing to one that is up. So the part is down just if a failure has come since the last repair.

A part far beyond its life fails again at once after each repair. Its brief times up are then too rare to be drawn, so
the outage rate that it adds comes out too low.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..evaluators.base import Array
from .hidden import JUST_BEFORE

_MOST_WEAR = 1e100
"""Keeps the powers of a great age finite."""


@dataclass
class WearingPart:
    shape: float
    scale: float
    overhaul_interval: float | None

    def _power(self, ages: Array | float, exponent: float) -> Array:
        with np.errstate(over="ignore"):
            return np.minimum(np.power(ages / self.scale, exponent), _MOST_WEAR)

    def _cycles_and_ages(self, times: Array) -> tuple[Array, Array]:
        if self.overhaul_interval is None:
            return np.zeros_like(times), times
        return np.divmod(times, self.overhaul_interval)

    def failures_by(self, ages: Array | float) -> Array:
        """The mean number of ticks of failure up to each age."""
        return self._power(ages, self.shape)

    def hazard(self, times: Array) -> Array:
        _, ages = self._cycles_and_ages(times * JUST_BEFORE)
        return self.shape / self.scale * self._power(ages, self.shape - 1)

    def up_and_down(self, repair_rate: float, times: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """Unbiased estimates of both chances: the last repair is drawn, and the failures since then are not."""
        with np.errstate(divide="ignore"):
            last_repair = np.maximum(times - rng.standard_exponential(len(times)) / repair_rate, 0.0)
        cycles_then, age_then = self._cycles_and_ages(last_repair)
        cycles_now, age_now = self._cycles_and_ages(times)
        in_whole_cycles = (cycles_now - cycles_then) * self.failures_by(self.overhaul_interval or 0.0)
        failures = in_whole_cycles - self.failures_by(age_then) + self.failures_by(age_now)
        return np.exp(-failures), -np.expm1(-failures)
