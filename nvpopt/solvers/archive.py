"""The best designs seen so far: the top few for one goal, or the Pareto front for several.

Scores that differ by less than the tolerance tie. A tie goes to the design with the lower spend, which is the last
column of the scores, and then to the one that came first.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..evaluators.base import Array, distinct_rows, pieces, tie_starts
from ..problems.designs.layout import DTYPE
from ..problems.metrics.criterion import slack
from .pareto import ranks, undominated
from .resolution import Resolution

_ROUNDING_SHARE = 0.25
"""The share of the tolerance by which a bound may fall short of a member's score, through rounding, and still tie."""
_MOST_RIVALS = 512
"""A sample of so many members of a large front rules out most of what all of them would."""
_RIVALS_IN_A_ROUND = 16
_COMPARISONS = 2**18
"""So many pairs of a design and a rival are compared at once."""


def tied_scores(scores: Array) -> Array:
    """Each score replaced by the least in its column that it ties with."""
    order = np.argsort(scores, axis=0)
    ordered = np.take_along_axis(scores, order, axis=0)
    starts_a_tie = tie_starts(ordered.T).T
    first_of_tie = np.maximum.accumulate(starts_a_tie * np.arange(len(scores))[:, None], axis=0)
    tied = np.empty_like(scores)
    np.put_along_axis(tied, order, np.take_along_axis(ordered, first_of_tie, axis=0), axis=0)
    return tied


class Members(NamedTuple):
    """An archive's designs, best first."""

    designs: Array
    scores: Array
    marks: Array
    """Members × (goals and the spend): the least score that the member has tied with, which is the one to beat.

    If ties were judged against a member's own score, each design could give way to a cheaper one that ties with it,
    and the last of such a chain would be far from the best.
    """


@dataclass(eq=False)
class Archive:
    goals: list[int]
    """The columns of the scores that count."""
    keep: int
    """With one goal, how many designs to keep."""
    members: Members
    """It changes in one step, so that Ctrl-C cannot part designs from their scores."""
    resolution: Resolution | None = None
    """With one, a design need not enter if a member matches it."""

    @classmethod
    def empty(cls, goals: Sequence[int], keep: int, design_width: int, score_count: int) -> Archive:
        designs = np.zeros((0, design_width), dtype=DTYPE)
        members = Members(designs, np.zeros((0, score_count)), np.zeros((0, len(goals) + 1)))
        return cls(list(goals), keep, members)

    def __len__(self) -> int:
        return len(self.members.designs)

    def copy(self) -> Archive:
        return replace(self)

    @property
    def is_front(self) -> bool:
        return len(self.goals) > 1

    @property
    def places(self) -> int:
        """A design that so many others beat cannot enter."""
        return 1 if self.is_front else self.keep

    @property
    def bars(self) -> Array:
        """The members' marks as a design must beat them: lowered by the resolution, if there is one."""
        if self.resolution is None:
            return self.members.marks
        return self.resolution.least_matched(self.members.marks, [*self.goals, -1])

    @property
    def cutoff(self) -> float:
        """No design with a higher score of the one goal can enter. A front has no such number."""
        if self.is_front or len(self) < self.keep:
            return np.inf
        last_bar = self.bars[-1, 0]
        return float(last_bar + slack(last_bar))

    def add(self, designs: Array, scores: Array, marks: Array | None = None) -> None:
        """Take in feasible designs. They have `marks` if they come from an archive with the same goals."""
        if not len(designs):
            return
        known_marks = self.members.marks
        if marks is not None:
            known_marks = np.vstack([known_marks, marks])
        designs = np.vstack([self.members.designs, designs])
        scores = np.vstack([self.members.scores, scores])
        marks = tied_scores(np.vstack([self._compared(scores), known_marks]))[: len(scores)]

        order = np.lexsort(marks.T[::-1])
        if self.is_front:
            kept = order[undominated(ranks(marks[order, :-1]))]
        else:
            kept = self._best_distinct(designs, order)
        self.members = Members(designs[kept], scores[kept], marks[kept])

    def shorten(self, keep: int) -> None:
        """Keep fewer runners-up. A front stays whole."""
        self.keep = keep
        if not self.is_front:
            self.members = Members(*(field[:keep] for field in self.members))

    def thin(self, resolution: Resolution) -> None:
        """Keep of a front only a few members, which match all the others."""
        if self.is_front and len(self):
            kept = resolution.cover(self.members.scores, self.goals)
            self.members = Members(*(field[kept] for field in self.members))

    def admits(self, lower_bounds: Array) -> Array:
        """Whether a design whose scores are no lower than these could enter. In doubt, it could."""
        marks = self.bars
        if len(marks) < self.places:
            return np.ones(len(lower_bounds), dtype=bool)
        candidates = self._compared(lower_bounds)

        if not self.is_front:
            return ~_beats(marks[-1], candidates)

        if len(self.goals) == 2:
            # The front is a staircase. If any member beats a design, the last that is no worse in the first goal does.
            first_goal = marks[:, 0] - _ROUNDING_SHARE * slack(marks[:, 0])
            rival = np.searchsorted(first_goal, candidates[:, 0], side="right") - 1
            return ~_beats(marks[np.maximum(rival, 0)], candidates)

        return _unbeaten(marks, candidates)

    def _compared(self, scores: Array) -> Array:
        return scores[:, [*self.goals, -1]]

    def _best_distinct(self, designs: Array, order: Array) -> Array:
        """The first `keep` of `order` that differ. A design may have been offered more than once."""
        if self.keep == 1:
            return order[:1]
        looked_at = 8 * self.keep
        while True:
            leaders = order[:looked_at]
            distinct = leaders[np.sort(distinct_rows(designs[leaders])[0])]
            if len(distinct) >= self.keep or looked_at >= len(order):
                return distinct[: self.keep]
            looked_at *= 8


def _unbeaten(marks: Array, candidates: Array) -> Array:
    """Whether no rival among the members of a front beats each candidate.

    The rivals come in rounds, each spread over the whole front. The first few leave few candidates for the others.
    """
    rivals = marks[:: 1 + len(marks) // _MOST_RIVALS]
    rounds = min(len(rivals) // _RIVALS_IN_A_ROUND, len(rivals) * len(candidates) // _COMPARISONS) + 1
    left = np.arange(len(candidates))
    for turn in range(rounds):
        some = rivals[turn::rounds, None]
        is_beaten = np.empty(len(left), dtype=bool)
        for piece in pieces(len(left), _COMPARISONS // len(some)):
            is_beaten[piece] = np.any(_beats(some, np.asfortranarray(candidates[left[piece]])), axis=0)
        left = left[~is_beaten]
    unbeaten = np.zeros(len(candidates), dtype=bool)
    unbeaten[left] = True
    return unbeaten


def _beats(marks: Array, candidates: Array) -> Array:
    """Whether a member is no worse than a candidate in any goal, and either better in one or no dearer."""
    lenient = marks - _ROUNDING_SHARE * slack(marks)
    strict = marks + slack(marks)
    wins_something = lenient[..., -1] <= candidates[..., -1]
    is_no_worse = np.ones(wins_something.shape, dtype=bool)
    for goal in range(candidates.shape[-1] - 1):
        is_no_worse &= lenient[..., goal] <= candidates[..., goal]
        wins_something |= strict[..., goal] < candidates[..., goal]
    return is_no_worse & wins_something
