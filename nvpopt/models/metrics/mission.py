"""Runs and missions under an operational profile."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from ...evaluators.base import Array, Chance, distinct_rows
from ...evaluators.mission import Outcomes
from ...problems.metrics.batch import Batch
from ...problems.metrics.bound import Bound, CasesOf, Outlook
from ...problems.metrics.definition import Definition, Function, Model
from ...problems.metrics.metric import Metric, Value, all_but
from ...problems.metrics.presentation import Birnbaum, Curve, CurveKind, Failure, Play, Presentation, Role
from ...problems.system import Subsystem
from ..bounds import mission as floors
from ..parts.profile import mission_of, periods, run_time_of

_NEEDS = ("profile", "deadline")
_KINDS = ("timing_failure_probability", "functional_failure_probability", "no_majority_probability")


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
    mean, variance = _with_majority(batch, 2, run_time_of(batch.subsystem).moments)
    return {"mean_run_time": mean, "run_time_variance": variance}


def mean_times(batch: Batch) -> dict[str, Value]:
    cycle = batch.system.spec.run_period or batch.metric("mean_run_time")
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        return {
            "mttf": cycle / batch.metric("run_failure_probability"),
            "mean_time_to_timing_failure": cycle / batch.metric("timing_failure_probability"),
        }


def survival(subsystem: Subsystem, members: Array, m: int, t: float) -> Chance:
    """The mission reliability at t of designs of one shape."""
    run = mission_of(subsystem).outcomes(members, m, subsystem.system.related).chance
    if subsystem.spec.run_period:
        return Chance.of_hazard(np.minimum(run.hazard(), 1e3) * periods(subsystem, t))
    run_time = run_time_of(subsystem)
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
    run_time, never = run_time_of(subsystem), Chance.of_failure(np.zeros(members.shape[1]))
    return [run_time.missions(members, m, run_time.moments(members, m), never, t).runs]


def successful_runs(batch: Batch) -> Array:
    subsystem = batch.subsystem
    if subsystem.spec.run_period:
        runs = periods(subsystem, batch.system.mission_time)
    else:
        runs = _with_majority(batch, 1, partial(_remembered, subsystem, "runs ended", _runs_ended))[0]
    return Chance(*batch.value("run_failure_probability")).good * (1 + runs)


def _if_defined(floor: Callable[[Outlook], Any], outlook: Outlook) -> Any:
    return floor(outlook) if 2 * outlook.m > outlook.n else np.nan


def _define(
    function: Function,
    name: str,
    meaning: str,
    floor: Callable[[Outlook], Any],
    channels: CasesOf | None = None,
    presentation: Presentation = Presentation(),  # noqa: B008
    **more: Any,
) -> Definition:
    keys: dict[str, Any] = {"unit": "probability", "needs": _NEEDS, "ignores": all_but("profile", "all", "voter")}
    metric = Metric(name, meaning, may_be_undefined=True, **keys | more)
    bound = Bound(in_module=partial(_if_defined, floor), cases=(channels,) if channels else ())
    return Definition(metric, function, MODEL, bound, nines=function is mean_times, presentation=presentation)


_LONG: dict[str, Any] = {"better": "higher", "needs": (*_NEEDS, "mission_time")}
_MEAN_TIME: dict[str, Any] = {"better": "higher", "unit": "time"}

DEFINITIONS = [
    _define(
        per_run,
        "run_failure_probability",
        "one run fails: the sum of the next three",
        floors.least_failing,
        floors.right_in_time,
        presentation=Presentation(
            role=Role.BY_CATEGORY, wider="service_unreliability", play=Play.RUNS, birnbaum=Birnbaum(1e-8), headline=True
        ),
    ),
    _define(
        per_run,
        "timing_failure_probability",
        "fewer than m versions finish by the deadline",
        floors.least_late,
        floors.in_time,
    ),
    _define(
        per_run,
        "functional_failure_probability",
        "m versions finish wrong, or a related fault spoils the run",
        floors.least_functional,
    ),
    _define(
        per_run,
        "no_majority_probability",
        "m versions finish, but neither m right nor m wrong",
        floors.least_without_majority,
    ),
    _define(
        run_times,
        "mean_run_time",
        "the mean time until m versions finish, cut at the deadline",
        floors.shortest_run,
        unit="time",
        ignores=(),
    ),
    _define(run_times, "run_time_variance", "its variance", floors.least_variance, unit="time²", ignores=()),
    _define(
        mean_times,
        "mttf",
        "the mean time until a run fails",
        floors.longest_time_to_failure,
        floors.right_in_time,
        presentation=Presentation(
            title="mean time to failure",
            wider="mission_loss_probability",
            infinite_if_defined="mean_run_time",
            uses_keys=("deadline", "profile", "run_period", "related_faults"),
        ),
        **_MEAN_TIME,
    ),
    _define(
        mean_times,
        "mean_time_to_timing_failure",
        "the mean time until a run is late",
        floors.longest_time_to_lateness,
        floors.in_time,
        presentation=Presentation(infinite_if_defined="mean_run_time"),
        **_MEAN_TIME,
    ),
    _define(
        successful_runs,
        "successful_runs",
        "the expected number in a mission, with the one under way at its end",
        floors.most_successful_runs,
        floors.right_in_time,
        unit="count",
        **_LONG,
    ),
    _define(
        mission_reliability,
        "mission_reliability",
        "no run that ends within the mission fails",
        floors.least_mission_failure,
        floors.right_in_time,
        complement="mission_unreliability",
        presentation=Presentation(
            failure=Failure.MISSION,
            wider="mission_loss_probability",
            curve=Curve(
                CurveKind.MISSION, "The chance that some run has failed, over the mission", "mission unreliability"
            ),
            uses_keys=("mission_time",),
        ),
        **_LONG,
    ),
]
