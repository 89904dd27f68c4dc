"""Bounds of the execution time, and of the chance to miss a deadline.

A task's time is its work over the speed of the units that are up. The two are independent, so each is bounded on its
own: the work by the lightest versions that a node can still get, and the speed by the solver's table of the pool.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from ...evaluators.base import Array, Chance
from ...evaluators.rounding import TINY
from ...evaluators.ufunction import in_parts
from ...problems.metrics.batch import Batch
from ...problems.metrics.bound import (
    MOST_HAZARD,
    ROUNDING,
    Bound,
    LinearBounds,
    ModuleOptions,
    Outlook,
    Pool,
    SeriesBound,
    Unfinished,
    either,
)
from ...problems.system import Subsystem, System
from ..system.questions import one_run, one_timed_run
from ..system.scenario import has_units
from ..system.timing import time_distribution, work_distribution
from .module import least_wrong, lightest_stages, with_series_parts
from .one_case import ONE_RUN, OneCaseBounds
from .options import finite_hazard

_TIMED_RUN = OneCaseBounds(one_timed_run)
_SPARE_STEPS = 24
"""The amounts of spare time that are tabulated, evenly from none to the whole deadline."""
_BEYOND_TIES = 1e-11
"""Times within the evaluators' tolerance are one. This relative margin is ten times that."""
_STEEP = 1e9
"""The slope of a linear bound that stands for a wall."""
_LEAST_SPEED = 1e-200
"""With no speed at all, a time is huge and still finite."""

WorkSummary = Callable[[Array, Array], Array]
"""Takes the work and the shares of `least_work`, and gives one amount of work for each node."""


def least_work(nodes: Unfinished) -> Array:
    """Nodes × 2 × stages: the work that a right answer may take, and the share of right answers that take it.

    While slots are free, or fixed parts or groups could shift those shares, the first m answers are taken as right.
    """
    batch = nodes.batch
    if nodes.free_slots.any() or batch.subsystem.fixed_on_offer.any() or len(batch.subsystem.own_groups):
        work = lightest_stages(nodes)[:, 0]
        return np.stack([work, np.ones(len(work))], axis=1)[..., None]

    scenario = one_run(batch.system)[0]
    pmf = work_distribution(batch, scenario, None, np.arange(len(batch)), batch.members, nodes.m).pmf
    answers = np.maximum(pmf.probabilities.sum(axis=1, keepdims=True), TINY)
    return np.stack([pmf.values, pmf.probabilities / answers], axis=1)


def _least_late_or_wrong(whole: bool, outlook: Outlook) -> Array:
    """For each node: P(fails) ≥ either(P(wrong), Σ share of a stage × P(the units are too slow for its work))."""
    system = outlook.subsystem.system
    work, shares = outlook.of_chosen(least_work).swapaxes(0, 1)
    too_slow = outlook.too_slow(_TIMED_RUN.pool, work / (system.spec.deadline or np.inf))
    late = np.einsum("bk,bk->b", shares, too_slow)[:, None]
    wrong = least_wrong(outlook, ONE_RUN.cases, system.related)
    return with_series_parts(outlook, ONE_RUN.cases, whole, either(late, wrong))[:, 0]


def _spare_time_features(batch: Batch, options: Array) -> Array:
    """Features × those options; see `SpareTime`."""
    batch = batch.take(options)
    deadline = batch.system.spec.deadline or np.inf
    pmf = time_distribution(batch, one_run(batch.system)[0], None)
    no_answer = Chance(*batch.value("reliability")).bad

    soonest = np.minimum(pmf.values[:, 0], 2 * deadline)  # any time past the deadline is as bad, and this is finite
    limits = (soonest[:, None] + np.linspace(0, deadline, _SPARE_STEPS)) * (1 + _BEYOND_TIES)
    done, late = pmf.split(np.arange(len(batch))[:, None], limits)
    hazards = finite_hazard(Chance(done, np.minimum(no_answer[:, None] + late, 1.0)))
    hazards[:, 0] = MOST_HAZARD  # no spare time at all: the deadline is strict
    return np.where(has_units(batch), np.vstack([soonest, hazards.T]), np.nan)


class SpareTime(SeriesBound):
    """In series: P(all on time) ≤ Π P(a module is done within its least time + the system's spare time).

    The spare time is the deadline less the sum of the least times. Even if all other modules are at their fastest, each
    must be done within that, and the modules are independent. It is the slack of a critical-path analysis.

    An option's first feature is its least time. The others are its hazards of not being done within each of some
    amounts of spare time after that.
    """

    scale = "hazard"

    def __init__(self, options: ModuleOptions) -> None:
        self.deadline = options.system.spec.deadline or np.inf
        self.features = [
            in_parts(partial(_spare_time_features, batch), np.arange(len(batch))).T for batch in options.batches
        ]

    def _column(self, soonest: Array) -> Array:
        """That of the first tabulated amount of spare time that is no less than what the modules can have."""
        spare_share = 1 - soonest * (1 - _BEYOND_TIES) / self.deadline
        step = np.ceil(spare_share * (_SPARE_STEPS - 1))
        return 1 + np.clip(step, 0, _SPARE_STEPS - 1).astype(int)

    def lower_bound(self, summed: Array) -> Array:
        return summed[np.arange(len(summed)), self._column(summed[:, 0])]

    def linear_bounds(self, low: Array, high: Array, is_goal: bool) -> LinearBounds:
        pick = np.eye(1 + _SPARE_STEPS)
        with_most_spare_time = pick[self._column(low[0])] * ROUNDING
        if is_goal:
            return LinearBounds(with_most_spare_time[None], np.zeros(1))
        # This is negative while the least times fit the deadline. Once they do not, failure is certain.
        wall = pick[0] * _STEEP / self.deadline
        return LinearBounds(np.array([with_most_spare_time, wall]), np.array([0.0, -_STEEP * (1 + _BEYOND_TIES)]))


def deadline_bound(system: System, whole: bool) -> Bound:
    """That of the chance to have no right answer before the deadline."""
    return Bound(
        in_module=partial(_least_late_or_wrong, whole),
        cases=(ONE_RUN.cases,),
        pools=(_TIMED_RUN.pool,),
        in_series=_TIMED_RUN.in_series if system.fixed.optional.any() or system.has_groups else SpareTime,
    )


def _pool_with_speeds(subsystem: Subsystem, n: int) -> Pool:
    return ONE_RUN.pool(subsystem, n)._replace(speeds=subsystem.column("hardware", "speed"))


def _least_time(summary: WorkSummary, outlook: Outlook) -> Array:
    """For each node: time ≥ least work / top speed, since no task is done sooner than with every unit up."""
    work, shares = outlook.of_chosen(least_work).swapaxes(0, 1)
    return summary(work, shares) / np.maximum(outlook.top_speed(_pool_with_speeds), _LEAST_SPEED)


def time_bound(summary: WorkSummary) -> Bound:
    """That of the least, the mean or the most time, by one of the three summaries below."""
    return Bound(in_module=partial(_least_time, summary), pools=(_pool_with_speeds,))


def first_stage(work: Array, shares: Array) -> Array:
    return work[:, 0]


def mean_stage(work: Array, shares: Array) -> Array:
    return (work * shares).sum(axis=1)


def last_stage(work: Array, shares: Array) -> Array:
    return (work * (shares > 0)).max(axis=1)
