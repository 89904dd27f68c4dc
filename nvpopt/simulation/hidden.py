"""One part's hidden failures, played out: each waits for the next proof test, and is then repaired."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .. import clock
from ..evaluators.base import Array

JUST_BEFORE = 1 - 1e-11
"""A time that falls on a test is taken as just before it, however the floats round."""

NEGLIGIBLE_WEIGHT = 1e-10
"""A history is played no further once all that it could still add is below this share of what it has."""


@dataclass
class HiddenFailures:
    """With no `repair_rate`, the test itself puts the part right."""

    rate: float
    intervals: Sequence[float]
    """The tests that find these failures fall on the multiples of each."""
    repair_rate: float | None
    rng: np.random.Generator

    def _next_test(self, times: Array) -> Array:
        next_test = np.full(len(times), np.inf)
        for interval in self.intervals:
            next_test = np.minimum(next_test, np.ceil(times / interval) * interval)
        return next_test

    def _last_test(self, times: Array) -> Array:
        """Or the start, if there has been none."""
        last_test = np.zeros(len(times))
        for interval in self.intervals:
            last_test = np.maximum(last_test, np.floor(times / interval) * interval)
        return last_test

    def _back_up(self, failures: Array) -> Array:
        if self.repair_rate is None:
            return self._next_test(failures)
        with np.errstate(divide="ignore"):
            return self._next_test(failures) + self.rng.standard_exponential(len(failures)) / self.repair_rate

    def _failure_between(self, starts: Array, ends: Array) -> tuple[Array, Array]:
        """For a part that works at the start: the chance to fail by the end, and a time at which it then does."""
        chances = -np.expm1(-self.rate * np.maximum(ends - starts, 0.0))
        return chances, starts - np.log1p(-chances * self.rng.random(len(starts))) / self.rate

    def is_up(self, times: Array) -> Array:
        """1 or 0 for each sample's time, in a history that is left to itself."""
        times = times * JUST_BEFORE
        up = np.zeros(len(times))
        samples = np.arange(len(times))
        up_since = np.zeros(len(times))
        while len(samples):
            clock.check()
            failures = up_since + self.rng.standard_exponential(len(samples)) / self.rate
            up[samples[failures >= times[samples]]] = 1.0
            up_since = self._back_up(failures)
            goes_on = up_since < times[samples]
            samples, up_since = samples[goes_on], up_since[goes_on]
        return up

    def chance_down(self, times: Array) -> Array:
        """An unbiased estimate. Each stretch of work adds the chance that the failure which ends it covers the time.

        It does if it comes after the last test, or if its repair is slow. The latter is drawn apart for the interval
        before that test, where it matters most.
        """
        times = times * JUST_BEFORE
        down = np.zeros(len(times))
        samples = np.arange(len(times))
        up_since = np.zeros(len(times))
        weight = np.ones(len(times))
        while len(samples):
            clock.check()
            now = times[samples]
            last_test = np.maximum(self._last_test(now), up_since)
            test_before = np.maximum(self._last_test(last_test * JUST_BEFORE), up_since)
            spans = [(last_test, now)]
            if self.repair_rate is not None:
                spans += [(test_before, last_test), (up_since, test_before)]

            for start, end in spans:
                lasts_until_start = np.exp(-self.rate * (start - up_since))
                fails, failure = self._failure_between(start, end)
                time_in_repair = np.maximum(now - self._next_test(failure), 0.0)
                is_still_down = np.exp(-(self.repair_rate or 0.0) * time_in_repair)
                down[samples] += weight * lasts_until_start * fails * is_still_down

            # There is a next stretch only if this one ends before the last test. It is made to, at a weight.
            fails, failure = self._failure_between(up_since, last_test)
            up_since = self._back_up(failure)
            weight = weight * fails
            goes_on = (up_since < now) & (weight > NEGLIGIBLE_WEIGHT * down[samples])
            samples, up_since, weight = samples[goes_on], up_since[goes_on], weight[goes_on]
        return down
