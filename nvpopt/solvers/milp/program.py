"""Proving the best design for one goal, by solving an integer program until its answer stands.

The solver is believed when it says that a program has no solution, or no better one. The solution itself is scored by
the evaluators, and the program is solved again if

- the answer shows an instant that the rows lacked: they get a cut;
- it misses a limit after all: that one choice of options is excluded;
- its goal is so small, as the solver saw it, that a better one could hide in the tolerance: the goal is scaled anew.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from ... import clock
from ...clock import Stopped
from ...evaluators.base import Array
from ...problems.metrics.criterion import slack
from ..options.tables import designs_of
from ..search import Search
from .backend import Reply, call_solver
from .model import one_option_each, weighted_picks
from .rows import RowBook, Rows

_ROOM = 1e3
"""The room of each requirement, as the solver sees it."""
_GOAL_RANGE = 1e5
"""The same from the least conceivable goal to the one to beat."""
_SHARP_GOAL = 1e3
"""A goal that the solver sees as at least so large is far above its tolerances."""
_BOUND_MARGIN = 1e-4
_NEGLIGIBLE = 1e-9
"""Solvers drop smaller coefficients themselves, some with a warning. Dropping one only relaxes its row."""


class _Scaled(NamedTuple):
    """The numbers that go to the solver. The goal is `origin` plus the largest of its rows, divided by `scale`."""

    allowed: Array
    """For each option: it fits every row on its own."""
    requirement_rows: Array
    goal_rows: Array
    goal_offsets: Array
    origin: float
    scale: float

    def goal_of(self, chosen: Array) -> float:
        return float((self.goal_rows[chosen].sum(axis=0) + self.goal_offsets).max(initial=0.0))


class Program:
    def __init__(self, book: RowBook, solver_name: str, users_model: Any) -> None:
        """A user's model has a variable for every option, and may have constraints of its own. It is changed."""
        self._book = book
        self._solver_name = solver_name
        self._users_model = users_model

    def optimise(self, search: Search) -> None:
        """Prove the best design for the search's one goal."""
        excluded: list[Array] = []
        while True:
            search.check("MILP solves", search.effort.examined)
            cutoff = search.archive.cutoff
            scaled = self._scaled(search)
            if scaled is None:
                return
            chosen, reply = self._solve(scaled, excluded)
            self._note_bound(search, scaled, reply)
            if chosen is not None:
                design, scores = self._enter(search, chosen)
            if not reply.finished:
                raise KeyboardInterrupt if reply.interrupted else Stopped
            if chosen is None:
                return

            is_missed = ~(scores <= search.limits)
            deciding = sorted({search.goal, *np.flatnonzero(is_missed).tolist()})
            cuts_added = [self._book.add_cut(column, design, chosen, scores[column]) for column in deciding]
            if any(cuts_added):
                continue
            if is_missed.any():
                excluded.append(chosen)
            # With the same cutoff, as at a probability of 0 or 1, the next solve would be the same.
            elif _is_sharp(scaled, chosen) or search.archive.cutoff == cutoff:
                return

    def _scaled(self, search: Search) -> _Scaled | None:
        """The program for designs that matter, or None if some module has no option that fits."""
        book = self._book
        no_rows = Rows(book.option_features[:, :0], np.zeros(0), np.zeros(0))
        limited = [book.within(column, limit) for column, limit in enumerate(search.limits) if limit < np.inf]
        requirements = Rows(*map(np.hstack, zip(no_rows, *limited, strict=True)))
        goal = book.within(search.goal, search.archive.cutoff)

        allowed = np.all(requirements.usage <= requirements.room, axis=1) & np.all(goal.usage <= goal.room, axis=1)
        if not np.add.reduceat(allowed, book.starts).all():
            return None
        requirement_rows = requirements.usage * allowed[:, None] / np.maximum(requirements.room, 1e-290) * _ROOM

        goal_usage = goal.usage * allowed[:, None]
        # Cuts are hazards, which are never below 0. There may be none yet.
        origin = float(goal.least[0] if len(goal.least) == 1 else goal.least.max(initial=0.0))
        most_usage = np.minimum(goal.room, np.maximum.reduceat(goal_usage, book.starts, axis=0).sum(axis=0))
        scale = _GOAL_RANGE / max(float((most_usage + goal.least - origin).max(initial=0.0)), 1e-290)
        return _Scaled(allowed, requirement_rows, goal_usage * scale, (goal.least - origin) * scale, origin, scale)

    def _solve(self, scaled: _Scaled, excluded: list[Array]) -> tuple[Array | None, Reply]:
        """The option that the solver picks in each module, if it picks any; and its reply."""
        model, options = self._model_with(scaled.allowed)

        def row_sum(row: Array) -> Any:
            return weighted_picks(model, np.where(row > _NEGLIGIBLE, row, 0.0))

        model.nvpopt = block = pyo.Block()
        block.rows = pyo.ConstraintList()
        for row in scaled.requirement_rows[options].T:
            if np.any(row > _NEGLIGIBLE):
                block.rows.add(row_sum(row) <= _ROOM * (1 + _NEGLIGIBLE))
        for chosen in excluded:
            if scaled.allowed[chosen].all():
                block.rows.add(row_sum(np.isin(options, chosen)) <= len(chosen) - 1)

        block.worst = pyo.Var(bounds=(0, None))
        goal_rows = scaled.goal_rows[options].T
        if len(goal_rows) == 1:
            block.goal = pyo.Objective(expr=weighted_picks(model, goal_rows[0]) + block.worst)
        else:
            for row, offset in zip(goal_rows, scaled.goal_offsets.tolist(), strict=True):
                block.rows.add(row_sum(row) + offset <= block.worst)
            block.goal = pyo.Objective(expr=block.worst)

        reply = call_solver(self._solver_name, model)
        if not reply.found:
            return None, reply
        picks = np.zeros(len(scaled.allowed))
        picks[options] = [variable.value or 0.0 for variable in model.pick.values()]
        starts = self._book.starts
        return starts + np.array([of_module.argmax() for of_module in np.split(picks, starts[1:])]), reply

    def _model_with(self, allowed: Array) -> tuple[Any, Array]:
        """A model in which only these options can be picked; and the option that each of its variables stands for."""
        model = self._users_model
        if model is None:
            return one_option_each(np.add.reduceat(allowed, self._book.starts).tolist()), np.flatnonzero(allowed)
        model.del_component("nvpopt")
        for option, is_allowed in enumerate(allowed.tolist()):
            model.pick[option].setub(int(is_allowed))
        return model, np.arange(len(allowed))

    def _note_bound(self, search: Search, scaled: _Scaled, reply: Reply) -> None:
        if reply.lower_bound > -np.inf:
            least_goal = scaled.origin + (reply.lower_bound - _BOUND_MARGIN) / scaled.scale
            least_score = self._book.features.scales[search.goal].least_scores(np.array(least_goal))
            search.bound = max(search.bound, float(least_score))

    def _enter(self, search: Search, chosen: Array) -> tuple[Array, Array]:
        """Score the design of these options, and hand it to the search. Returns it with its scores."""
        design = designs_of(self._book.tables, list((chosen - self._book.starts)[:, None]))
        with clock.grace():
            scores = search.scores(design)
        search.enter(design, scores)
        search.effort.examined += 1
        return design, scores[0]


def _is_sharp(scaled: _Scaled, chosen: Array) -> bool:
    """Whether no design that is clearly better than this one can have escaped the solver."""
    as_solver_saw_it = scaled.goal_of(chosen)
    above_least = as_solver_saw_it / scaled.scale
    ties_with_least = above_least <= slack(scaled.origin + above_least) / 10
    return bool(as_solver_saw_it >= _SHARP_GOAL or ties_with_least or not scaled.goal_rows.any())
