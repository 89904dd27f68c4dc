"""Kinds of study whose proof is known to take long, so that `check` can say so beforehand."""

from __future__ import annotations

from collections.abc import Iterator

from ...answers.labels import NOT_RIGHT, RISK, UNDECIDED, WRONG
from ...problems.problem import Problem
from ...study.errors import listed

_MANY_DESIGNS = 3_000_000
_MANY_MODULES = 12
_FEW_RUNS = 300
_WEAKLY_BOUNDED = (WRONG, UNDECIDED, RISK)


def _reasons(problem: Problem) -> Iterator[str]:
    system, spec, criteria = problem.system, problem.system.spec, problem.criteria
    bounds = [(each.measure.label, each.bound) for each in criteria if each.requirement or each in problem.objectives]
    if unbounded := [x for x, b in bounds if not (b.prices or b.in_module or b.in_series or b.on_structure)]:
        yield f"{listed(unbounded)} has no bound in that direction, so designs are ruled out only by the other limits"
    if system.has_structure and len(system.modules) > _MANY_MODULES:
        yield "the bounds on a structure are loose where many routes lie side by side, and this has many modules"
    if len(problem.objectives) > 2 and any(each.model.over_time for each in problem.objectives):
        yield "a front of three or more objectives, with one over time, can have very many points"
    names = {each.measure.presentation.upper_bound_of or each.measure.metric.name for each in criteria}
    if names & set(_WEAKLY_BOUNDED) and NOT_RIGHT not in names:
        yield "one more version can undo a wrong or undecided vote, so the bounds on those rule out little"
    short = not spec.run_period and spec.deadline and system.mission_time < _FEW_RUNS * spec.deadline / 5
    # The metrics of a profile that need a mission time count its runs one by one.
    if short and any({"profile", "mission_time"} <= set(each.measure.metric.needs) for each in criteria):
        yield f"a mission of fewer than about {_FEW_RUNS} runs takes milliseconds for each design"


def hardness(problem: Problem, solver: str) -> Iterator[str]:
    if solver == "genetic":
        yield "No solver can prove this study, so 'solve' will give the best design that it finds, with no proof."
    elif problem.size > _MANY_DESIGNS:
        for reason in _reasons(problem):
            yield f"The proof may take long: {reason}. Narrow 'choose', or set --time-limit and read the gap."
