"""The run profile of a study, as the evaluators take it: in each category of run a version is right, wrong or late."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ...evaluators.base import TOLERANCE, Array
from ...evaluators.distributions import Exponential
from ...evaluators.mission import Category, Mission
from ...evaluators.run_time import RunTime
from ...problems.system import Subsystem, System, built_once

# The profile's laws are only ever scaled, and a scale cannot be 0 or infinite. These are as good in every digit.
_VANISHING = 1e-60
FLAWLESS = {"time_scale": _VANISHING, "failure_scale": _VANISHING}
"""The cells of a version that is right at once, in every category."""
NEVER_FINISHES = {"time_scale": 1 / _VANISHING}


@built_once
def profile_of(system: System) -> list[Category]:
    rows = system.spec.profile or []
    total = sum(row.probability for row in rows)
    categories = []
    for row in rows:
        time_to_failure = row.time_to_failure.build() if row.time_to_failure else Exponential(row.failure_rate or 0.0)
        run_time = row.run_time.build() if row.run_time else Exponential(row.execution_rate or 0.0)
        categories.append(Category(float(row.probability / total), time_to_failure, run_time))
    return categories


@built_once
def mission_of(subsystem: Subsystem) -> Mission:
    """The outcomes of single runs, for the rows of one module."""
    failure_scales = subsystem.column("versions", "failure_scale")
    time_scales = subsystem.column("versions", "time_scale")
    return Mission(profile_of(subsystem.system), subsystem.spec.deadline or 0.0, failure_scales, time_scales)


@built_once
def run_time_of(subsystem: Subsystem) -> RunTime:
    """The lengths of those runs."""
    return RunTime(mission_of(subsystem))


def periods(subsystem: Subsystem, time: ArrayLike) -> Array:
    """With `run_period`: the number of runs whose period is over by that time."""
    assert subsystem.spec.run_period
    # The tolerance lets 0.3 hold three periods of 0.1.
    return np.floor(np.asarray(time) / subsystem.spec.run_period * (1 + TOLERANCE))
