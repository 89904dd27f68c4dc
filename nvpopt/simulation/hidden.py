"""One part's hidden failures, played out: each waits for the next proof test, and is then repaired."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .. import clock
from ..evaluators.base import Array


@dataclass
class HiddenFailures:
    rate: float
    interval: float
    repair_rate: float | None
    rng: np.random.Generator

    def _next_test(self, times: Array) -> Array:
        return np.ceil(times / self.interval) * self.interval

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
        """In a history that is left to itself. A time that falls on a test is just before it."""
        times, up, samples, since = (
            times * (1 - 1e-11),
            np.zeros(len(times)),
            np.arange(len(times)),
            np.zeros(len(times)),
        )
        while len(samples):
            clock.check()
            failures = since + self.rng.standard_exponential(len(samples)) / self.rate
            up[samples[failures >= times[samples]]] = 1.0
            since = self._back_up(failures)
            samples, since = samples[since < times[samples]], since[since < times[samples]]
        return up

    def chance_down(self, times: Array) -> Array:
        """An unbiased estimate. Each stretch of work adds the chance that the failure which ends it covers the time.

        It does if it comes after the last test, or if its repair is slow. The latter is drawn apart for the interval
        before that test, where it matters most.
        """
        times = times * (1 - 1e-11)
        down, samples, since, weight = (
            np.zeros(len(times)),
            np.arange(len(times)),
            np.zeros(len(times)),
            np.ones(len(times)),
        )
        while len(samples):
            clock.check()
            now = times[samples]
            last = np.maximum(self._next_test(now) - self.interval, since)
            before = np.maximum(self._next_test(now) - 2 * self.interval, since)
            spans = [(last, now), (before, last), (since, before)][: 1 if self.repair_rate is None else 3]
            for start, end in spans:
                chance, failure = self._failure_between(start, end)
                in_repair = np.exp(-(self.repair_rate or 0.0) * np.maximum(now - self._next_test(failure), 0.0))
                down[samples] += weight * np.exp(-self.rate * (start - since)) * chance * in_repair
            chance, failure = self._failure_between(since, last)
            since, weight = self._back_up(failure), weight * chance
            going = (since < now) & (weight > 1e-10 * down[samples])
            samples, since, weight = samples[going], since[going], weight[going]
        return down
