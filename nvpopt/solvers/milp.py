"""One binary variable for each option of each module, through Pyomo.

A MILP solver works to absolute tolerances, so each row is shifted by the modules' minima and scaled by what room is
left. Every answer is evaluated again, and one that fails is cut off.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import pyomo.environ as pyo

from .. import clock
from ..clock import Stopped
from ..evaluators.base import Array
from ..problems.designs.layout import columns
from ..problems.metrics.criterion import slack
from ..problems.problem import Problem
from ..running.options import Options
from ..study.errors import InputError
from .bounds.dominance import step_of
from .bounds.features import KeyFeatures
from .bounds.options import OptionTable, module_options, option_tables
from .front_tracing import trace_front
from .milp_backend import Reply, call_solver
from .search import Refusal, Search

_ROW_SCALE = 1e3
_GOAL_SCALE = 1e5
_SHARP = 1e3  # an optimum that is smaller than this after scaling is solved again


def refusal(problem: Problem, options: Options) -> str | None:
    key_features = KeyFeatures(problem)
    for criterion, kind in zip(key_features.criteria, key_features.kinds, strict=False):
        curved = kind == "unknown" or (kind == "declared" and criterion.bound.cut is None)
        if curved or (kind == "hazard" and not criterion.natural):
            label, driver = criterion.measure.label, criterion.measure.definition.driver
            what = f"the {driver.name} within {label}" if driver else label
            return f"{what} is not linear in the modules' options. Use --solver exact."
    total = sum(subsystem.space.size for subsystem in problem.subsystems)
    if total > (50_000 if options.model is not None or not key_features.separable else 5_000_000):
        return f"it lists every option of every module, and there are {total:,}. Use --solver exact."
    return None


def _skeleton(problem: Problem, tables: list[OptionTable]) -> Any:
    model = pyo.ConcreteModel()
    model.pick = pyo.Var(range(sum(len(table.designs) for table in tables)), domain=pyo.Binary)
    model.one = pyo.ConstraintList()
    start = 0
    for table in tables:
        model.one.add(pyo.quicksum(model.pick[start + i] for i in range(len(table.designs))) == 1)
        start += len(table.designs)
    return model


def _sum(model: Any, coefficients: Array, first: int = 0) -> Any:
    clock.check()
    used = np.flatnonzero(coefficients)
    return pyo.quicksum(
        c * model.pick[first + i] for i, c in zip(used.tolist(), coefficients[used].tolist(), strict=True)
    )


def open_model(problem: Problem) -> Any:
    """A model with every option, and with expressions that a user's constraints can name."""
    if reason := refusal(problem, Options(model=True)):
        raise Refusal(f"there is no Pyomo model of this study: {reason}")
    tables = option_tables(Search(problem, Options()), KeyFeatures(problem), complete=True)
    if not all(len(table.designs) for table in tables):
        raise InputError("there is no Pyomo model of this study: a metric is undefined on all designs of a module.")
    model, start = _skeleton(problem, tables), 0
    sums: dict[str, dict[Any, Any]] = {"versions": {}, "maintenance": {}, "hardware": {}}
    for subsystem, table in zip(problem.subsystems, tables, strict=True):
        module = subsystem.module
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
        self.key_features = KeyFeatures(self.problem, search.linear)
        self.tables = option_tables(search, self.key_features, complete=options.model is not None)
        self.sizes = [len(table.designs) for table in self.tables]
        self.starts = np.cumsum([0, *self.sizes[:-1]])
        self.features = np.vstack([table.features for table in self.tables])
        self.cuts = {
            column: np.zeros((len(self.features), 0))
            for column, kind in enumerate(self.key_features.kinds)
            if kind == "declared"
        }
        """For each worst case over time: each option's hazard at the times at which some answer was at its worst."""
        self.name = options.milp_solver or "highs"
        self.model = None
        if options.model is not None:
            if getattr(options.model, "options_fingerprint", None) != hash(
                b"".join(t.designs.tobytes() for t in self.tables)
            ):
                raise InputError("this Pyomo model is not of this study. Get one from nvpopt.pyomo_model(study).")
            self.model = options.model.clone()

    def _add_cuts(self, design: Array, chosen: Array, keys: Array, search: Search) -> bool:
        """Add the design's worst time to each key that it is worse in than the model knows. Says if there was one."""
        added = False
        for column, known in self.cuts.items():
            matters = column == search.archive.goals[0] or keys[column] > search.limits[column]
            actual = self.key_features.scaled(column, keys[column]) * (1 - 3e-8)
            cut = self.problem.criteria[column].bound.cut
            if cut and matters and known[chosen].sum(axis=0).max(initial=0.0) < actual < np.inf:
                hazards = cut(self.problem.metrics.batch(design), module_options(self.problem, self.tables))
                self.cuts[column], added = np.hstack([known, np.vstack(hazards) * (1 - 1e-8)]), True
        return added

    def _shifted(self, column: int, key: float) -> tuple[Array, Array, Array]:
        """A key's rows less the modules' minima (options × rows), those minima's sums, and the room left by `key`."""
        key_features = self.key_features
        rows = self.cuts.get(column, self.features[:, [column]])
        least = np.minimum.reduceat(rows, self.starts, axis=0)
        base = least.sum(axis=0) + key_features.constant[column]
        side = 0.0 if key_features.kinds[column] == "filter" else float(key_features.scaled(column, key))
        room = side - base + 1e-13 * np.minimum(np.maximum(abs(side), np.abs(base)), 1e300)  # for rounding in either
        if rows.shape[1] == 1 and (step := step_of(rows[:, 0])):
            room = np.floor(room / step) * step * (1 + 1e-12) + 1e-3 * step  # so that a strict limit is sharp
        return rows - np.repeat(least, self.sizes, axis=0), base, room

    def optimise(self, search: Search) -> None:
        """Prove the best design for the search's one goal."""
        goal, failed = search.archive.goals[0], list[Array]()
        while all(self.sizes):
            search.check("MILP solves", search.tally[0])
            limited = [self._shifted(c, limit) for c, limit in enumerate(search.limits) if limit < np.inf]
            usage, room = (
                np.hstack([self.features[:, :0], *(each[0] for each in limited)]),
                np.concatenate([[], *(each[2] for each in limited)]),
            )
            aim, base, reach = self._shifted(goal, cutoff := search.archive.cutoff)
            allowed = np.all(usage <= room, axis=1) & np.all(aim <= reach, axis=1)
            if not np.add.reduceat(allowed, self.starts).all():
                return
            floor = base.max(initial=0.0) if base.size != 1 else float(base[0])
            reach = np.minimum(reach, np.maximum.reduceat(aim * allowed[:, None], self.starts, axis=0).sum(axis=0))
            scale = _GOAL_SCALE / max(float((reach + base - floor).max(initial=0.0)), 1e-290)
            rows = usage * allowed[:, None] / np.maximum(room, 1e-290) * _ROW_SCALE
            chosen, reply = self._solve(allowed, rows, aim * allowed[:, None] * scale, (base - floor) * scale, failed)
            lower, stop = reply.lower, KeyboardInterrupt if reply.interrupted else Stopped
            if lower > -np.inf:
                search.bound = max(
                    search.bound, float(self.key_features.unscaled(goal, np.array(floor + (lower - 1e-4) / scale)))
                )
            if chosen is None:
                if reply.finished:
                    return
                raise stop
            design = np.hstack(
                [
                    table.designs[[pick - start]]
                    for table, pick, start in zip(self.tables, chosen, self.starts, strict=True)
                ]
            )
            with clock.grace():
                keys = search.keys(design)
            search.enter(design, keys)
            search.tally[0] += 1
            if not reply.finished:
                raise stop
            value = float((aim[chosen].sum(axis=0) + base).max(initial=floor))
            if self._add_cuts(design, chosen, keys[0], search):
                continue
            if not (keys[0] <= search.limits).all():
                failed.append(chosen)
            else:
                sharp = (value - floor) * scale >= _SHARP or value - floor <= slack(value) / 10
                # With the same cutoff, as at a probability of 0 or 1, the next solve would be the same.
                if sharp or not aim[allowed].any() or search.archive.cutoff == cutoff:
                    return

    def _solve(
        self, allowed: Array, rows: Array, aim: Array, offsets: Array, failed: list[Array]
    ) -> tuple[Array | None, Reply]:
        """The options chosen, if any, and the solver's reply. The `failed` choices are ruled out."""
        kept = np.arange(len(allowed)) if self.model is not None else np.flatnonzero(allowed)
        model = self.model
        if model is None:
            parts = np.split(allowed, self.starts[1:])
            model = _skeleton(
                self.problem,
                [OptionTable(t.designs[own], t.features) for t, own in zip(self.tables, parts, strict=True)],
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
        for cut in failed:
            if allowed[cut].all():
                block.rows.add(_sum(model, np.isin(kept, cut) * 1.0) <= len(cut) - 1)
        block.worst = pyo.Var(bounds=(0, None))
        if aim.shape[1] == 1:
            block.goal = pyo.Objective(expr=_sum(model, aim[kept, 0]) + block.worst)
        else:
            for row, offset in zip(aim[kept].T, offsets.tolist(), strict=True):
                block.rows.add(_sum(model, np.where(row > 1e-9, row, 0.0)) + offset <= block.worst)
            block.goal = pyo.Objective(expr=block.worst)
        reply = call_solver(self.name, model)
        if not reply.found:
            return None, reply
        values = np.zeros(len(allowed))
        values[kept] = [variable.value or 0.0 for variable in model.pick.values()]
        return self.starts + np.array([part.argmax() for part in np.split(values, self.starts[1:])]), reply


def run(search: Search) -> bool:
    program, goals = _Program(search), search.archive.goals
    if len(goals) > 1:
        trace_front(search, program.key_features.lead(goals), program.optimise)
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
