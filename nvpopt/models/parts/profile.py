"""The run profile of a study, as the evaluators take it."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...evaluators.base import TOLERANCE, Array, Chance
from ...evaluators.distributions import Exponential
from ...evaluators.mission import Category, Mission
from ...evaluators.run_time import RunTime
from ...problems.metrics.bound import Cases
from ...problems.system import Subsystem, System, built_once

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
def run_time_of(subsystem: Subsystem) -> RunTime:
    return RunTime(mission_of(subsystem))


def periods(subsystem: Subsystem, t: Any) -> Array:
    """With `run_period`: the number of runs whose period is over by t."""
    return np.floor(np.asarray(t) / subsystem.spec.run_period * (1 + TOLERANCE))


def by_category(subsystem: Subsystem, versions: Chance) -> Cases:
    """A channel for each run category, or for those that hold most of the failures. `versions` is rows × categories."""
    weights = mission_of(subsystem).weights
    worst = np.argsort(-weights * versions.bad.mean(axis=0) ** 2, kind="stable")[:_MOST_CATEGORIES]
    return Cases(versions.take((slice(None), None, worst)), weights[worst])
