"""A part that wears: it fails at a Weibull rate h of its age, and a repair leaves that age as it is (minimal repair).

With the repair rate μ, its chance D to be down follows D′ = h·(1 − D) − μ·D. Let G(a) = (a/scale)^shape + μ·a be the
integral of h + μ up to the age a. Variation of constants then gives both sides as sums of positive terms:

    down(a) = down(0)·e^−G(a) + ∫ h(s)·e^−(G(a) − G(s)) ds
    up(a)   = up(0)·e^−G(a)   + ∫ μ·e^−(G(a) − G(s)) ds,    each over s from 0 to a.

An overhaul sets the age to 0 and leaves the state, so each cycle starts as the one before has ended.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .arrays import Array, pieces
from .chance import Chance
from .rounding import TINY, TOLERANCE

_FORGOTTEN = 40.0
"""What lies so far back that G has since grown by this much adds less than rounding."""
_LOG_MOST_GROWTH = 200.0
"""A rate grows no further than e^200 times that at the scale. The part is as good as down, and all stays finite."""
_AGES_AT_ONCE = 2_000

# The tanh-sinh rule on (0, 1). Its nodes crowd at both ends: the integrands fall steeply at one, and h is not smooth at
# the other.
_STEP = 1 / 16
_STEPS = np.arange(-52, 53) * _STEP
_NODES = 1 / (1 + np.exp(-np.pi * np.sinh(_STEPS)))
_WEIGHTS = _STEP * np.pi / 4 * np.cosh(_STEPS) / np.cosh(np.pi / 2 * np.sinh(_STEPS)) ** 2
_BELOW_ONE = np.nextafter(1.0, 0.0)


class Ageing(NamedTuple):
    """The revealed failures of one part that wears, as a `Process` that takes it down."""

    shape: float
    scale: float
    repair_rate: float
    overhaul_interval: float | None

    def up(self, times: Array, anchors: Array | None = None) -> Chance:
        """The part is up at each time. If given, `anchors` are times between the same overhauls."""
        overhauls, ages = self._ages(times, anchors)
        start = self._after_overhauls(overhauls)
        unchanged = np.exp(-self._events(ages))
        last_event = self._last_event(ages)
        return Chance(start.good * unchanged + last_event.good, start.bad * unchanged + last_event.bad).tidy()

    def hazard(self, times: Array) -> Array:
        """The rate at which a part that is up fails. A time that falls on an overhaul is just before it."""
        _, ages = self._ages(times, None)
        return self.shape / self.scale * self._growth(ages)

    def exposure(self, ages: Array) -> Array:
        """The cumulative hazard, (age/scale)^shape."""
        return ages / self.scale * self._growth(ages)

    def _growth(self, ages: Array) -> Array:
        """(age/scale)^(shape − 1)."""
        logs = np.log(np.maximum(ages / self.scale, TINY)) * (self.shape - 1)
        return np.exp(np.minimum(logs, _LOG_MOST_GROWTH))

    def _events(self, ages: Array) -> Array:
        """G: how many failures and repairs would come by each age, if both were possible at all times."""
        return self.exposure(ages) + self.repair_rate * ages

    def _ages(self, times: Array, anchors: Array | None) -> tuple[Array, Array]:
        """At each time: how many overhauls are done, and the age."""
        if self.overhaul_interval is None:
            return np.zeros(len(times)), times
        if anchors is None:
            anchors = times * (1 - TOLERANCE)
        overhauls = np.maximum(np.ceil(anchors / self.overhaul_interval) - 1, 0)
        return overhauls, np.maximum(times - overhauls * self.overhaul_interval, 0.0)

    def _last_event(self, ages: Array) -> Chance:
        """The two integrals: the last event of this cycle has been a repair; and it has been a failure."""
        integrals = np.empty((2, len(ages)))
        for piece in pieces(len(ages), _AGES_AT_ONCE):
            failures = self.exposure(ages[piece])[:, None]
            repairs = self.repair_rate * ages[piece, None]

            # Look back by a share of the age. G is convex, so it has since grown by at least that share of G(a).
            reach = _FORGOTTEN / np.maximum(failures + repairs, _FORGOTTEN)
            back = np.minimum(reach * _NODES, _BELOW_ONE)
            log_younger = np.log1p(-back)
            nothing_since = np.exp(failures * np.expm1(self.shape * log_younger) - repairs * back) * reach

            failing = self.shape * failures * np.exp((self.shape - 1) * log_younger)
            integrals[0, piece] = (repairs * nothing_since) @ _WEIGHTS
            integrals[1, piece] = (failing * nothing_since) @ _WEIGHTS
        return Chance(*integrals)

    def _after_overhauls(self, overhauls: Array) -> Chance:
        """The part is up just after so many overhauls. Each cycle adds a term of a geometric series."""
        if self.overhaul_interval is None:
            return Chance.of_failure(np.zeros(len(overhauls)))
        cycle = np.array([self.overhaul_interval])
        events = np.maximum(self._events(cycle), TINY)
        last_event = self._last_event(cycle)
        never_changed, changed = Chance.of_hazard(events * overhauls)
        cycles_that_count = changed / -np.expm1(-events)
        return Chance(never_changed + last_event.good * cycles_that_count, last_event.bad * cycles_that_count)
