"""Running a solver by name, and saying honestly what it achieved."""

from __future__ import annotations

import time
from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any

import numpy as np

from ..evaluators.base import Array
from ..problems import cautions
from ..problems.criterion import Criterion
from ..problems.problem import Problem
from ..study.errors import InputError, suggestion
from . import auto
from .explain import explain
from .result import Result, Scores, Status
from .search import RUNNERS_UP, Options, Refusal, Search, Stopped

SOLVERS = ("auto", "exhaustive", "exact", "milp", "genetic")
"""Each but the first is a module with `refusal(problem, options)` and `run(search)`, which says if it proved."""


@dataclass
class Attempt:
    """A search after its solver has ended."""

    search: Search
    solver: str
    reason: str | None
    started: float
    proved: bool = False
    stopped: str | None = None

    @property
    def status(self) -> Status:
        if len(self.search.archive):
            return "optimal" if self.proved else "feasible"
        return "infeasible" if self.proved else "unknown"


def with_objective(problem: Problem) -> Problem:
    """A study that names no objective asks for the cheapest design."""
    if problem._objectives:
        return problem
    cost = problem._model.require("total_cost", problem._model.study._document.place())
    return problem._variant([Criterion(cost, 1)], problem._constraints)


def checked(solver: str, options: Options) -> None:
    if solver not in SOLVERS:
        raise InputError(f"unknown solver '{solver}'. {suggestion(solver, SOLVERS)}")
    if options.time_limit is not None and not options.time_limit > 0:
        raise InputError(f"the time limit is {options.time_limit}. Give a number of seconds above 0.")
    if options.seed < 0 or (options.evaluations is not None and options.evaluations < 1):
        raise InputError("the seed cannot be negative, and the number of evaluations must be at least 1.")
    if solver not in ("auto", "milp") and (options.model is not None or options.milp_solver):
        raise InputError(f"a Pyomo model or MILP solver is of no use to {solver}. Use the solver milp.")


def _import_ahead(problem: Problem) -> None:
    """Load what the search will need, so that the clock does not count it."""
    spec = problem._model.spec
    laws = [law.name for row in spec.profile or () for law in (row.time_to_failure, row.run_time) if law]
    needed = {
        "moocore": len(problem._objectives) > 1 or len(problem._parts) > 1,
        "scipy.special": spec.outcomes is not None,
        "scipy.stats": not set(laws) <= {"exponential", "constant", "empirical"},
    }
    for name in filter(needed.__getitem__, needed):
        import_module(name)


def attempt(problem: Problem, solver: str, options: Options, keep: int = 1, interruptible: bool = False) -> Attempt:
    """Run one solver. For `auto`, the heuristic takes over if the proof runs out of time or memory."""
    checked(solver, options)
    reason, automatic = None, solver == "auto"
    if automatic:
        solver, reason = auto.choose(problem, options)
        options = replace(options, time_limit=options.time_limit or auto.TIME_LIMIT)
    module = import_module(f".{solver}", __package__)
    _import_ahead(problem)
    if refusal := module.refusal(problem, options):
        raise Refusal(f"the solver {solver} cannot take this study: {refusal}")
    started = time.perf_counter()
    # Merging modules and MILP drop options that could be runners-up, so they give the optimum alone.
    alone = solver == "milp" or (solver == "exact" and len(problem._parts) > 1)
    search = Search(problem, options, 1 if alone else keep)
    outcome = Attempt(search, solver, reason, started)
    end = search.deadline
    fallback = automatic and solver != "genetic" and options.model is None
    if fallback and end < np.inf:
        search.deadline -= auto.HEURISTIC_SHARE * search.seconds_left
    try:
        try:
            outcome.proved = module.run(search)
        except (Stopped, Refusal) as error:
            if not fallback:
                raise
            outcome.stopped = "time limit" if isinstance(error, Stopped) else "size limit"
            outcome.reason = f"{reason}; it did not finish, so genetic went on from its best designs"
            search.deadline = end
            import_module(".genetic", __package__).run(search)
    except Stopped:
        outcome.stopped = "time limit"
    except KeyboardInterrupt:
        if not interruptible:
            raise
        outcome.stopped = "interrupt"
    return outcome


def _bound_and_gap(outcome: Attempt, scores: Scores) -> tuple[float | None, float | None]:
    search, (criterion, *others) = outcome.search, outcome.search.problem._objectives
    if outcome.status == "optimal":
        return None if others else float(scores.values[criterion.measure.label][0]), 0.0
    if others or outcome.proved or not np.isfinite(search.bound):
        return None, None
    if not len(scores):
        return criterion.value(search.bound), None
    best = float(search.archive.held.keys[0, 0])
    bound = min(search.bound, best)
    ends = [best, bound]
    if criterion.measure.metric.probability:
        odds = np.clip(ends, 0.0, 1e308)
        ends = list(odds / (1 + odds) if best <= 1 else 1 / (1 + odds))
    return criterion.value(bound), float(abs(ends[0] - ends[1]) / abs(ends[0])) if ends[0] else None


def _explanation(outcome: Attempt, options: Options) -> dict[str, Any] | None:
    problem = outcome.search.problem
    limit = (options.time_limit or auto.TIME_LIMIT) - (time.perf_counter() - outcome.started)
    share = max(min(limit, 60.0), 1.0) / max(2 * len(problem._constraints), 1)

    def solve(question: Problem) -> tuple[Array, bool]:
        answer = attempt(question, "auto", Options(share, options.seed, progress=options.progress))
        return answer.search.archive.held.designs, answer.proved

    try:
        return explain(problem, solve)
    except KeyboardInterrupt:
        return None


def warnings_for(problem: Problem, scores: Scores, optimised: bool) -> tuple[str, ...]:
    """All that a reader of these designs' figures should know."""
    model = problem._model
    asked = [criterion.measure for criterion in problem._criteria]
    leading = scores.designs if len(problem._objectives) > 1 or not optimised else scores.designs[:1]
    found = [
        *cautions.input_cautions(model),
        *cautions.left_out(model, asked if optimised else asked or model.available),
        *cautions.assumptions(model, leading, asked if optimised else model.available, optimised),
        *scores.warnings,
    ]
    return tuple(dict.fromkeys(found))


def solve(problem: Problem, solver: str, options: Options, thorough: bool = True) -> Result:
    """If not `thorough`, there are no runners-up, no explanation, and Ctrl-C is passed on."""
    stated, problem = problem, with_objective(problem)
    outcome = attempt(problem, solver, options, 1 + RUNNERS_UP * thorough, interruptible=thorough)
    designs = outcome.search.archive.held.designs
    names = ["best", *(f"runner-up {place}" for place in range(1, len(designs)))]
    if len(problem._objectives) > 1:
        names = [f"point {place + 1}" for place in range(len(designs))]
    scores = Scores(problem, designs, names[: len(designs)])
    seconds = time.perf_counter() - outcome.started
    extras: dict[str, Any] = {"why_solver": outcome.reason, "stopped": outcome.stopped, "seed": options.seed}
    if outcome.status == "infeasible" and thorough and options.model is None:
        extras["explanation"] = _explanation(outcome, options)
    if options.model is not None:
        extras["own_constraints"] = True
    warnings = warnings_for(problem, scores, optimised=True)
    if not stated._objectives:
        warnings = ("The study names no objective, so total_cost is minimised.", *warnings)
    bound, gap = _bound_and_gap(outcome, scores)
    evaluations = outcome.search.tally[0]
    return Result(
        outcome.status, outcome.solver, problem.size, evaluations, seconds, bound, gap, warnings, scores, extras
    )
