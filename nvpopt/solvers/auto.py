"""Choosing a solver: the fastest one that can prove the answer."""

from __future__ import annotations

from ..problems.problem import Problem
from ..running.options import Options
from .exact import solver as exact
from .options.features import separates
from .tuning import Tuning

TIME_LIMIT = 120.0
"""Seconds, unless the user gives a limit."""
HEURISTIC_SHARE = 0.1
"""The share of the time that is left for the genetic solver, if the proof does not end."""

_SMALL_SPACE = "the space is small enough to score every design"


def choose(problem: Problem, options: Options, tuning: Tuning) -> tuple[str, str]:
    """The solver's name, and why."""
    if options.model is not None or options.milp_solver:
        return "milp", "a Pyomo model or solver was given"
    if problem.size <= tuning.few_designs:
        return "exhaustive", _SMALL_SPACE

    listable = problem.size <= tuning.listable_designs
    if len(problem.subsystems) == 1:
        if listable and _lacks_bounds(problem):
            return "exhaustive", f"bounds would rule out little, and {_SMALL_SPACE}"
        if problem.size <= tuning.listed_front and _is_wide_front(problem):
            return "exhaustive", f"bounds rule out little of so wide a front, and {_SMALL_SPACE}"
        return "exact", "branch and bound can prove the answer without scoring every design"

    refusal = exact.refusal(problem, options, tuning)
    if refusal is None and separates(problem):
        return "exact", "the metrics separate over the modules, so their options can be merged"
    if refusal is None:
        return "exact", "bounds on the modules' options can prove the answer without scoring every design"
    if listable:
        return "exhaustive", _SMALL_SPACE
    return "genetic", f"no solver can prove it: {obstacle(refusal)}"


def obstacle(refusal: str) -> str:
    """A refusal without its advice."""
    return refusal.partition(". Use")[0]


def _is_wide_front(problem: Problem) -> bool:
    """With three objectives or more, most nodes hold some design that no other beats."""
    return len(problem.objectives) >= 3


def _lacks_bounds(problem: Problem) -> bool:
    """Whether the study asks about more than plain sums, and none of that has a bound."""
    beyond_sums = [criterion for criterion in problem.criteria if not criterion.measure.definition.bound.is_sum]
    return bool(beyond_sums) and all(criterion.bound.in_module is None for criterion in beyond_sums)
