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

from .. import clock
from ..study.errors import InputError
from .search import Refusal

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
    lower: float
    finished: bool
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

    ours = threading.current_thread() is threading.main_thread()
    ours = ours and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if ours:
        signal.signal(signal.SIGINT, note)
    try:
        yield presses
    finally:
        if ours:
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
    solver, family = installed(name)
    limit_key, settings = _SETTINGS[family]
    clock.check()
    seconds = clock.seconds_left()
    limit = {limit_key: max(seconds, 0.01) if family == "highs" else int(seconds) + 1} if seconds < 1e6 else {}
    with _quiet(), _noting_ctrl_c() as presses:
        results = solver.solve(model, load_solutions=False, options=settings | limit)
        ending = str(results.solver.termination_condition)
        if ending in ("infeasible", "infeasibleOrUnbounded") and not presses:
            return Reply(False, -np.inf, True)
        if ending != "optimal" and not presses and clock.seconds_left() > 0.1 * min(seconds, 1e6):
            raise Refusal(f"{name} stopped with '{ending}'. Use --solver exact.")
        found = len(results.solution) > 0 and ending != "intermediateNonInteger"
        if found:
            results.solver.status = pyo.SolverStatus.ok  # Pyomo loads nothing after what it takes for an error
            model.solutions.load_from(results)
    lower = results.problem.lower_bound
    lower = float(lower) if isinstance(lower, int | float) and np.isfinite(lower) else -np.inf
    return Reply(found, lower, ending == "optimal" and not presses, bool(presses))
