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
from ...problems.metrics.sharing import Reads, once_each
from ...problems.system import Subsystem, built_once
from ..bounds import mission as bounds
from ..parts.profile import mission_of, periods, run_time_of
from ..system.mission import CERTAIN_HAZARD
from .conditions import PLAIN_VOTE

_NEEDS = ("profile", "deadline")
_FAILED_OUTCOMES = ("timing_failure_probability", "functional_failure_probability", "no_majority_probability")


def _cautions(batch: Batch, optimised: bool) -> Iterator[str]:
    profile = batch.system.spec.profile or []
    mission = mission_of(batch.subsystem)
    in_use = batch.columns.versions.any(axis=0)
    voting_helps = mission.voting_helps()[0][in_use].all(axis=0)
    for row in np.flatnonzero(~voting_helps & (mission.weights > 0)):
        yield (
            f"In run category {profile[row].name or row + 1} a version succeeds at most half of the time, "
            "so more such versions make things worse there."
        )


MODEL = Model(
    "mission",
    "Runs are independent, and so are the versions within a run category. "
    "A run's outcome is taken to be independent of its length.",
    effort=4,
    reads=Reads.VERSIONS | Reads.VOTES,
    cautions=_cautions,
)


@built_once
def _stand_ins(subsystem: Subsystem) -> Array:
    """For each row, the first with the same scales. Such versions are alike here, so that one stands for all."""
    mission = mission_of(subsystem)
    both_scales = mission.failure_scale + 1j * mission.time_scale
    _, first_rows, scales_of_row = np.unique(both_scales, return_index=True, return_inverse=True)
    return first_rows[scales_of_row]


def _with_majority(batch: Batch, fields: int, function: Callable[[Array, int], object]) -> Array:
    """Fields × designs, from `function(members, m)`. It is NaN unless m > n/2."""

    def of_one_shape(designs: Array, members: Array, m: int) -> Array | None:
        if 2 * m <= len(members):
            return None
        members = np.sort(_stand_ins(batch.subsystem)[members], axis=0)
        examples, example_of = distinct_rows(members.T)
        return np.asarray(function(members[:, examples], m))[:, example_of]

    return batch.per_shape(fields, of_one_shape)


def _over_mission(batch: Batch, fields: int, function: Callable[[Subsystem, Array, int, float], object]) -> Array:
    """The same for a figure at the mission's end. That can take a Fourier transform for each design, so it is kept."""
    subsystem = batch.subsystem
    stand_ins = _stand_ins(subsystem)
    alike = batch.with_designs(batch.designs.copy())
    versions = alike.columns.versions
    for row in np.flatnonzero(stand_ins != np.arange(len(stand_ins))).tolist():
        versions[:, stand_ins[row]] += versions[:, row]
        versions[:, row] = 0

    def at_the_end(members: Array, m: int) -> object:
        return function(subsystem, members, m, subsystem.system.mission_time)

    return once_each(alike, MODEL.reads, function, lambda examples: _with_majority(examples, fields, at_the_end))


def per_run(batch: Batch) -> dict[str, Value]:
    outcomes_of = partial(mission_of(batch.subsystem).outcomes, related=batch.system.related)
    outcomes = _with_majority(batch, len(Outcomes._fields), outcomes_of)
    values: dict[str, Value] = {"run_failure_probability": Outcomes(*outcomes).chance}
    for index, name in enumerate(_FAILED_OUTCOMES, 1):
        any_other = np.delete(outcomes, index, axis=0).sum(axis=0)
        values[name] = Chance(any_other, outcomes[index]).tidy()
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
        return Chance.of_hazard(np.minimum(run.hazard(), CERTAIN_HAZARD) * periods(subsystem, t))
    run_time = run_time_of(subsystem)
    return run_time.missions(members, m, run_time.moments(members, m), run, t).survives


def mission_reliability(batch: Batch) -> Chance:
    return Chance(*_over_mission(batch, 2, survival))


def _runs_ended(subsystem: Subsystem, members: Array, m: int, t: float) -> list[Array]:
    run_time = run_time_of(subsystem)
    never_fails = Chance.of_failure(np.zeros(members.shape[1]))
    return [run_time.missions(members, m, run_time.moments(members, m), never_fails, t).runs]


def successful_runs(batch: Batch) -> Array:
    subsystem = batch.subsystem
    if subsystem.spec.run_period:
        runs = periods(subsystem, batch.system.mission_time)
    else:
        runs = _over_mission(batch, 1, _runs_ended)[0]
    return Chance(*batch.value("run_failure_probability")).good * (1 + runs)


def _if_defined(in_module: Callable[[Outlook], Any], outlook: Outlook) -> Any:
    has_majority = 2 * outlook.m > outlook.n
    return in_module(outlook) if has_majority else np.nan


def _define(
    function: Function,
    name: str,
    meaning: str,
    in_module: Callable[[Outlook], Any],
    cases: CasesOf | None = None,
    presentation: Presentation = Presentation(),  # noqa: B008
    **more: Any,
) -> Definition:
    keys: dict[str, Any] = {"unit": "probability", "needs": _NEEDS, "ignores": all_but("profile", "all", "voter")}
    metric = Metric(name, meaning, may_be_undefined=True, **keys | more)
    bound = Bound(in_module=partial(_if_defined, in_module), cases=(cases,) if cases else ())
    return Definition(
        metric, function, MODEL, bound, (PLAIN_VOTE,), nines=function is mean_times, presentation=presentation
    )


_LONG: dict[str, Any] = {"better": "higher", "needs": (*_NEEDS, "mission_time")}
_MEAN_TIME: dict[str, Any] = {"better": "higher", "unit": "time"}

DEFINITIONS = [
    _define(
        per_run,
        "run_failure_probability",
        "one run fails: the sum of the next three",
        bounds.least_run_failing,
        bounds.right_in_time,
        presentation=Presentation(
            role=Role.BY_CATEGORY, wider="service_unreliability", play=Play.RUNS, birnbaum=Birnbaum(1e-8), headline=True
        ),
    ),
    _define(
        per_run,
        "timing_failure_probability",
        "fewer than m versions finish by the deadline",
        bounds.least_late,
        bounds.in_time,
    ),
    _define(
        per_run,
        "functional_failure_probability",
        "m versions finish wrong, or a related fault spoils the run",
        bounds.least_functional,
    ),
    _define(
        per_run,
        "no_majority_probability",
        "m versions finish, but neither m right nor m wrong",
        bounds.least_without_majority,
    ),
    _define(
        run_times,
        "mean_run_time",
        "the mean time until m versions finish, cut at the deadline",
        bounds.shortest_run,
        unit="time",
        ignores=(),
    ),
    _define(run_times, "run_time_variance", "its variance", bounds.least_variance, unit="time²", ignores=()),
    _define(
        mean_times,
        "mttf",
        "the mean time until a run fails",
        bounds.longest_time_to_failure,
        bounds.right_in_time,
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
        bounds.longest_time_to_lateness,
        bounds.in_time,
        presentation=Presentation(infinite_if_defined="mean_run_time"),
        **_MEAN_TIME,
    ),
    _define(
        successful_runs,
        "successful_runs",
        "the expected number in a mission, with the one under way at its end",
        bounds.most_successful_runs,
        bounds.right_in_time,
        unit="count",
        **_LONG,
    ),
    _define(
        mission_reliability,
        "mission_reliability",
        "no run that ends within the mission fails",
        bounds.least_mission_failure,
        bounds.right_in_time,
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
