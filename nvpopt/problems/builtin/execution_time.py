"""Execution time on shared hardware."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...evaluators.base import Array, Chance, distinct_rows
from ...evaluators.execution_time import Work, execution_time, speed_pmf, time_pmf, within_deadline, work_pmf
from ...evaluators.ufunction import UFunction, in_parts
from ..batch import Batch, Value
from ..metric import Metric, declare
from ..part import Part
from .common import per_shape
from .vote import IGNORES

_NEEDS = ("shared hardware", "versions.reliability", "versions.complexity", "hardware.speed")


def work_of(part: Part, members: Array, m: int) -> Work:
    """The work distribution of designs of one shape, computed once for each set of versions."""
    first, shared = distinct_rows(members.T)
    sets = members[:, first]
    work = work_pmf(part.versions.take(sets), part.column("versions", "complexity")[sets], m, part.shared.related)
    return Work(work.pmf.take(shared), work.wrong[shared], work.least[shared], work.most[shared])


def time_distribution(batch: Batch) -> UFunction:
    """The execution-time pmf of each design of one module."""
    part = batch._part
    values, mass = np.ones((len(batch), len(batch.members))), np.zeros((len(batch), len(batch.members)))
    for rows, members, m in batch.shapes():
        pmf = work_of(part, members, m).pmf
        values[rows, : len(members) - m + 1], mass[rows, : len(members) - m + 1] = pmf.values, pmf.probabilities
    speed = speed_pmf(batch._columns.hardware, part.column("hardware", "speed"), part.units)
    return time_pmf(UFunction(values, mass), speed)


def _timing(batch: Batch) -> dict[str, Value]:
    part, units = batch._part, batch._columns.hardware

    def group(rows: Array, members: Array, m: int) -> list[Array]:
        speeds, deadline = part.column("hardware", "speed"), part.spec.deadline or np.inf
        timing = execution_time(work_of(part, members, m), units[rows], speeds, part.units, deadline)
        return [*timing.on_time, timing.expected, timing.least, timing.most]

    good, bad, expected, least, most = np.where(units.any(axis=1), per_shape(batch, 5, group), np.nan)
    return {"deadline_reliability": Chance(good, bad), "expected_time": expected, "min_time": least, "max_time": most}


def _in_series(batch: Batch, rows: Array) -> Array:
    chosen = Batch(batch._model, batch._parts, batch._designs[rows])
    pmfs = [time_distribution(module._distinct[0]).take(module._distinct[1]) for module in chosen.modules]
    on_time = within_deadline(pmfs, Chance(*chosen._value("reliability")), batch._model.spec.deadline or np.inf)
    return np.where(
        np.all([module._columns.hardware.any(axis=1) for module in chosen.modules], axis=0), on_time, np.nan
    )


def timing(batch: Batch) -> dict[str, Value]:
    if len(batch.modules) == 1:
        return _timing(batch)
    return {"deadline_reliability": Chance(*in_parts(partial(_in_series, batch), np.arange(len(batch))))}


def _time(name: str, meaning: str) -> Metric:
    return Metric(name, meaning, "time", needs=_NEEDS, across="sum", may_be_undefined=True)


declare(
    "execution time",
    timing,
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
    _time("expected_time", "W: the mean execution time, given a right answer"),
    _time("min_time", "the shortest possible execution time"),
    _time("max_time", "the longest possible execution time of a right answer"),
)
