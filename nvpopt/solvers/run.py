"""Running a solver by name, on the clock."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from typing import Literal

import numpy as np

from .. import clock
from ..clock import Stopped
from ..evaluators.base import Array
from ..problems.problem import Problem
from ..running.options import Options
from ..study.errors import InputError, suggestion
from . import auto
from .search import Refusal, Search
from .start import find_first

SOLVERS = ("auto", "exhaustive", "exact", "milp", "genetic")
"""Each but the first is a module with `refusal(problem, options)` and `run(search)`, which says if it proved."""

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


def status_of(found: bool, proved: bool) -> Status:
    if found:
        return "optimal" if proved else "feasible"
    return "infeasible" if proved else "unknown"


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
    def designs(self) -> Array:
        return self.search.archive.held.designs

    @property
    def status(self) -> Status:
        return status_of(bool(len(self.designs)), self.proved)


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
        from .milp_backend import installed  # Pyomo is slow to load

        installed(options.milp_solver)


def _import_ahead(problem: Problem) -> None:
    """Load what the search will need, so that the clock does not count it."""
    spec = problem.system.spec
    laws = [law.name for row in spec.profile or () for law in (row.time_to_failure, row.run_time) if law]
    needed = {
        "moocore": len(problem.objectives) > 1 or len(problem.subsystems) > 1,
        "scipy.special": spec.outcomes is not None,
        "scipy.stats": not set(laws) <= {"exponential", "constant", "empirical"},
    }
    for name in filter(needed.__getitem__, needed):
        import_module(name)


def _with_fallback(outcome: Attempt, run: Callable[[Search], bool]) -> None:
    """The heuristic takes over if the proof runs out of time or memory."""
    try:
        with clock.limit((1 - auto.HEURISTIC_SHARE) * clock.seconds_left()):
            outcome.proved = run(outcome.search)
    except (Stopped, Refusal) as error:
        outcome.stopped = "time limit" if isinstance(error, Stopped) else "size limit"
        outcome.reason = f"{outcome.reason}; it did not finish, so genetic went on from its best designs"
        if not len(outcome.designs):
            find_first(outcome.search)
        import_module(".genetic", __package__).run(outcome.search)


def attempt(
    problem: Problem,
    solver: str,
    options: Options,
    keep: int = 1,
    interruptible: bool = False,
    aside: bool = False,
    start: Array | None = None,
) -> Attempt:
    """Run one solver, and keep so many designs. Unless it is `interruptible`, Ctrl-C is passed on.

    Under a time limit it first looks for any feasible design, unless the question is an `aside` that can do without.
    The designs in `start` are its first ones to beat.
    """
    check_options(solver, options)
    _import_ahead(problem)
    started, reason, automatic = time.perf_counter(), None, solver == "auto"
    if automatic:
        solver, reason = auto.choose(problem, options)
    before_import = time.perf_counter()
    module = import_module(f".{solver}", __package__)
    started += time.perf_counter() - before_import
    if refusal := module.refusal(problem, options):
        raise Refusal(f"the solver {solver} cannot take this study: {refusal}")
    seconds = options.time_limit or (auto.TIME_LIMIT if automatic else np.inf)
    free = options.model is None  # only MILP knows the user's own constraints
    with clock.limit(seconds - (time.perf_counter() - started)):
        # MILP and the proof on a structure drop options that could be runners-up, so they give the optimum alone.
        alone = solver == "milp" or (solver == "exact" and len(problem.subsystems) > 1 and problem.system.has_structure)
        outcome = Attempt(Search(problem, options, 1 if alone else keep), solver, reason, started)
        try:
            if free and start is not None:
                with clock.grace():
                    outcome.search.enter(start, outcome.search.keys(start))
            if free and options.time_limit and not (aside and automatic):
                with clock.grace():
                    find_first(outcome.search)
            if automatic and free and solver != "genetic":
                _with_fallback(outcome, module.run)
            else:
                outcome.proved = module.run(outcome.search)
        except clock.STOPS as stop:
            if isinstance(stop, KeyboardInterrupt) and not interruptible:
                raise
            outcome.stopped = clock.reason(stop)
    if outcome.stopped == "interrupt" and free and not len(outcome.designs):
        with suppress(*clock.STOPS), clock.allowing(clock.GRACE):
            find_first(outcome.search)
    return outcome
