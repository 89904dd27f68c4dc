"""One call of a MILP solver through Pyomo, with no gap, on the clock, and with Ctrl-C told from an error."""

from __future__ import annotations

import logging
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from ... import clock
from ...study.errors import InputError
from ..search import Refusal

_NO_LIMIT = 1e6
"""Seconds. Some solvers take no larger number."""

# For each family of solvers: the name of its time limit, and the settings that close its gaps.
_SETTINGS: dict[str, tuple[str, dict[str, float]]] = {
    "highs": ("time_limit", {"mip_rel_gap": 0, "mip_abs_gap": 0, "mip_feasibility_tolerance": 1e-8}),
    "cbc": ("seconds", {"ratioGap": 0, "allowableGap": 0, "increment": 1e-7}),
    "glpk": ("tmlim", {"mipgap": 0}),
    "gurobi": ("TimeLimit", {"MIPGap": 0, "MIPGapAbs": 0}),
    "cplex": ("timelimit", {"mip_tolerances_mipgap": 0, "mip_tolerances_absmipgap": 0}),
    "scip": ("limits/time", {"limits/gap": 0, "limits/absgap": 0}),
}


class Reply(NamedTuple):
    found: bool
    """A solution was loaded into the model."""
    lower_bound: float
    finished: bool
    """The solution is optimal or, if there is none, the model is infeasible."""
    interrupted: bool = False


@contextmanager
def _quiet() -> Iterator[None]:
    """Pyomo logs to stdout, which is for results."""
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)


@contextmanager
def _noting_ctrl_c() -> Iterator[list[int]]:
    """HiGHS catches KeyboardInterrupt and reports an error. The list tells whether that was what happened."""
    presses: list[int] = []

    def note(number: int, frame: object) -> None:
        presses.append(number)
        raise KeyboardInterrupt

    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield presses  # the signal is not ours to handle
        return
    signal.signal(signal.SIGINT, note)
    try:
        yield presses
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def installed(name: str) -> tuple[Any, str]:
    """The solver of this name, and its family. It is an error if that cannot be had."""
    family = next((family for family in _SETTINGS if family in name), None)
    if family is None:
        raise InputError(
            f"nvpopt cannot set the gaps of '{name}' to 0, which a proof needs. Choose from {', '.join(_SETTINGS)}."
        )
    with _quiet():
        solver = pyo.SolverFactory(name)
        if not solver.available(exception_flag=False):
            raise InputError(f"the MILP solver '{name}' is not installed. Install it, or use highs.")
    return solver, family


def call_solver(name: str, model: Any) -> Reply:
    """Solve a model. If there is a solution, the model's variables then hold it."""
    solver, family = installed(name)
    clock.check()
    seconds = min(clock.seconds_left(), _NO_LIMIT)
    with _quiet(), _noting_ctrl_c() as presses:
        results = solver.solve(model, load_solutions=False, options=_settings(family, seconds))
        ending = str(results.solver.termination_condition)
        if ending in ("infeasible", "infeasibleOrUnbounded") and not presses:
            return Reply(found=False, lower_bound=-np.inf, finished=True)
        ran_out_of_time = clock.seconds_left() <= 0.1 * seconds
        if ending != "optimal" and not presses and not ran_out_of_time:
            raise Refusal(f"{name} stopped with '{ending}'. Use --solver exact.")

        found = len(results.solution) > 0 and ending != "intermediateNonInteger"
        if found:
            results.solver.status = pyo.SolverStatus.ok  # Pyomo loads nothing after what it takes for an error
            model.solutions.load_from(results)

    lower_bound = results.problem.lower_bound
    if not isinstance(lower_bound, int | float) or not np.isfinite(lower_bound):
        lower_bound = -np.inf
    return Reply(found, float(lower_bound), finished=ending == "optimal" and not presses, interrupted=bool(presses))


def _settings(family: str, seconds: float) -> dict[str, float]:
    name_of_limit, no_gaps = _SETTINGS[family]
    if seconds >= _NO_LIMIT:
        return dict(no_gaps)
    takes_fractions = family == "highs"
    return no_gaps | {name_of_limit: max(seconds, 0.01) if takes_fractions else int(seconds) + 1}
