"""The mathematics: arrays in, arrays out, batched. Nothing here knows a file, a study or a solver."""

from .availability import (
    Curves,
    Voter,
    availability,
    geometric_rates,
    lifecycle_cost,
    version_availability,
)
from .base import Chance, OutOfReach
from .distributions import Empirical, Exponential, truncated_normal
from .execution_time import execution_time, speed_pmf, time_pmf, work_pmf
from .lanes import acceptable_result
from .mission import Category, Mission, continuous_profile, state_probability, voting_deadlines
from .run_time import RunTime
from .ufunction import UFunction
from .vote import RelatedFaults, at_least, vote

__all__ = [
    "Category",
    "Chance",
    "Curves",
    "Empirical",
    "Exponential",
    "Mission",
    "OutOfReach",
    "RelatedFaults",
    "RunTime",
    "UFunction",
    "Voter",
    "acceptable_result",
    "at_least",
    "availability",
    "continuous_profile",
    "execution_time",
    "geometric_rates",
    "lifecycle_cost",
    "speed_pmf",
    "state_probability",
    "time_pmf",
    "truncated_normal",
    "version_availability",
    "vote",
    "voting_deadlines",
    "work_pmf",
]
