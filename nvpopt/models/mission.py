"""Runs and missions under an operational profile."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from ..evaluators.base import TOLERANCE, Array, Chance, distinct_rows
from ..evaluators.distributions import Exponential
from ..evaluators.mission import Category, Mission, Outcomes
from ..evaluators.run_time import RunTime
from ..problems.batch import Batch
from ..problems.bound import QUADRATURE, ROUNDING, Bound, Channels, ChannelsOf, Outlook, either
from ..problems.definition import Definition, Function, Model
from ..problems.metric import Metric, Value, all_but
from ..problems.system import Subsystem, System, built_once

_NEEDS = ("profile", "deadline")
_KINDS = ("timing_failure_probability", "functional_failure_probability", "no_majority_probability")
_MOST_CATEGORIES = 16


@built_once
def profile_of(system: System) -> list[Category]:
    rows = system.spec.profile or []
    total = sum(row.probability for row in rows)
    return [
        Category(
            float(row.probability / total),
            row.time_to_failure.build() if row.time_to_failure else Exponential(row.failure_rate or 0.0),
            row.run_time.build() if row.run_time else Exponential(row.execution_rate or 0.0),
        )
        for row in rows
    ]


@built_once
def mission_of(subsystem: Subsystem) -> Mission:
    scales = subsystem.column("versions", "failure_scale"), subsystem.column("versions", "time_scale")
    return Mission(profile_of(subsystem.system), subsystem.spec.deadline or 0.0, *scales)


@built_once
def _run_time(subsystem: Subsystem) -> RunTime:
    return RunTime(mission_of(subsystem))


def _cautions(batch: Batch, optimised: bool) -> Iterator[str]:
    profile, mission = batch.system.spec.profile or [], mission_of(batch.subsystem)
    worse = ~mission.voting_helps()[0][batch.columns.versions.any(axis=0)].all(axis=0) & (mission.weights > 0)
    for row in np.flatnonzero(worse):
        yield (
            f"In run category {profile[row].name or row + 1} a version succeeds at most half of the time, "
            "so more such versions make things worse there."
        )


MODEL = Model(
    "mission",
    "Runs are independent, and so are the versions within a run category. "
    "A run's outcome is taken to be independent of its length.",
    effort=4,
    reads_hardware=False,
    cautions=_cautions,
)


def _with_majority(batch: Batch, fields: int, function: Callable[[Array, int], object]) -> Array:
    """`function(members, m)` for the designs with m > n/2. Versions with the same scales count as one kind."""
    mission = mission_of(batch.subsystem)
    scales = mission.failure_scale + 1j * mission.time_scale
    _, first, kind = np.unique(scales, return_index=True, return_inverse=True)

    def group(_: Array, members: Array, m: int) -> Array | None:
        if 2 * m <= len(members):
            return None
        kinds = np.sort(first[kind][members], axis=0)
        distinct, shared = distinct_rows(kinds.T)
        return np.asarray(function(kinds[:, distinct], m))[:, shared]

    return batch.per_shape(fields, group)


def per_run(batch: Batch) -> dict[str, Value]:
    figures = _with_majority(batch, 4, partial(mission_of(batch.subsystem).outcomes, related=batch.system.related))
    values: dict[str, Value] = {"run_failure_probability": Outcomes(*figures).chance}
    for index, name in enumerate(_KINDS, 1):
        values[name] = Chance(np.delete(figures, index, axis=0).sum(axis=0), figures[index]).tidy()
    return values


def run_times(batch: Batch) -> dict[str, Value]:
    mean, variance = _with_majority(batch, 2, _run_time(batch.subsystem).moments)
    return {"mean_run_time": mean, "run_time_variance": variance}


def mean_times(batch: Batch) -> dict[str, Value]:
    cycle = batch.system.spec.run_period or batch.metric("mean_run_time")
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        return {
            "mttf": cycle / batch.metric("run_failure_probability"),
            "mean_time_to_timing_failure": cycle / batch.metric("timing_failure_probability"),
        }


def _periods(subsystem: Subsystem, t: Any) -> Array:
    """With `run_period`: the number of runs whose period is over by t."""
    return np.floor(np.asarray(t) / subsystem.spec.run_period * (1 + TOLERANCE))


def survival(subsystem: Subsystem, members: Array, m: int, t: float) -> Chance:
    """The mission reliability at t of designs of one shape."""
    run = mission_of(subsystem).outcomes(members, m, subsystem.system.related).chance
    if subsystem.spec.run_period:
        return Chance.of_hazard(np.minimum(run.hazard(), 1e3) * _periods(subsystem, t))
    run_time = _run_time(subsystem)
    return run_time.missions(members, m, run_time.moments(members, m), run, t).survives


def _remembered(subsystem: Subsystem, name: str, function: Callable[..., object], members: Array, m: int) -> Array:
    """A short mission takes a Fourier transform for each design, so results are kept."""
    known, keys = subsystem.memo.setdefault(name, {}), [(m, column.tobytes()) for column in members.T]
    if len(known) > 100_000:
        known.clear()
    if fresh := [index for index, key in enumerate(keys) if key not in known]:
        found = function(subsystem, members[:, fresh], m, subsystem.system.mission_time)
        known.update(zip([keys[index] for index in fresh], np.asarray(found).T, strict=True))
    return np.array([known[key] for key in keys]).T


def mission_reliability(batch: Batch) -> Chance:
    return Chance(*_with_majority(batch, 2, partial(_remembered, batch.subsystem, "survival", survival)))


def _runs_ended(subsystem: Subsystem, members: Array, m: int, t: float) -> list[Array]:
    run_time, never = _run_time(subsystem), Chance.of_failure(np.zeros(members.shape[1]))
    return [run_time.missions(members, m, run_time.moments(members, m), never, t).runs]


def successful_runs(batch: Batch) -> Array:
    subsystem = batch.subsystem
    if subsystem.spec.run_period:
        runs = _periods(subsystem, batch.system.mission_time)
    else:
        runs = _with_majority(batch, 1, partial(_remembered, subsystem, "runs ended", _runs_ended))[0]
    return Chance(*batch.value("run_failure_probability")).good * (1 + runs)


def by_category(subsystem: Subsystem, versions: Chance) -> Channels:
    """A channel for each run category, or for those that hold most of the failures. `versions` is rows × categories."""
    weights = mission_of(subsystem).weights
    worst = np.argsort(-weights * versions.bad.mean(axis=0) ** 2, kind="stable")[:_MOST_CATEGORIES]
    return Channels(versions.take((slice(None), None, worst)), weights[worst])


def _right_in_time(subsystem: Subsystem) -> Channels:
    right, wrong, late = mission_of(subsystem).versions
    return by_category(subsystem, Chance(right, wrong + late))


def _in_time(subsystem: Subsystem) -> Channels:
    right, wrong, late = mission_of(subsystem).versions
    return by_category(subsystem, Chance(right + wrong, late))


def _least_failing(outlook: Outlook) -> Array:
    return either(outlook.subsystem.system.related.common(outlook.n).bad, outlook.mean_tail(_right_in_time))


def _least_late(outlook: Outlook) -> Array:
    return outlook.mean_tail(_in_time)


def _longest_cycle(outlook: Outlook) -> float:
    """No design's runs start further apart, on average, than those of n copies of the slowest version."""
    subsystem, key = outlook.subsystem, ("longest cycle", outlook.n, outlook.m)
    if subsystem.spec.run_period:
        return subsystem.spec.run_period
    if key not in subsystem.memo:
        slowest = np.full((outlook.n, 1), mission_of(subsystem).time_scale.argmax())
        subsystem.memo[key] = _run_time(subsystem).moments(slowest, outlook.m).mean[0]
    return subsystem.memo[key]


def _longest_time_to(least_chance: Callable[[Outlook], Array], outlook: Outlook) -> Array:
    with np.errstate(divide="ignore", over="ignore"):
        return _longest_cycle(outlook) / (least_chance(outlook) * QUADRATURE)


def _least_mission_failure(outlook: Outlook) -> Array:
    """By Wald's identity, the odds of a failure by t are at least q·(t/mean − 1)."""
    subsystem, t = outlook.subsystem, outlook.subsystem.system.mission_time
    runs = _periods(subsystem, t) if subsystem.spec.run_period else max(t / _longest_cycle(outlook) - 1, 0)
    odds = _least_failing(outlook) * runs * QUADRATURE
    return odds / (1 + odds) * ROUNDING


def _if_defined(floor: Callable[[Outlook], Any], outlook: Outlook) -> Any:
    return floor(outlook) if 2 * outlook.m > outlook.n else np.nan


def _define(
    function: Function,
    name: str,
    meaning: str,
    floor: Callable[[Outlook], Any] = lambda _: 0.0,
    channels: ChannelsOf | None = None,
    **more: Any,
) -> Definition:
    keys: dict[str, Any] = {"unit": "probability", "needs": _NEEDS, "ignores": all_but("profile", "all", "voter")}
    metric = Metric(name, meaning, may_be_undefined=True, **keys | more)
    bound = Bound(floor=partial(_if_defined, floor), channels=(channels,) if channels else ())
    return Definition(metric, function, MODEL, bound, nines=function is mean_times)


_LONG: dict[str, Any] = {"better": "higher", "needs": (*_NEEDS, "mission_time")}
_MEAN_TIME: dict[str, Any] = {"better": "higher", "unit": "time"}

DEFINITIONS = [
    _define(
        per_run, "run_failure_probability", "one run fails: the sum of the next three", _least_failing, _right_in_time
    ),
    _define(
        per_run, "timing_failure_probability", "fewer than m versions finish by the deadline", _least_late, _in_time
    ),
    _define(per_run, "functional_failure_probability", "m versions finish wrong, or a related fault spoils the run"),
    _define(per_run, "no_majority_probability", "m versions finish, but neither m right nor m wrong"),
    _define(
        run_times,
        "mean_run_time",
        "the mean time until m versions finish, cut at the deadline",
        unit="time",
        ignores=(),
    ),
    _define(run_times, "run_time_variance", "its variance", unit="time²", ignores=()),
    _define(
        mean_times,
        "mttf",
        "the mean time until a run fails",
        partial(_longest_time_to, _least_failing),
        _right_in_time,
        **_MEAN_TIME,
    ),
    _define(
        mean_times,
        "mean_time_to_timing_failure",
        "the mean time until a run is late",
        partial(_longest_time_to, _least_late),
        _in_time,
        **_MEAN_TIME,
    ),
    _define(
        successful_runs,
        "successful_runs",
        "the expected number in a mission, with the one under way at its end",
        lambda _: np.inf,
        unit="count",
        **_LONG,
    ),
    _define(
        mission_reliability,
        "mission_reliability",
        "no run that ends within the mission fails",
        _least_mission_failure,
        _right_in_time,
        complement="mission_unreliability",
        **_LONG,
    ),
]
