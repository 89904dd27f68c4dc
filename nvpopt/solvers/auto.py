"""Choosing a solver: the fastest one that can prove, and a heuristic for whatever time that leaves."""

from __future__ import annotations

from ..problems.problem import Problem
from ..running.options import Options
from . import exact
from .bounds.features import separates

TIME_LIMIT = 120.0
"""Seconds, unless the user gives a limit."""
HEURISTIC_SHARE = 0.1

_FEW = 5_000
_LISTABLE = 30_000_000


def choose(problem: Problem, options: Options) -> tuple[str, str]:
    """The solver's name, and why."""
    if options.model is not None or options.milp_solver:
        return "milp", "a Pyomo model or solver was given"
    if problem.size <= _FEW:
        return "exhaustive", "the space is small enough to score every design"
    hard = [criterion for criterion in problem.criteria if not criterion.measure.definition.bound.is_sum]
    if len(problem.subsystems) == 1:
        if problem.size <= _LISTABLE and hard and all(criterion.bound.in_module is None for criterion in hard):
            return "exhaustive", "bounds would rule out little, and the space is small enough to score every design"
        return "exact", "branch and bound can prove the answer without scoring every design"
    if (reason := exact.refusal(problem, options)) is None:
        if separates(problem):
            return "exact", "the metrics separate over the modules, so their options can be merged"
        return "exact", "bounds on the modules' options can prove the answer without scoring every design"
    if problem.size <= _LISTABLE:
        return "exhaustive", "the space is small enough to score every design"
    return "genetic", f"no solver can prove it: {reason.partition('. Use')[0]}"
