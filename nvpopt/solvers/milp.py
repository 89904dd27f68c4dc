"""One binary variable for each option of each module, through Pyomo.

A MILP solver works to absolute tolerances, so each row is shifted by the modules' minima and scaled by what room is
left. Every answer is evaluated again, and one that fails is cut off.
"""

from __future__ import annotations

import logging
import time
from functools import partial
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..evaluators.availability import availability
from ..evaluators.base import Array
from ..problems.builtin.availability import voter
from ..problems.criterion import slack
from ..problems.layout import columns
from ..problems.problem import Problem
from ..study.errors import InputError
from .bounds import options as module_options
from .bounds.options import Table, hazards, step_of
from .bounds.terms import Terms
from .boxes import trace_front
from .search import Options, Refusal, Search, Stopped

_ROW_SCALE = 1e3
_GOAL_SCALE = 1e5
_SHARP = 1e3  # an optimum that is smaller than this after scaling is solved again
_SETTINGS: dict[str, tuple[str, dict[str, float]]] = {
    "highs": ("time_limit", {"mip_rel_gap": 0, "mip_abs_gap": 0, "mip_feasibility_tolerance": 1e-8}),
    "cbc": ("seconds", {"ratioGap": 0, "allowableGap": 0, "increment": 1e-7}),
    "glpk": ("tmlim", {"mipgap": 0}),
    "gurobi": ("TimeLimit", {"MIPGap": 0, "MIPGapAbs": 0}),
    "cplex": ("timelimit", {"mip_tolerances_mipgap": 0, "mip_tolerances_absmipgap": 0}),
    "scip": ("limits/time", {"limits/gap": 0, "limits/absgap": 0}),
}


def refusal(problem: Problem, options: Options) -> str | None:
    terms = Terms(problem)
    for criterion, kind in zip(terms.criteria, terms.kinds, strict=False):
        if kind in ("mean", "deadline", "unknown") or (kind == "hazard" and not criterion.natural):
            label = criterion.measure.label
            what = "the cost of downtime" if label == "total_cost" else label
            return f"{what} is not linear in the modules' options. Use --solver exact."
    total = sum(part.space.size for part in problem._parts)
    if total > (50_000 if options.model is not None or not terms.separable else 5_000_000):
        return f"it lists every option of every module, and there are {total:,}. Use --solver exact."
    return None


def _skeleton(problem: Problem, tables: list[Table]) -> Any:
    model = pyo.ConcreteModel()
    model.pick = pyo.Var(range(sum(len(table.designs) for table in tables)), domain=pyo.Binary)
    model.one = pyo.ConstraintList()
    start = 0
    for table in tables:
        model.one.add(pyo.quicksum(model.pick[start + i] for i in range(len(table.designs))) == 1)
        start += len(table.designs)
    return model


def _sum(model: Any, coefficients: Array, first: int = 0) -> Any:
    used = np.flatnonzero(coefficients)
    return pyo.quicksum(
        c * model.pick[first + i] for i, c in zip(used.tolist(), coefficients[used].tolist(), strict=True)
    )


def open_model(problem: Problem) -> Any:
    """A model with every option, and with expressions that a user's constraints can name."""
    if reason := refusal(problem, Options(model=True)):
        raise Refusal(f"there is no Pyomo model of this study: {reason}")
    tables = module_options.build(Search(problem, Options()), Terms(problem), complete=True)
    if not all(len(table.designs) for table in tables):
        raise InputError("there is no Pyomo model of this study: a metric is undefined on all designs of a module.")
    model, start = _skeleton(problem, tables), 0
    sums: dict[str, dict[Any, Any]] = {"versions": {}, "maintenance": {}, "hardware": {}}
    for part, table in zip(problem._parts, tables, strict=True):
        module = part.module
        for key, values in zip(sums, columns(module, table.designs), strict=False):
            for name, column in zip(
                (module.hardware if key == "hardware" else module.versions).names, values.T, strict=True
            ):
                sums[key][(module.name, name) if module.name else name] = _sum(model, column, start)
        start += len(table.designs)
    for key, expressions in sums.items():
        model.add_component(key, pyo.Expression(list(expressions), initialize=expressions))
    model.options_fingerprint = hash(b"".join(table.designs.tobytes() for table in tables))
    return model


class _Program:
    def __init__(self, search: Search) -> None:
        self.problem, options = search.problem, search.options
        self.terms = Terms(self.problem)
        self.tables = module_options.build(search, self.terms, complete=options.model is not None)
        self.sizes = [len(table.designs) for table in self.tables]
        self.starts = np.cumsum([0, *self.sizes[:-1]])
        self.features = np.vstack([table.features for table in self.tables])
        self.times = np.zeros((len(self.features), 0))
        """Each option's hazard at the times at which some answer was at its worst."""
        self.name = options.milp_solver or "highs"
        self.model = None
        if options.model is not None:
            if getattr(options.model, "options_fingerprint", None) != hash(
                b"".join(t.designs.tobytes() for t in self.tables)
            ):
                raise InputError("this Pyomo model is not of this study. Get one from nvpopt.pyomo_model(study).")
            self.model = options.model.clone()

    def _add_time(self, design: Array) -> None:
        model = self.problem._model
        when = availability(model.shared.curves, [voter(each) for each in model.batch(design, []).modules]).worst_time
        look_up = partial(model.shared.curves.sampled, times=when)
        column = np.vstack([hazards(self.problem, i, table.designs, look_up) for i, table in enumerate(self.tables)])
        self.times = np.hstack([self.times, column * (1 - 1e-8)])

    def _shifted(self, column: int, key: float) -> tuple[Array, Array, Array]:
        """A key's rows less the modules' minima (options × rows), those minima's sums, and the room left by `key`."""
        terms = self.terms
        rows = self.times if terms.kinds[column] == "worst" else self.features[:, [column]]
        least = np.minimum.reduceat(rows, self.starts, axis=0)
        base = least.sum(axis=0) + terms.constant[column]
        side = 0.0 if terms.kinds[column] == "filter" else float(terms.scaled(column, key))
        room = side - base + 1e-13 * np.minimum(np.maximum(abs(side), np.abs(base)), 1e300)  # for rounding in either
        if rows.shape[1] == 1 and (step := step_of(rows[:, 0])):
            room = np.floor(room / step) * step * (1 + 1e-12) + 1e-3 * step  # so that a strict limit is sharp
        return rows - np.repeat(least, self.sizes, axis=0), base, room

    def optimise(self, search: Search) -> None:
        """Prove the best design for the search's one goal."""
        goal, cuts = search.archive.goals[0], list[Array]()
        while all(self.sizes):
            search.check("MILP solves", search.tally[0])
            limited = [self._shifted(c, limit) for c, limit in enumerate(search.limits) if limit < np.inf]
            usage, room = (
                np.hstack([self.times[:, :0], *(each[0] for each in limited)]),
                np.concatenate([[], *(each[2] for each in limited)]),
            )
            aim, base, reach = self._shifted(goal, cutoff := search.archive.cutoff)
            allowed = (usage <= room).all(axis=1) & (aim <= reach).all(axis=1)
            if not np.add.reduceat(allowed, self.starts).all():
                return
            floor = base.max(initial=0.0) if base.size != 1 else float(base[0])
            reach = np.minimum(reach, np.maximum.reduceat(aim * allowed[:, None], self.starts, axis=0).sum(axis=0))
            scale = _GOAL_SCALE / max(float((reach + base - floor).max(initial=0.0)), 1e-290)
            rows = usage * allowed[:, None] / np.maximum(room, 1e-290) * _ROW_SCALE
            picks, lower, proved = self._solve(
                search, allowed, rows, aim * allowed[:, None] * scale, (base - floor) * scale, cuts
            )
            if lower > -np.inf:
                search.bound = max(
                    search.bound, float(self.terms.unscaled(goal, np.array(floor + (lower - 1e-4) / scale)))
                )
            if picks is None:
                if proved:
                    return
                raise Stopped
            design = np.hstack(
                [
                    table.designs[[pick - start]]
                    for table, pick, start in zip(self.tables, picks, self.starts, strict=True)
                ]
            )
            keys = search.keys(design)
            search.enter(design, keys)
            search.tally[0] += 1
            if not proved:
                raise Stopped
            value = float((aim[picks].sum(axis=0) + base).max(initial=floor))
            worst = [
                c
                for c, kind in enumerate(self.terms.kinds)
                if kind == "worst" and (c == goal or keys[0, c] > search.limits[c])
            ]
            if (
                worst
                and self.times[picks].sum(axis=0).max(initial=0.0)
                < self.terms.scaled(worst[0], keys[0, worst[0]]) * (1 - 3e-8)
                < np.inf
            ):
                self._add_time(design)
            elif not (keys[0] <= search.limits).all():
                cuts.append(picks)
            else:
                sharp = (value - floor) * scale >= _SHARP or value - floor <= slack(value) / 10
                # With the same cutoff, as at a probability of 0 or 1, the next solve would be the same.
                if sharp or not aim[allowed].any() or search.archive.cutoff == cutoff:
                    return

    def _solve(
        self, search: Search, allowed: Array, rows: Array, aim: Array, offsets: Array, cuts: list[Array]
    ) -> tuple[Array | None, float, bool]:
        """The options picked, if any; a lower bound of the scaled objective; and whether the solver finished."""
        kept = np.arange(len(allowed)) if self.model is not None else np.flatnonzero(allowed)
        model = self.model
        if model is None:
            parts = np.split(allowed, self.starts[1:])
            model = _skeleton(
                self.problem, [Table(t.designs[own], t.features) for t, own in zip(self.tables, parts, strict=True)]
            )
        else:
            model.del_component("nvpopt")
            for index, free in enumerate(allowed.tolist()):
                model.pick[index].setub(int(free))
        model.nvpopt = block = pyo.Block()
        block.rows = pyo.ConstraintList()
        for row in rows[kept].T:
            if (row > 1e-9).any():
                block.rows.add(_sum(model, np.where(row > 1e-9, row, 0.0)) <= _ROW_SCALE * (1 + 1e-9))
        for cut in cuts:
            if allowed[cut].all():
                block.rows.add(_sum(model, np.isin(kept, cut) * 1.0) <= len(cut) - 1)
        block.worst = pyo.Var(bounds=(0, None))
        if aim.shape[1] == 1:
            block.goal = pyo.Objective(expr=_sum(model, aim[kept, 0]) + block.worst)
        else:
            for row, offset in zip(aim[kept].T, offsets.tolist(), strict=True):
                block.rows.add(_sum(model, np.where(row > 1e-9, row, 0.0)) + offset <= block.worst)
            block.goal = pyo.Objective(expr=block.worst)
        found, lower, proved = _call(self.name, model, search.seconds_left)
        if not found:
            return None, lower, proved
        values = np.zeros(len(allowed))
        values[kept] = [variable.value or 0.0 for variable in model.pick.values()]
        return self.starts + np.array([part.argmax() for part in np.split(values, self.starts[1:])]), lower, proved


def _call(name: str, model: Any, seconds: float) -> tuple[bool, float, bool]:
    """Whether a solution was loaded, the solver's bound, and whether it finished."""
    family = next((family for family in _SETTINGS if family in name), None)
    if family is None:
        raise InputError(
            f"nvpopt cannot set the gaps of '{name}' to 0, which a proof needs. Choose from {', '.join(_SETTINGS)}."
        )
    clock, settings = _SETTINGS[family]
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.CRITICAL)  # it logs to stdout, which is for results
    try:
        solver = pyo.SolverFactory(name)
        if not solver.available(exception_flag=False):
            raise InputError(f"the MILP solver '{name}' is not installed. Install it, or use highs.")
        limit = {clock: max(seconds, 0.01) if family == "highs" else int(seconds) + 1} if seconds < 1e6 else {}
        start = time.monotonic()
        results = solver.solve(model, load_solutions=False, options=settings | limit)
        ending = str(results.solver.termination_condition)
        if ending in ("infeasible", "infeasibleOrUnbounded"):
            return False, -np.inf, True
        if ending != "optimal" and time.monotonic() - start < 0.9 * seconds:
            raise Refusal(f"{name} stopped with '{ending}'. Use --solver exact.")
        found = len(results.solution) > 0 and ending != "intermediateNonInteger"
        if found:
            model.solutions.load_from(results)
    finally:
        logger.setLevel(level)
    lower = results.problem.lower_bound
    return (
        found,
        float(lower) if isinstance(lower, int | float) and np.isfinite(lower) else -np.inf,
        ending == "optimal",
    )


def run(search: Search) -> bool:
    program, goals = _Program(search), search.archive.goals
    if len(goals) > 1:
        trace_front(search, program.terms.lead(goals), program.optimise)
        return True
    best = search.narrowed(goals[0], search.limits)
    try:
        program.optimise(best)
    finally:
        search.archive.add(*best.archive.held)
        search.bound = best.bound
    if len(best.archive) and not np.array_equal(program.features[:, goals[0]], program.features[:, -1]):
        limits = search.limits.copy()
        limits[goals[0]] = best.archive.cutoff
        cheapest = search.narrowed(len(limits) - 1, limits)  # among the designs that tie
        cheapest.enter(*best.archive.held[:2])
        program.optimise(cheapest)
        search.archive.add(*cheapest.archive.held[:2])
    return True
