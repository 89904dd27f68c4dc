"""Runs and missions under an operational profile."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ...evaluators.base import TOLERANCE, Array, Chance
from ...evaluators.mission import Outcomes
from ..batch import Batch, Value
from ..metric import Metric, declare
from ..part import Part
from .common import all_but, once_each, per_shape

_NEEDS = ("profile", "deadline")
_KINDS = ("timing_failure_probability", "functional_failure_probability", "no_majority_probability")


def _with_majority(batch: Batch, fields: int, function: Callable[[Array, int], object]) -> Array:
    """`function(members, m)` for the designs with m > n/2. Versions with the same scales count as one kind."""
    mission = batch._part.mission
    scales = mission.failure_scale + 1j * mission.time_scale
    _, first, kind = np.unique(scales, return_index=True, return_inverse=True)

    def group(_: Array, members: Array, m: int) -> Array | None:
        if 2 * m <= len(members):
            return None
        return once_each(np.sort(first[kind][members], axis=0), lambda sets: function(sets, m))

    return per_shape(batch, fields, group)


def per_run(batch: Batch) -> dict[str, Value]:
    part = batch._part
    figures = _with_majority(batch, 4, lambda members, m: part.mission.outcomes(members, m, part.shared.related))
    values: dict[str, Value] = {"run_failure_probability": Outcomes(*figures).chance}
    for index, name in enumerate(_KINDS, 1):
        values[name] = Chance(np.delete(figures, index, axis=0).sum(axis=0), figures[index]).tidy()
    return values


def run_times(batch: Batch) -> dict[str, Value]:
    mean, variance = _with_majority(batch, 2, batch._part.run_time.moments)
    return {"mean_run_time": mean, "run_time_variance": variance}


def mean_times(batch: Batch) -> dict[str, Value]:
    cycle = batch._part.spec.run_period or batch.metric("mean_run_time")
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        return {
            "mttf": cycle / batch.metric("run_failure_probability"),
            "mean_time_to_timing_failure": cycle / batch.metric("timing_failure_probability"),
        }


def periods(part: Part, t: Any) -> Array:
    """With `run_period`: the number of runs whose period is over by t."""
    return np.floor(np.asarray(t) / part.spec.run_period * (1 + TOLERANCE))


def survival(part: Part, members: Array, m: int, t: float) -> Chance:
    """The mission reliability at t of designs of one shape."""
    run = part.mission.outcomes(members, m, part.shared.related).chance
    if part.spec.run_period:
        return Chance.of_hazard(np.minimum(run.hazard(), 1e3) * periods(part, t))
    return part.run_time.missions(members, m, part.run_time.moments(members, m), run, t).survives


def _remembered(part: Part, name: str, members: Array, m: int, function: Callable[[Array], object]) -> Array:
    """A short mission takes a Fourier transform for each design, so results are kept."""
    keys = [(name, m, column.tobytes()) for column in members.T]
    if len(part.memo) > 100_000:
        part.memo.clear()
    if fresh := [index for index, key in enumerate(keys) if key not in part.memo]:
        part.memo.update(zip([keys[i] for i in fresh], np.asarray(function(members[:, fresh])).T, strict=True))
    return np.array([part.memo[key] for key in keys]).T


def mission_reliability(batch: Batch) -> Chance:
    part = batch._part

    def group(members: Array, m: int) -> Array:
        return _remembered(part, "survival", members, m, lambda sets: survival(part, sets, m, part.shared.mission_time))

    return Chance(*_with_majority(batch, 2, group))


def successful_runs(batch: Batch) -> Array:
    part, t = batch._part, batch._part.shared.mission_time

    def ended(members: Array, m: int) -> list[Array]:
        moments, never = part.run_time.moments(members, m), Chance.of_failure(np.zeros(members.shape[1]))
        return [part.run_time.missions(members, m, moments, never, t).runs]

    def group(members: Array, m: int) -> Array:
        return _remembered(part, "runs", members, m, lambda sets: ended(sets, m))

    runs = periods(part, t) if part.spec.run_period else _with_majority(batch, 1, group)[0]
    return Chance(*batch._value("run_failure_probability")).good * (1 + runs)


def _metric(name: str, meaning: str, unit: str = "probability", **more: Any) -> Metric:
    defaults: dict[str, Any] = {"needs": _NEEDS, "ignores": all_but("profile", "all", "voter")}
    return Metric(name, meaning, unit, may_be_undefined=True, **defaults | more)


declare(
    "mission",
    per_run,
    _metric("run_failure_probability", "one run fails: the sum of the next three"),
    _metric("timing_failure_probability", "fewer than m versions finish by the deadline"),
    _metric("functional_failure_probability", "m versions finish wrong, or a related fault spoils the run"),
    _metric("no_majority_probability", "m versions finish, but neither m right nor m wrong"),
)
declare(
    "mission",
    run_times,
    _metric("mean_run_time", "the mean time until m versions finish, cut at the deadline", "time", ignores=()),
    _metric("run_time_variance", "its variance", "time²", ignores=()),
)
declare(
    "mission",
    mean_times,
    _metric("mttf", "the mean time until a run fails", "time", better="higher"),
    _metric("mean_time_to_timing_failure", "the mean time until a run is late", "time", better="higher"),
)
_LONG: dict[str, Any] = {"better": "higher", "needs": (*_NEEDS, "mission_time")}
declare(
    "mission",
    successful_runs,
    _metric("successful_runs", "the expected number in a mission, with the one under way at its end", "count", **_LONG),
)
declare(
    "mission",
    mission_reliability,
    _metric(
        "mission_reliability", "no run that ends within the mission fails", complement="mission_unreliability", **_LONG
    ),
)
