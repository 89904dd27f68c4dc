"""Running a solver by name, on the clock. However it ends, the best designs so far are kept."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from typing import Generic, Literal, TypeVar

import numpy as np

from .. import clock
from ..clock import Stopped
from ..evaluators.base import Array
from ..problems.problem import Problem
from ..running.options import Options
from ..study.errors import InputError, suggestion
from . import auto
from .bounds.premises import with_sound_bounds
from .heuristic.first_design import find_first
from .resolution import Resolution
from .search import Refusal, Search
from .tuning import default_tuning

_MODULES = {
    "exhaustive": ".exhaustive",
    "exact": ".exact.solver",
    "milp": ".milp.solver",
    "genetic": ".heuristic.genetic",
}
"""Each has `refusal(problem, options, tuning)`, and `run(search)`, which says whether it proved its answer.

They are imported when they are used, since Pyomo and DEAP are slow to load.
"""
SOLVERS = ("auto", *_MODULES)

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
AnySearch = TypeVar("AnySearch", bound=Search)


@dataclass
class Attempt(Generic[AnySearch]):
    """A search, and how its solver ended."""

    search: AnySearch
    solver: str
    reason: str | None
    """Why this solver was chosen, if the user did not name it."""
    started: float
    """On the performance counter."""
    proved: bool = False
    stopped: str | None = None
    """What cut it short, if anything did."""

    @property
    def designs(self) -> Array:
        return self.search.archive.members.designs

    @property
    def scores(self) -> Array:
        return self.search.archive.members.scores

    @property
    def status(self) -> Status:
        if len(self.designs):
            return "optimal" if self.proved and self.search.archive.resolution is None else "feasible"
        return "infeasible" if self.proved else "unknown"


def check_options(solver: str, options: Options) -> None:
    if solver not in SOLVERS:
        raise InputError(f"unknown solver '{solver}'. {suggestion(solver, SOLVERS)}")
    if options.time_limit is not None and not options.time_limit > 0:
        raise InputError(f"the time limit is {options.time_limit}. Give a number of seconds above 0.")
    if options.seed < 0 or (options.evaluations is not None and options.evaluations < 1):
        raise InputError("the seed cannot be negative, and the number of evaluations must be at least 1.")
    if solver not in ("auto", "milp") and (options.model is not None or options.milp_solver):
        raise InputError(f"a Pyomo model or MILP solver is of no use to {solver}. Use the solver milp.")
    if options.milp_solver:
        from .milp.backend import installed

        installed(options.milp_solver)


def choose(problem: Problem, options: Options) -> tuple[str, str]:
    """The solver that `auto` would take, and why."""
    return auto.choose(with_sound_bounds(problem), options, default_tuning())


def solver_named(name: str) -> Callable[[Search], bool]:
    return import_module(_MODULES[name], __package__).run


def attempt(
    problem: Problem,
    solver: str,
    options: Options,
    keep: int = 1,
    interruptible: bool = False,
    aside: bool = False,
    start: Array | None = None,
    needs_runners_up: bool = False,
    resolution: Sequence[float] = (),
) -> Attempt:
    """Run one solver on a problem.

    Args:
        keep: with one objective, how many of the best designs to return.
        interruptible: whether Ctrl-C ends the search with its best designs. Otherwise it is passed on.
        aside: whether this is a side question, which can do without an answer if its time runs out.
        start: designs to beat from the outset.
        needs_runners_up: whether all `keep` designs are wanted, even where that makes the proof slower.
        resolution: for each objective, the share within which the designs returned must match every other.
    """
    check_options(solver, options)
    _import_ahead(problem)
    started = time.perf_counter()
    problem, tuning = with_sound_bounds(problem), default_tuning()
    reason = None
    if solver == "auto":
        solver, reason = auto.choose(problem, options, tuning)

    before_import = time.perf_counter()
    module = import_module(_MODULES[solver], __package__)
    started += time.perf_counter() - before_import
    refusal = module.refusal(problem, options, tuning)
    if refusal:
        raise Refusal(f"the solver {solver} cannot take this study: {refusal}")

    # MILP finds one design. The proof on a structure is far quicker if it may drop every dominated option.
    on_structure = len(problem.subsystems) > 1 and problem.system.has_structure
    if solver == "milp" or (solver == "exact" and on_structure and not needs_runners_up) or any(resolution):
        keep = 1
    search = Search.start(problem, options, tuning, keep, needs_runners_up=needs_runners_up)
    in_search, for_thinning = Resolution.of(problem.criteria, resolution).split(len(problem.objectives))
    if any(resolution):
        search.archive.resolution = in_search

    outcome = Attempt(search, solver, reason, started)
    carry_out(outcome, module.run, automatic=reason is not None, interruptible=interruptible, aside=aside, start=start)
    if any(resolution):
        search.archive.thin(for_thinning)
    return outcome


def carry_out(
    outcome: Attempt[AnySearch],
    solver: Callable[[AnySearch], bool],
    *,
    automatic: bool,
    interruptible: bool,
    aside: bool,
    start: Array | None,
) -> None:
    """Run a solver within the time limit, and note in `outcome` how it ended. It is `automatic` if `auto` chose it."""
    search = outcome.search
    options = search.options
    seconds = options.time_limit or (auto.TIME_LIMIT if automatic else np.inf)
    # Only MILP knows the user's own constraints. Under those, a design that is found in another way may be infeasible.
    may_guess = options.model is None

    with clock.limit(seconds - (time.perf_counter() - outcome.started)):
        try:
            if may_guess and start is not None:
                with clock.grace():
                    search.offer(start, search.sums.lower_bounds(start))
            if may_guess and options.time_limit and not (aside and automatic) and not len(search.archive):
                with clock.grace():
                    find_first(search)
            if may_guess and automatic and outcome.solver != "genetic":
                _prove_or_fall_back(outcome, solver)
            else:
                outcome.proved = solver(search)
        except MemoryError:
            outcome.stopped = "size limit"
        except clock.STOPS as stop:
            if isinstance(stop, KeyboardInterrupt) and not interruptible:
                raise
            outcome.stopped = clock.reason(stop)

    if may_guess and outcome.stopped in ("interrupt", "size limit") and not len(outcome.designs):
        with suppress(*clock.STOPS, MemoryError), clock.allowing(clock.GRACE):
            find_first(search)


def _prove_or_fall_back(outcome: Attempt[AnySearch], solver: Callable[[AnySearch], bool]) -> None:
    """The genetic solver takes over if the proof runs out of time or memory."""
    try:
        with clock.limit((1 - auto.HEURISTIC_SHARE) * clock.seconds_left()):
            _prove_or_list(outcome, solver)
        return
    except Stopped:
        outcome.stopped = "time limit"
    except (Refusal, MemoryError):
        outcome.stopped = "size limit"

    outcome.reason = f"{outcome.reason}; it did not finish, so genetic went on from its best designs"
    if not len(outcome.designs):
        find_first(outcome.search)
    solver_named("genetic")(outcome.search)


def _prove_or_list(outcome: Attempt[AnySearch], solver: Callable[[AnySearch], bool]) -> None:
    """A solver may find only on its way that it cannot take a study."""
    search = outcome.search
    try:
        outcome.proved = solver(search)
    except Refusal as refusal:
        if search.problem.size > search.tuning.listable_designs:
            raise
        outcome.solver, outcome.reason = "exhaustive", auto.obstacle(str(refusal))
        outcome.proved = solver_named("exhaustive")(search)


def _import_ahead(problem: Problem) -> None:
    """Load the slow libraries that the search will need, so that the clock does not count them."""
    spec = problem.system.spec
    if len(problem.objectives) > 1 or len(problem.subsystems) > 1:
        import_module("moocore")
    if spec.outcomes is not None:
        import_module("scipy.special")
    laws = {law.name for row in spec.profile or () for law in (row.time_to_failure, row.run_time) if law}
    if laws - {"exponential", "constant", "empirical"}:
        import_module("scipy.stats")
