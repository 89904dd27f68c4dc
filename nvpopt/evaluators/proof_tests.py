"""Failures that stay hidden until the next proof test, and the time grid that follows their sawtooth.

A part is working, or has a hidden failure, or is in repair. A test moves it from the second state to the third. So
just after a test it is working or in repair, and from there its curve has a closed form until the next.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from .arrays import Array
from .chance import Chance
from .rounding import TINY, TOLERANCE

_MULTIPLE_ROUNDING = 1e-15
"""One interval is a multiple of another if it misses by no more than the rounding of a product."""
_SAME_TEST = 0.1 * TOLERANCE
"""Tests of two intervals that lie closer than this, relatively, are one."""

_FIRST_DELAY = 2.5
"""The first edge after a test comes after so many mean times of the fastest rate, which one panel resolves."""
_DELAY_MULTIPLES = 3.0 ** np.arange(40)
"""The further edges, in units of that delay. They span 18 orders of magnitude."""
_STILL_SMOOTH, _DIED_AWAY = 0.9, 60
"""e^−rate·t needs edges only while rate·t lies between these."""
_LAST_SHARE = 0.9
"""An edge beyond this share of the way to the next test would only leave a sliver."""
_LEAST_DELAY = 1e-9
"""A panel that is narrower than this, relative to its time, has nodes with too few digits."""


class ProofTest(NamedTuple):
    """The hidden failures of one part, as a `Process` that takes it down."""

    hidden_rate: float
    intervals: tuple[float, ...]
    """It is found at the multiples of each. With none, it is never found."""
    repair_rate: float | None
    """None: at once."""

    def up(self, times: Array, anchors: Array | None = None) -> Chance:
        """The part is working at each time, and is neither failed nor in repair.

        A time that falls on a test is just before it. If given, `anchors` are times between the same tests.
        """
        if anchors is None:
            anchors = times * (1 - TOLERANCE)
        if len(self.intervals) == 1:
            (interval,) = self.intervals
            tests_done = np.maximum(np.ceil(anchors / interval) - 1, 0)
            last_test = tests_done * interval
            states = _after_equal_gaps(self, interval, int(tests_done.max(initial=0)))
        else:
            beyond_all = anchors.max(initial=0.0) + min(self.intervals, default=0.0)
            tests = times_of_tests(self.intervals, beyond_all)
            tests_done = np.searchsorted(tests, anchors)
            last_test = np.append(0.0, tests)[tests_done]
            states = _after_gaps(self, np.diff(tests, prepend=0.0))
        since_test = np.maximum(times - last_test, 0.0)

        last_listed = len(states.good) - 1
        working, in_repair = states.take(np.minimum(tests_done, last_listed).astype(np.intp))
        if_working = Chance.of_hazard(self.hidden_rate * since_test)
        if_in_repair = _after_repair(self, since_test)
        up = working * if_working.good + in_repair * if_in_repair.good
        down = working * if_working.bad + in_repair * if_in_repair.bad
        return Chance(up, down)

    def hazard(self, times: Array) -> Array:
        """The rate at which a working part fails, at each time."""
        return np.full(len(times), self.hidden_rate)


def _after_repair(test: ProofTest, times: Array) -> Chance:
    """With no further test: a part that was in repair is working at these times.

    That is μt·(e^−a − e^−b)/(b − a), where a ≤ b are λt and μt. It is written so that it also holds for a = b.
    """
    if test.repair_rate is None:
        return Chance.of_hazard(test.hidden_rate * times)
    repairs = test.repair_rate * times
    slow = min(test.hidden_rate, test.repair_rate) * times
    fast = max(test.hidden_rate, test.repair_rate) * times
    gap = np.maximum(fast - slow, TINY)
    quotient = np.exp(-slow) * -np.expm1(-gap) / gap
    still_in_repair = np.exp(-repairs)
    # Both the repair and a new failure are over. Where this difference loses digits, it is tiny beside the rest.
    failed_again = np.maximum(-np.expm1(-slow) - slow * quotient, 0.0)
    return Chance(repairs * quotient, still_in_repair + failed_again)


def _transitions(test: ProofTest, gaps: Array) -> list[list[float]]:
    """From just after a test to just after the next, for each gap: stays up, fails, recovers, and lingers in repair."""
    return np.column_stack([*Chance.of_hazard(test.hidden_rate * gaps), *_after_repair(test, gaps)]).tolist()


def _next_state(state: tuple[float, float], transition: list[float]) -> tuple[float, float]:
    working, in_repair = state
    stays, fails, recovers, lingers = transition
    return working * stays + in_repair * recovers, working * fails + in_repair * lingers


def _after_gaps(test: ProofTest, gaps: Array) -> Chance:
    """The part is working, or else in repair, at the start and after the test that ends each gap."""
    states = accumulate(_transitions(test, gaps), _next_state, initial=(1.0, 0.0))
    return Chance(*np.array(list(states)).T)


def _after_equal_gaps(test: ProofTest, interval: float, count: int) -> Chance:
    """The same for one interval. The list ends once the state repeats, and its last entry then holds for ever."""
    (transition,) = _transitions(test, np.array([interval]))
    states = [(1.0, 0.0)]
    for _ in range(count):
        states.append(_next_state(states[-1], transition))
        if states[-1] == states[-2]:
            break
    return Chance(*np.array(states).T)


def _is_multiple(interval: float, shorter: float) -> bool:
    nearest = round(interval / shorter) * shorter
    return abs(interval - nearest) <= _MULTIPLE_ROUNDING * interval


def distinct_intervals(intervals: Iterable[float]) -> tuple[float, ...]:
    """Those that add a test: the multiples of a shorter one do not."""
    distinct: list[float] = []
    for interval in sorted(set(intervals)):
        if not any(_is_multiple(interval, shorter) for shorter in distinct):
            distinct.append(interval)
    return tuple(distinct)


def times_of_tests(intervals: Iterable[float], horizon: float) -> Array:
    """In order, each once, and without one that falls on the horizon."""
    schedules = [np.arange(1, horizon / interval * (1 - TOLERANCE)) * interval for interval in intervals]
    times = np.sort(np.concatenate([[0.0], *schedules]))
    is_new = np.diff(times) > _SAME_TEST * times[1:]
    return times[1:][is_new]


def edges_around(tests: Array, rates: Iterable[float], horizon: float) -> Array:
    """Edges of panels: the tests, and after each a few more within which what goes at these rates dies away."""
    speeds = np.fromiter(rates, dtype=float)
    fastest = max(speeds.max(initial=0.0), 1 / horizon)
    delays = _FIRST_DELAY / fastest * _DELAY_MULTIPLES
    decays = delays[:, None] * speeds
    delays = delays[((decays > _STILL_SMOOTH) & (decays < _DIED_AWAY)).any(axis=1)]

    until_next_test = np.diff(tests, append=horizon)[:, None]
    is_useful = (delays < _LAST_SHARE * until_next_test) & (delays > _LEAST_DELAY * tests[:, None])
    return np.append(tests, (tests[:, None] + delays)[is_useful])
