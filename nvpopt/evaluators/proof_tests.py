"""Failures that stay hidden until the next proof test, and the time grid that follows their sawtooth.

A part is working, or has a hidden failure, or is in repair. A test moves it from the second state to the third.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from .base import TOLERANCE, Array, Chance


class ProofTest(NamedTuple):
    hidden_rate: float
    interval: float
    repair_rate: float | None
    """None: at once."""


def _after_repair(test: ProofTest, times: Array) -> Chance:
    """With no further test: a part that was in repair is working at these times."""
    if test.repair_rate is None:
        return Chance.of_hazard(test.hidden_rate * times)
    repaired = test.repair_rate * times
    slow, fast = (each * times for each in sorted([test.hidden_rate, test.repair_rate]))
    gap = np.maximum(fast - slow, 1e-300)
    between = np.exp(-slow) * -np.expm1(-gap) / gap
    # Both the repair and a new failure are over. Where this difference loses digits, it is tiny beside the rest.
    failed_again = np.maximum(-np.expm1(-slow) - slow * between, 0.0)
    return Chance(repaired * between, np.exp(-repaired) + failed_again)


def _after_each_test(test: ProofTest, count: int) -> Chance:
    """The part is working, or else in repair, at the start and after so many tests."""
    stays, fails = map(float, Chance.of_hazard(test.hidden_rate * test.interval))
    recovers, lingers = map(float, _after_repair(test, np.array(test.interval)))
    found = [(1.0, 0.0)]
    while len(found) <= count and (len(found) < 2 or found[-1] != found[-2]):
        working, in_repair = found[-1]
        found.append((working * stays + in_repair * recovers, working * fails + in_repair * lingers))
    return Chance(*np.transpose(found))


def free_of_hidden(test: ProofTest, times: Array, anchors: Array | None = None) -> Chance:
    """A time that falls on a test is just before it. If given, `anchors` are times between the same tests."""
    done = np.maximum(np.ceil((times * (1 - TOLERANCE) if anchors is None else anchors) / test.interval) - 1, 0)
    since, starts = np.maximum(times - done * test.interval, 0.0), _after_each_test(test, int(done.max(initial=0)))
    working, in_repair = starts.take(np.minimum(done, len(starts.good) - 1).astype(np.intp))
    return Chance(
        *(
            working * np.array(Chance.of_hazard(test.hidden_rate * since))
            + in_repair * np.array(_after_repair(test, since))
        )
    )


def distinct_intervals(intervals: Iterable[float]) -> tuple[float, ...]:
    """Those that add a test: the multiples of a shorter one do not."""
    found: list[float] = []
    for interval in sorted(set(intervals)):
        if all(abs(interval - round(interval / other) * other) > 1e-15 * interval for other in found):
            found.append(interval)
    return tuple(found)


def times_of_tests(intervals: Iterable[float], horizon: float) -> Array:
    """In order, each once, and without one that falls on the horizon."""
    each = [np.arange(1, horizon / interval * (1 - TOLERANCE)) * interval for interval in intervals]
    times = np.sort(np.concatenate([[0.0], *each]))
    return times[1:][np.diff(times) > 0.1 * TOLERANCE * times[1:]]


def edges_around(tests: Array, rates: Iterable[float], horizon: float) -> Array:
    """Edges of panels: the tests, and after each a few more within which what goes at these rates dies away."""
    speeds = np.fromiter(rates, dtype=float)
    delays = 2.5 / max(speeds.max(initial=0.0), 1 / horizon) * 3.0 ** np.arange(40)
    delays = delays[((delays[:, None] * speeds > 0.9) & (delays[:, None] * speeds < 60)).any(axis=1)]
    after, room = tests[:, None] + delays, np.diff(tests, append=horizon)[:, None]
    return np.append(tests, after[(delays < 0.9 * room) & (delays > 1e-9 * tests[:, None])])
