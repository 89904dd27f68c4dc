"""The state that every solver works on: the limits, the archive, and the one way to enter a design."""

from __future__ import annotations

import copy
import time
from collections.abc import Sequence

import numpy as np

from .. import clock
from ..evaluators.base import Array
from ..problems.metrics.criterion import Criterion
from ..problems.problem import Problem
from ..running.options import Options
from ..study.errors import InputError
from .archive import Archive
from .linear import Linear

RUNNERS_UP = 4


class Refusal(InputError):
    """A solver cannot take a study. The message names one that can."""


def by_effort(criteria: Sequence[Criterion]) -> list[list[int]]:
    """The positions of the criteria in groups that are scored together, the cheapest first."""
    efforts = [criterion.model.effort for criterion in criteria]
    return [[place for place, effort in enumerate(efforts) if effort == level] for level in sorted(set(efforts))]


class Search:
    """Keys have a column for each objective, one for each constraint, and last the spend that breaks ties."""

    def __init__(self, problem: Problem, options: Options, keep: int = 1) -> None:
        self.problem, self.options = problem, options
        self.criteria = problem.criteria
        self.limits = np.array([*(criterion.limit for criterion in self.criteria), np.inf])
        self.width = problem.space.spans[-1].stop
        self.archive = Archive(range(len(problem.objectives)), keep, self.width, len(self.limits))
        self.linear = Linear(problem)
        self.bound = -np.inf
        """No design that is yet to be seen has a lower key of the first goal."""
        self.tally = [0]
        """The number of designs examined, which narrowed searches add to."""
        self._piece = 16
        self._stages = by_effort(self.criteria)

    def narrowed(self, goal: int, limits: Array) -> Search:
        """A search for the one design with the lowest key in the column `goal`, under tighter limits."""
        other = copy.copy(self)
        other.limits, other.bound = np.minimum(self.limits, limits), -np.inf
        other.archive = Archive([goal], 1, self.width, len(self.limits))
        return other

    def within(self, problem: Problem) -> Search:
        """A search of another problem that shares this one's count."""
        other = Search(problem, self.options)
        other.tally = self.tally
        return other

    def check(self, doing: str | None = None, done: float = 0, total: float | None = None) -> None:
        """Report progress, and stop if the time is up."""
        if doing and self.options.progress:
            self.options.progress(doing, done, total)
        clock.check()

    def alive(self, keys: Array) -> Array:
        """Whether a design whose keys are no lower than these could matter."""
        alive = np.all(keys <= self.limits, axis=1)
        if alive.all():
            return self.archive.admits(keys)
        alive[alive] = self.archive.admits(keys[alive])
        return alive

    def keys(self, designs: Array) -> Array:
        """All keys, exactly."""
        return np.column_stack([self.problem.scores(designs, self.criteria), self.problem.spend(designs)])

    def enter(self, designs: Array, keys: Array) -> None:
        """Put designs whose exact keys are known into the archive, if they are feasible."""
        feasible = (keys <= self.limits).all(axis=1)
        self.archive.add(designs[feasible], keys[feasible])

    def offer(self, designs: Array, floor: Array | None = None) -> None:
        """Evaluate designs and keep the good ones. `floor` holds lower bounds of their keys, with the exact spend.

        The most promising go first and the cheapest metrics go first, so that most of the work is never done.
        """
        floor = self.linear.floor(designs) if floor is None else floor
        order = np.flatnonzero(self.alive(floor))
        self.tally[0] += len(designs) - len(order)
        order = order[np.lexsort([floor[order, -1], floor[order, self.archive.goals[0]]])]
        while len(order):
            start, rows, order = time.monotonic(), order[: self._piece], order[self._piece :]
            keys, full = floor[rows], len(rows) == self._piece
            self.tally[0] += len(rows)
            for stage in self._stages:
                # Testing against a wide front costs more than the evaluation that it would save.
                keep = self.alive(keys) if len(self.archive.goals) < 3 else (keys <= self.limits).all(axis=1)
                rows, keys = rows[keep], keys[keep]
                if len(rows):
                    keys[:, stage] = self.problem.scores(designs[rows], [self.criteria[column] for column in stage])
            self.enter(designs[rows], keys)
            if (spent := time.monotonic() - start) > 0.5:
                self._piece = max(self._piece // 4, 4)
            elif full and spent < 0.1:
                self._piece = min(self._piece * 8, 2**15)
            if len(order):
                self.check()
