"""The state that every solver works on: the limits, the archive, and the one way in for a design.

A design's *scores* are numbers that are better when lower. There is a column for each objective, one for each
requirement, and last the *spend*, which breaks ties. A design *matters* if it meets the limits and could enter the
archive. A proof shows that every design that was not scored does not matter.
"""

from __future__ import annotations

import time
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from .. import clock
from ..evaluators.base import Array
from ..problems.metrics.criterion import Criterion
from ..problems.problem import Problem
from ..running.options import Options
from ..study.errors import InputError
from .archive import Archive
from .bounds.finished import Screen
from .bounds.sums import Sums
from .tuning import Tuning

RUNNERS_UP = 4

# Designs are scored in pieces. A small piece finds a design to beat soon, and a large one is faster for each design.
_SMALLEST_PIECE = 4
_FIRST_PIECE = 16
_LARGEST_PIECE = 2**15
_QUICK_PIECE_SECONDS = 0.1
_SLOW_PIECE_SECONDS = 0.5


class Refusal(InputError):
    """A solver cannot take a study. The message names one that can."""


@dataclass
class Effort:
    """What all the searches of one solve have done."""

    examined: int = 0
    """Designs and partial designs, whether they were scored or ruled out."""
    piece: int = _FIRST_PIECE
    """How many designs to score at once."""

    def pace(self, scored: int, seconds: float) -> None:
        """Choose the size of the next piece, from the time that the last one took."""
        if seconds > _SLOW_PIECE_SECONDS:
            self.piece = max(self.piece // 4, _SMALLEST_PIECE)
        elif scored == self.piece and seconds < _QUICK_PIECE_SECONDS:
            self.piece = min(self.piece * 8, _LARGEST_PIECE)


@dataclass(eq=False)
class Search:
    problem: Problem
    options: Options
    tuning: Tuning
    sums: Sums
    screen: Screen
    limits: Array
    """The most that each score may be."""
    archive: Archive
    effort: Effort = field(default_factory=Effort)
    needs_runners_up: bool = False
    """Otherwise a solver may keep the optimum alone, where the archive's further places would cost it much time."""
    bound: float = -np.inf
    """No design that matters and is yet to be scored has a lower score of the first goal.

    The archive's own designs may be lower, and at a resolution so may those that they match.
    """

    @classmethod
    def start(cls, problem: Problem, options: Options, tuning: Tuning, keep: int = 1, **fields: Any) -> Self:
        """A search for the `keep` best designs of a problem, or for its front."""
        sums = Sums(problem)
        limits = problem.limits
        archive = Archive.empty(range(len(problem.objectives)), keep, problem.space.width, len(limits))
        return cls(problem, options, tuning, sums, Screen(problem, sums, tuning), limits, archive, **fields)

    def narrowed(self, goal: int, limits: Array) -> Self:
        """A search of its own for the one design with the lowest score in the column `goal`, under tighter limits."""
        archive = Archive.empty([goal], 1, self.problem.space.width, len(self.limits))
        archive.resolution = self.archive.resolution
        return replace(self, limits=np.minimum(self.limits, limits), archive=archive, bound=-np.inf)

    def detached(self) -> Self:
        """A copy that can travel to a worker. What it finds does not reach this search."""
        return replace(self, options=Options(), archive=self.archive.copy(), effort=Effort(piece=self.effort.piece))

    @property
    def criteria(self) -> list[Criterion]:
        return self.problem.criteria

    @property
    def goal(self) -> int:
        """The column of the first goal."""
        return self.archive.goals[0]

    def leaders(self) -> Array:
        """The designs near which better ones are most likely."""
        return self.archive.members.designs

    def ceilings(self) -> Array:
        """The most that each score can be in a design that matters."""
        ceilings = self.limits.copy()
        ceilings[self.goal] = min(ceilings[self.goal], self.archive.cutoff)
        return ceilings

    def check(self, doing: str | None = None, done: float = 0, total: float | None = None) -> None:
        """Report progress, and stop if the time is up."""
        if doing and self.options.progress:
            self.options.progress(doing, done, total)
        clock.check()

    def is_feasible(self, scores: Array) -> Array:
        """NaN marks an undefined metric, and so fails every limit."""
        return np.all(scores <= self.limits, axis=1)

    def may_matter(self, lower_bounds: Array) -> Array:
        """Whether a design whose scores are no lower than these could matter. All pruning comes down to this."""
        hopeful = self.is_feasible(lower_bounds)
        if hopeful.all():
            return self.archive.admits(lower_bounds)
        hopeful[hopeful] = self.archive.admits(lower_bounds[hopeful])
        return hopeful

    def scores(self, designs: Array) -> Array:
        """Designs × scores, from the evaluators."""
        return np.column_stack([self.problem.scores(designs, self.criteria), self.problem.spend(designs)])

    def lower_bounds(self, designs: Array) -> Array:
        """Designs × scores: lower bounds that cost far less than the scores. The spend is exact."""
        lower_bounds = self.sums.lower_bounds(designs)
        if self.screen.is_of_use:
            hopeful = np.flatnonzero(self.may_matter(lower_bounds))
            if len(hopeful):
                lower_bounds[hopeful] = self.screen.tighten(designs[hopeful], lower_bounds[hopeful])
        return lower_bounds

    def enter(self, designs: Array, scores: Array) -> None:
        """Put designs whose scores are known into the archive, if they are feasible."""
        feasible = self.is_feasible(scores)
        self.archive.add(designs[feasible], scores[feasible])

    def offer(self, designs: Array, lower_bounds: Array | None = None) -> None:
        """Score the designs that may matter, and keep the good ones.

        A caller that has `lower_bounds` passes them, with the exact spend. The most promising designs go first, so
        that most of the others are never scored.
        """
        if lower_bounds is None:
            lower_bounds = self.lower_bounds(designs)
        hopeful = np.flatnonzero(self.may_matter(lower_bounds))
        self.effort.examined += len(designs) - len(hopeful)
        queue = hopeful[np.lexsort([lower_bounds[hopeful, -1], lower_bounds[hopeful, self.goal]])]
        self.work_through(designs, lower_bounds, queue)

    def work_through(self, designs: Array, lower_bounds: Array, queue: Array) -> None:
        """Score the designs at the positions in `queue`, in that order, as far as they still may matter."""
        while len(queue):
            piece, queue = np.split(queue, [self.effort.piece])
            self.effort.examined += len(piece)
            started = time.monotonic()
            self._score_in_stages(designs[piece], lower_bounds[piece])
            self.effort.pace(len(piece), time.monotonic() - started)
            if len(queue):
                self.check()

    def _score_in_stages(self, designs: Array, scores: Array) -> None:
        """Replace lower bounds by scores, the cheapest metrics first. Each stage may rule designs out."""
        criteria = self.criteria
        efforts = [criterion.model.effort for criterion in criteria]
        for stage in sorted(set(efforts)):
            kept = self.may_matter(scores)
            designs, scores = designs[kept], scores[kept]
            if not len(designs):
                return
            columns = [column for column, effort in enumerate(efforts) if effort == stage]
            scores[:, columns] = self.problem.scores(designs, [criteria[column] for column in columns])
        self.enter(designs, scores)
