"""Execution time on shared hardware."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ..evaluators.base import Array, Chance, distinct_rows
from ..evaluators.execution_time import Work, execution_time, speed_pmf, stage_work, time_pmf, within_deadline, work_pmf
from ..evaluators.ufunction import UFunction, in_parts
from ..problems.batch import Batch
from ..problems.bound import (
    MOST_HAZARD,
    ROUNDING,
    Bound,
    ModuleOptions,
    Outlook,
    Pool,
    Rows,
    SeriesBound,
    Unfinished,
    either,
)
from ..problems.definition import Condition, Definition, Model
from ..problems.metric import Metric, Value
from ..problems.needs import Lack
from ..problems.system import Subsystem
from .vote import IGNORES, least_wrong, one_run, vote_cautions

MODEL = Model(
    "execution time",
    "The running versions share the speed of all working units equally and without overhead. "
    "A unit is up or down for the whole of a task. A task that ends exactly at the deadline is late.",
    effort=5,
    cautions=vote_cautions,
)
_SPARE_STEPS = 24


def work_of(subsystem: Subsystem, members: Array, m: int) -> Work:
    """The work distribution of designs of one shape, computed once for each set of versions."""
    first, shared = distinct_rows(members.T)
    sets, related = members[:, first], subsystem.system.related
    work = work_pmf(subsystem.versions.take(sets), subsystem.column("versions", "complexity")[sets], m, related)
    return Work(work.pmf.take(shared), work.wrong[shared], work.least[shared], work.most[shared])


def time_distribution(batch: Batch) -> UFunction:
    """The execution-time pmf of each design of one module."""
    subsystem = batch.subsystem
    values, mass = np.ones((len(batch), len(batch.members))), np.zeros((len(batch), len(batch.members)))
    for rows, members, m in batch.shapes():
        pmf = work_of(subsystem, members, m).pmf
        values[rows, : len(members) - m + 1], mass[rows, : len(members) - m + 1] = pmf.values, pmf.probabilities
    speed = speed_pmf(batch.columns.hardware, subsystem.column("hardware", "speed"), subsystem.units)
    return time_pmf(UFunction(values, mass), speed)


def _of_one_module(batch: Batch) -> dict[str, Value]:
    subsystem, units = batch.subsystem, batch.columns.hardware

    def group(rows: Array, members: Array, m: int) -> list[Array]:
        speeds, deadline = subsystem.column("hardware", "speed"), subsystem.spec.deadline or np.inf
        timing = execution_time(work_of(subsystem, members, m), units[rows], speeds, subsystem.units, deadline)
        return [*timing.on_time, timing.expected, timing.least, timing.most]

    good, bad, expected, least, most = np.where(units.any(axis=1), batch.per_shape(5, group), np.nan)
    return {"deadline_reliability": Chance(good, bad), "expected_time": expected, "min_time": least, "max_time": most}


def _in_series(batch: Batch, rows: Array) -> Array:
    chosen = batch.take(rows)
    pmfs = [time_distribution(module.distinct[0]).take(module.distinct[1]) for module in chosen.modules]
    on_time = within_deadline(pmfs, Chance(*chosen.value("reliability")), batch.system.spec.deadline or np.inf)
    has_units = np.all([module.columns.hardware.any(axis=1) for module in chosen.modules], axis=0)
    return np.where(has_units, on_time, np.nan)


def timing(batch: Batch) -> dict[str, Value]:
    if len(batch.modules) == 1:
        return _of_one_module(batch)
    return {"deadline_reliability": Chance(*in_parts(partial(_in_series, batch), np.arange(len(batch))))}


def pool_with_speeds(subsystem: Subsystem, n: int) -> Pool:
    return Pool(subsystem.units, subsystem.column("hardware", "speed"))


def pool_for_deadline(subsystem: Subsystem, n: int) -> Pool:
    heaviest = np.sort(np.repeat(subsystem.column("versions", "complexity"), subsystem.space.software.high))[-n:]
    return pool_with_speeds(subsystem, n)._replace(most_speed=heaviest.sum() / (subsystem.spec.deadline or np.inf))


def least_work(branches: Unfinished) -> Array:
    """Branches × 2 × stages: the work that a right answer may take, and the share of right answers that take it.

    While slots are free, they are filled with the lightest versions left, and the first m answers are taken as right.
    """
    subsystem, members, n = branches.batch.subsystem, branches.batch.members, branches.n
    if not branches.free_slots.any():
        pmf = work_of(subsystem, members, branches.m).pmf
        shares = pmf.probabilities / np.maximum(pmf.probabilities.sum(axis=1, keepdims=True), 1e-300)
        return np.stack([pmf.values, shares], axis=1)
    complexity, row = subsystem.column("versions", "complexity"), branches.open_row
    lightest = np.sort(np.repeat(complexity[row:], subsystem.space.software.high[row:]))[:n]
    filled = np.append(lightest, [0.0] * n)[np.maximum(np.arange(n)[:, None] - (n - branches.free_slots), 0)]
    filled[: len(members)] = np.where(members >= 0, complexity[members], filled[: len(members)])
    work = stage_work(np.sort(filled, axis=0))[branches.m - 1]
    return np.stack([work, np.ones(len(work))], axis=1)[..., None]


def _deadline_floor(outlook: Outlook) -> Array:
    work, shares = outlook.of_chosen(least_work).swapaxes(0, 1)
    slow = outlook.too_slow(pool_for_deadline, work / (outlook.subsystem.spec.deadline or np.inf))
    wrong = least_wrong(outlook, one_run, outlook.subsystem.system.related)[:, 0]
    return either(np.einsum("bk,bk->b", shares, slow), wrong)


def _time_floor(summary: Callable[[Array, Array], Array], outlook: Outlook) -> Array:
    """No task is done sooner than with every unit up."""
    work = summary(*outlook.of_chosen(least_work).swapaxes(0, 1))
    return work / np.maximum(outlook.top_speed(pool_with_speeds), 1e-200)


def _spare_time_features(batch: Batch, rows: Array) -> Array:
    batch = batch.take(rows)
    pmf, failed = time_distribution(batch), Chance(*batch.value("reliability")).bad
    deadline = batch.system.spec.deadline or np.inf
    soonest = np.minimum(pmf.values[:, 0], 2 * deadline)
    limits = (soonest[:, None] + np.linspace(0, deadline, _SPARE_STEPS)) * (1 + 1e-11)
    done, late = pmf.split(np.arange(len(rows))[:, None], limits)
    hazards = np.minimum(Chance(done, np.minimum(failed[:, None] + late, 1.0)).hazard(), MOST_HAZARD)
    hazards[:, 0] = MOST_HAZARD  # no spare time at all: the deadline is strict
    return np.where(batch.columns.hardware.any(axis=1), np.vstack([soonest, hazards.T]), np.nan)


class SpareTime(SeriesBound):
    """Even if all other modules are at their fastest, each must be done within the time that this leaves to spare.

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
        share = 1 - soonest * (1 - 1e-11) / self.deadline
        return 1 + np.clip(np.ceil(share * (_SPARE_STEPS - 1)), 0, _SPARE_STEPS - 1).astype(int)

    def floor(self, summed: Array) -> Array:
        return summed[np.arange(len(summed)), self._column(summed[:, 0])]

    def rows(self, low: Array, high: Array, is_goal: bool) -> Rows:
        # The second row is negative while the least times fit the deadline. Once they do not, failure is certain.
        steep, unit = 1e9, np.eye(1 + _SPARE_STEPS)
        weights = np.array([unit[self._column(low[0])] * ROUNDING, unit[0] * steep / self.deadline])
        return Rows(weights[: 2 - is_goal], np.array([0.0, -steep * (1 + 1e-11)])[: 2 - is_goal])


def _has_pool(subsystem: Subsystem, whole: bool) -> Iterator[Lack]:
    if subsystem.lanes:
        yield Lack(None, "a shared pool of hardware, and lanes are none. Remove 'lanes' or this metric.")


_NEEDS = ("versions.reliability", "versions.complexity", "hardware.speed")
_POOLED = (Condition("no lanes", _has_pool),)


def _time(name: str, meaning: str, summary: Callable[[Array, Array], Array]) -> Definition:
    metric = Metric(name, meaning, "time", needs=_NEEDS, across="sum", may_be_undefined=True)
    bound = Bound(floor=partial(_time_floor, summary), pools=(pool_with_speeds,))
    return Definition(metric, timing, MODEL, bound, _POOLED)


def _first_stage(work: Array, shares: Array) -> Array:
    return work[:, 0]


def _mean_stage(work: Array, shares: Array) -> Array:
    return (work * shares).sum(axis=1)


def _last_stage(work: Array, shares: Array) -> Array:
    return (work * (shares > 0)).max(axis=1)


DEFINITIONS = [
    Definition(
        Metric(
            "deadline_reliability",
            "R(θ*): a right answer strictly before the deadline",
            "probability",
            "higher",
            (*_NEEDS, "deadline"),
            "joint",
            "deadline_unreliability",
            IGNORES,
            may_be_undefined=True,
        ),
        timing,
        MODEL,
        Bound(floor=_deadline_floor, channels=(one_run,), pools=(pool_for_deadline,), in_series=SpareTime),
        _POOLED,
    ),
    _time("expected_time", "W: the mean execution time, given a right answer", _mean_stage),
    _time("min_time", "the shortest possible execution time", _first_stage),
    _time("max_time", "the longest possible execution time of a right answer", _last_stage),
]
