"""The state that every solver works on: the limits, the archive, the clock, and the one way to enter a design."""

from __future__ import annotations

import copy
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..evaluators.base import Array
from ..problems.criterion import Criterion
from ..problems.problem import Problem
from ..study.errors import InputError
from .archive import Archive
from .bounds.linear import Linear
from .parallel import Workers

Progress = Callable[[str, float, float | None], None]
"""Told what is being done, how much of it is done, and how much there is if that is known."""

RUNNERS_UP = 4
_EFFORT = ["cost", "vote", "observed", "lanes", "mission", "execution time", "availability", "plug-in"]


class Stopped(Exception):
    """The time is up."""


class Refusal(InputError):
    """A solver cannot take a study. The message names one that can."""


@dataclass(frozen=True)
class Options:
    """How to solve."""

    time_limit: float | None = None
    seed: int = 0
    evaluations: int | None = None
    workers: Workers = field(default_factory=Workers)
    progress: Progress | None = None
    model: Any = None
    milp_solver: str | None = None


def by_effort(criteria: list[Criterion]) -> list[list[Criterion]]:
    """The criteria in groups that are computed together, the cheapest first."""
    return [stage for group in _EFFORT if (stage := [c for c in criteria if c.measure.group == group])]


class Search:
    """Keys have a column for each objective, one for each constraint, and last the spend that breaks ties."""

    def __init__(self, problem: Problem, options: Options, keep: int = 1) -> None:
        self.problem, self.options = problem, options
        self.criteria = problem._criteria
        self.limits = np.array([*(criterion.limit for criterion in self.criteria), np.inf])
        self.width = problem._space.spans[-1].stop
        self.archive = Archive(range(len(problem._objectives)), keep, self.width, len(self.limits))
        self.linear = Linear(problem)
        self.deadline = time.monotonic() + (np.inf if options.time_limit is None else options.time_limit)
        self.bound = -np.inf
        """No design that is yet to be seen has a lower key of the first goal."""
        self.tally = [0]
        """The number of designs examined, which narrowed searches add to."""
        self._piece = 64
        efforts = [_EFFORT.index(self._group(column)) for column in range(len(self.criteria))]
        self._stages = [[c for c, effort in enumerate(efforts) if effort == level] for level in sorted(set(efforts))]

    def _group(self, column: int) -> str:
        return "availability" if self.linear.charged[column] else self.criteria[column].measure.group

    def narrowed(self, goal: int, limits: Array) -> Search:
        """A search for the one design with the lowest key in the column `goal`, under tighter limits."""
        other = copy.copy(self)
        other.limits, other.bound = np.minimum(self.limits, limits), -np.inf
        other.archive = Archive([goal], 1, self.width, len(self.limits))
        return other

    def within(self, problem: Problem) -> Search:
        """A search of another problem that shares this one's clock and count."""
        other = Search(problem, self.options)
        other.deadline, other.tally = self.deadline, self.tally
        return other

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    def check(self, doing: str | None = None, done: float = 0, total: float | None = None) -> None:
        """Report progress, and stop if the time is up."""
        if doing and self.options.progress:
            self.options.progress(doing, done, total)
        if self.seconds_left <= 0:
            raise Stopped

    def alive(self, keys: Array) -> Array:
        """Whether a design whose keys are no lower than these could matter."""
        alive = (keys <= self.limits).all(axis=1)
        if alive.all():
            return self.archive.admits(keys)
        alive[alive] = self.archive.admits(keys[alive])
        return alive

    def keys(self, designs: Array) -> Array:
        """All keys, exactly."""
        return np.column_stack([self.problem._keys(designs, self.criteria), self.problem._spend(designs)])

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
                    keys[:, stage] = self.problem._keys(designs[rows], [self.criteria[column] for column in stage])
            self.enter(designs[rows], keys)
            if (spent := time.monotonic() - start) > 0.5:
                self._piece = max(self._piece // 4, 4)
            elif full and spent < 0.1:
                self._piece = min(self._piece * 8, 2**15)
            if len(order):
                self.check()
