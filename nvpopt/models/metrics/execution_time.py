"""Execution time on shared hardware."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial, reduce

import numpy as np

from ...evaluators.base import Array, Chance, distinct_rows
from ...evaluators.copies import Copies
from ...evaluators.execution_time import Work, execution_time, work_pmf
from ...evaluators.ufunction import UFunction, in_parts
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
from ...problems.metrics.definition import Condition, Definition, Model
from ...problems.metrics.metric import Metric, Value
from ...problems.metrics.needs import Lack
from ...problems.metrics.presentation import Birnbaum, Curve, CurveKind, Presentation
from ...problems.system import Subsystem, System, built_once
from ..bounds.module import Snapshot, least_wrong, lightest_stages, with_series
from ..system.fixed_states import Lost, States, lost_with, over_states, series_chance
from ..system.scenario import Situation, live_units, time_distribution, versions_of
from .vote import IGNORES, ONE_RUN, one_run, vote_cautions

MODEL = Model(
    "execution time",
    "The running versions share the speed of all working units equally and without overhead. "
    "A unit is up or down for the whole of a task. A task that ends exactly at the deadline is late.",
    effort=5,
    cautions=vote_cautions,
)
_SPARE_STEPS = 24


@built_once
def _timed_run(system: System) -> list[Situation]:
    return [replace(one_run(system)[0], deadline=system.spec.deadline or np.inf)]


_TIMED_RUN = Snapshot(_timed_run)


def work_of(batch: Batch, lost: Lost | None, rows: Array, members: Array, m: int) -> Work:
    """The work distribution of designs of one shape, computed once for each set of versions."""
    first, shared = distinct_rows(members.T if lost is None else np.vstack([members, lost.versions[rows, members]]).T)
    sets, situation = members[:, first], one_run(batch.system)[0]
    alone, spared, starts = versions_of(batch, situation, lost, rows[first], sets)
    copies = Copies(alone.take((..., 0)), spared and spared.take((..., 0)), None if starts is None else starts[..., 0])
    work = work_pmf(copies, batch.subsystem.column("versions", "complexity")[sets], m, situation.related)
    return Work(work.pmf.take(shared), work.wrong[shared], work.least[shared], work.most[shared])


def _module_figures(batch: Batch, lost: Lost | None) -> Array:
    """The chance to be on time and to be not, that of a right answer, and the mean, least and most time of one."""
    subsystem, units = batch.subsystem, live_units(batch, lost)
    alone, spared = one_run(batch.system)[0].split_units(subsystem)

    def group(rows: Array, members: Array, m: int) -> list[Array]:
        speeds, deadline = subsystem.column("hardware", "speed"), subsystem.spec.deadline or np.inf
        timing = execution_time(work_of(batch, lost, rows, members, m), units[rows], speeds, alone, deadline, spared)
        return [*timing.on_time, timing.completes.good, timing.expected, timing.least, timing.most]

    return np.where(batch.columns.hardware.any(axis=1), batch.per_shape(6, group), np.nan)


def _over_fixed_parts(states: States) -> Array:
    """The same figures for all modules together. Only the states in which there can be an answer have times."""
    each = np.array([_module_figures(module, lost_with(module, states.down)) for module in states.batch.modules])
    (on_time, late), answers, times = each[0, :2], each[:, 2].prod(axis=0), each[:, 3:].sum(axis=0)
    if states.down is None:
        return np.array([on_time, late, answers, *times])[..., None]
    expected, least, most = np.where(states.weights[:, 0] * answers > 0, times, np.nan)
    means = states.mean(np.array([on_time, late, answers, np.nan_to_num(expected) * answers])[..., None])[..., 0]
    with np.errstate(invalid="ignore"):
        ends = np.fmin.reduceat(least, states.firsts), np.fmax.reduceat(most, states.firsts)
        return np.array([*means[:3], means[3] / means[2], *ends])[..., None]


def _figures(batch: Batch) -> Array:
    chances = one_run(batch.system)[0].fixed
    return over_states(batch, batch.system.fixed.optional, chances, None, _over_fixed_parts)[..., 0]


def _times(batch: Batch) -> dict[str, Value]:
    return dict(zip(("expected_time", "min_time", "max_time"), _figures(batch)[3:], strict=True))


def timing(batch: Batch) -> dict[str, Value]:
    if len(batch.modules) > 1:
        on_time = {"deadline_reliability": _TIMED_RUN.value(batch)}
        return on_time | _times(batch) if batch.system.fixed.shared.any() else dict(on_time)
    good, bad, _, expected, least, most = _figures(batch)
    in_series = series_chance(batch.system, one_run(batch.system)[0].fixed) if batch.whole else None
    chance = Chance(good, bad) if in_series is None else Chance(good, bad).both(in_series)
    return {"deadline_reliability": chance.tidy(), "expected_time": expected, "min_time": least, "max_time": most}


def execution_pmf(batch: Batch) -> UFunction:
    """The execution-time pmf of one design. It sums to the chance of a right answer."""
    situation, parts = one_run(batch.system)[0], list[UFunction]()

    def keep(states: States) -> Array:
        each = [time_distribution(own, situation, lost_with(own, states.down)) for own in states.batch.modules]
        pmf = reduce(UFunction.compose, each)
        parts.append(UFunction(pmf.values.reshape(1, -1), (pmf.probabilities * states.weights).reshape(1, -1)))
        return np.zeros((0, 1, 1))

    over_states(batch, batch.system.fixed.optional, situation.fixed, None, keep)
    in_series = series_chance(batch.system, situation.fixed)
    return UFunction(
        parts[0].values, parts[0].probabilities * (1.0 if in_series is None else in_series.good)
    ).collected()


def pool_with_speeds(subsystem: Subsystem, n: int) -> Pool:
    return ONE_RUN.pool(subsystem, n)._replace(speeds=subsystem.column("hardware", "speed"))


def least_work(branches: Unfinished) -> Array:
    """Branches × 2 × stages: the work that a right answer may take, and the share of right answers that take it.

    While slots are free, or fixed parts could shift those shares, the first m answers are taken as right.
    """
    batch = branches.batch
    if not branches.free_slots.any() and not batch.subsystem.fixed_on_offer.any():
        pmf = work_of(batch, None, np.arange(len(batch)), batch.members, branches.m).pmf
        shares = pmf.probabilities / np.maximum(pmf.probabilities.sum(axis=1, keepdims=True), 1e-300)
        return np.stack([pmf.values, shares], axis=1)
    work = lightest_stages(branches)[:, 0]
    return np.stack([work, np.ones(len(work))], axis=1)[..., None]


def _deadline_floor(whole: bool, outlook: Outlook) -> Array:
    work, shares = outlook.of_chosen(least_work).swapaxes(0, 1)
    slow = outlook.too_slow(_TIMED_RUN.pool, work / (outlook.subsystem.spec.deadline or np.inf))
    wrong = least_wrong(outlook, ONE_RUN.channels, outlook.subsystem.system.related)
    late = np.einsum("bk,bk->b", shares, slow)[:, None]
    return with_series(outlook, ONE_RUN.channels, whole, either(late, wrong))[:, 0]


def _with_deadline_bound(definition: Definition, system: System, whole: bool) -> Definition:
    in_series = _TIMED_RUN.in_series if system.fixed.optional.any() else SpareTime
    bound = Bound(
        in_module=partial(_deadline_floor, whole),
        cases=(ONE_RUN.channels,),
        pools=(_TIMED_RUN.pool,),
        in_series=in_series,
    )
    definition = replace(definition, bound=bound)
    return definition.for_each_module() if system.has_structure else definition


def _across_modules(definition: Definition, system: System, whole: bool) -> Definition:
    """Times add only in series. Given a right answer, modules that share a fixed part are no longer independent."""
    if system.has_structure:
        return definition.for_each_module()
    return (
        replace(definition, metric=replace(definition.metric, across="joint"))
        if system.fixed.shared.any()
        else definition
    )


def _time_floor(summary: Callable[[Array, Array], Array], outlook: Outlook) -> Array:
    """No task is done sooner than with every unit up."""
    work = summary(*outlook.of_chosen(least_work).swapaxes(0, 1))
    return work / np.maximum(outlook.top_speed(pool_with_speeds), 1e-200)


def _spare_time_features(batch: Batch, rows: Array) -> Array:
    batch = batch.take(rows)
    pmf, failed = time_distribution(batch, one_run(batch.system)[0], None), Chance(*batch.value("reliability")).bad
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

    def lower_bound(self, summed: Array) -> Array:
        return summed[np.arange(len(summed)), self._column(summed[:, 0])]

    def linear_bounds(self, low: Array, high: Array, is_goal: bool) -> LinearBounds:
        # The second row is negative while the least times fit the deadline. Once they do not, failure is certain.
        steep, unit = 1e9, np.eye(1 + _SPARE_STEPS)
        weights = np.array([unit[self._column(low[0])] * ROUNDING, unit[0] * steep / self.deadline])
        return LinearBounds(weights[: 2 - is_goal], np.array([0.0, -steep * (1 + 1e-11)])[: 2 - is_goal])


def _has_pool(subsystem: Subsystem, whole: bool) -> Iterator[Lack]:
    if subsystem.lanes:
        yield Lack(None, "a shared pool of hardware, and lanes are none. Remove 'lanes' or this metric.")


_NEEDS = ("versions.reliability", "versions.complexity", "hardware.speed")
_POOLED = (Condition("no lanes", _has_pool),)


def _time(name: str, meaning: str, summary: Callable[[Array, Array], Array], presentation: Presentation) -> Definition:
    metric = Metric(name, meaning, "time", needs=_NEEDS, across="sum", may_be_undefined=True)
    bound = Bound(in_module=partial(_time_floor, summary), pools=(pool_with_speeds,))
    return Definition(metric, timing, MODEL, bound, _POOLED, _across_modules, presentation=presentation)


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
            "a run gives a right answer strictly before the deadline",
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
        conditions=_POOLED,
        adapt=_with_deadline_bound,
        presentation=Presentation(
            wider="service_unreliability", birnbaum=Birnbaum(1e-11), headline=True, uses_keys=("deadline",)
        ),
    ),
    _time(
        "expected_time",
        "the mean execution time, given a right answer",
        _mean_stage,
        Presentation(
            title="mean execution time",
            curve=Curve(
                CurveKind.EXECUTION_TIME,
                "The chance that a run has no right answer yet, as it goes on",
                "chance of no right answer",
                limited_by="deadline_unreliability",
            ),
            missed_if_absent=True,
        ),
    ),
    _time(
        "min_time", "the shortest possible execution time", _first_stage, Presentation(title="shortest execution time")
    ),
    _time(
        "max_time",
        "the longest possible execution time of a right answer",
        _last_stage,
        Presentation(title="longest execution time"),
    ),
]
