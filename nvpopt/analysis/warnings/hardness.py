"""Kinds of study whose proof is known to take long, so that `check` can say so beforehand."""

from __future__ import annotations

from collections.abc import Iterator

from ...answers.labels import NOT_RIGHT, RISK, UNDECIDED, WRONG
from ...problems.metrics.criterion import Criterion
from ...problems.problem import Problem
from ...study.errors import listed

_MANY_DESIGNS = 3_000_000
_MANY_MODULES = 12
_FEW_RUNS = 300
_WEAKLY_BOUNDED = (WRONG, UNDECIDED, RISK)


def _has_bound(criterion: Criterion) -> bool:
    bound = criterion.bound
    return bool(bound.prices or bound.in_module or bound.in_series or bound.on_structure)


def _reasons(problem: Problem) -> Iterator[str]:
    system = problem.system
    stated = [criterion for criterion in problem.criteria if criterion.requirement or criterion in problem.objectives]
    unbounded = [criterion.measure.label for criterion in stated if not _has_bound(criterion)]
    if unbounded:
        yield f"{listed(unbounded)} has no bound in that direction, so designs are ruled out only by the other limits"
    if system.has_structure and len(system.modules) > _MANY_MODULES:
        yield "the bounds on a structure are loose where many routes lie side by side, and this has many modules"
    if len(problem.objectives) > 2 and any(objective.model.over_time for objective in problem.objectives):
        yield "a front of three or more objectives, with one over time, can have very many points"

    measures = [criterion.measure for criterion in problem.criteria]
    names = {measure.presentation.upper_bound_of or measure.metric.name for measure in measures}
    if names & set(_WEAKLY_BOUNDED) and NOT_RIGHT not in names:
        yield "one more version can undo a wrong or undecided vote, so the bounds on those rule out little"

    # The metrics of a profile that need a mission time count its runs one by one.
    counts_runs = any({"profile", "mission_time"} <= set(measure.metric.needs) for measure in measures)
    spec = system.spec
    is_short = not spec.run_period and spec.deadline and system.mission_time < _FEW_RUNS * spec.deadline / 5
    if counts_runs and is_short:
        yield f"a mission of fewer than about {_FEW_RUNS} runs takes milliseconds for each design"


def hardness(problem: Problem, solver: str) -> Iterator[str]:
    if solver == "genetic":
        yield "No solver can prove this study, so 'solve' will give the best design that it finds, with no proof."
    elif problem.size > _MANY_DESIGNS:
        for reason in _reasons(problem):
            yield f"The proof may take long: {reason}. Narrow 'choose', or set --time-limit and read the gap."
