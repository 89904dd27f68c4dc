"""The mathematics on its own: arrays in, arrays out. Nothing here knows a file, a study or a solver.

A probability is given as a plain number, list or array, which is that of the good outcome (right, up, covered), or as
a `Chance(good, bad)`, which keeps the digits of a tiny failure probability. Results are `Chance`s.

Versions lie along axis 0, and designs along axis 1. For one design, leave that axis out, and the result has none.
Input that makes no sense raises a ValueError that names the argument.

>>> from nvpopt.evaluators import vote
>>> print(f"{vote([0.999, 0.998, 0.995], 2).bad:.4g}")
1.698e-05
"""

from .chance import Chance
from .errors import OutOfReach
from .public.availability import Curves, Voter, availability, geometric_rates, lifecycle_cost, version_availability
from .public.distributions import Empirical, Exponential, truncated_normal
from .public.execution_time import UFunction, execution_time, speed_pmf, time_pmf, work_pmf
from .public.exponential_runs import continuous_profile, state_probability, voting_deadlines
from .public.lanes import acceptable_result
from .public.mission import Category, Mission, RunTime
from .public.vote import RelatedFaults, at_least, vote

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
