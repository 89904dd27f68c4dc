"""The best designs seen so far: the top few for one objective, or the non-dominated ones for several."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..evaluators.base import Array, distinct_rows, pieces, tie_starts
from ..problems.designs.layout import DTYPE
from ..problems.metrics.criterion import slack

_BELOW = 0.25
"""The share of the tolerance by which a bound may fall short of a level, through rounding, and still only tie."""


def tie_levels(keys: Array) -> Array:
    """Each key replaced by the least in its column that it ties with."""
    order = np.argsort(keys, axis=0)
    ordered = np.take_along_axis(keys, order, 0)
    firsts = np.maximum.accumulate(tie_starts(ordered.T).T * np.arange(len(keys))[:, None], axis=0)
    levels = np.empty_like(keys)
    np.put_along_axis(levels, order, np.take_along_axis(ordered, firsts, 0), 0)
    return levels


def ranks(keys: Array) -> Array:
    """The rank of each key within its column. Keys that tie share one."""
    return _exact_ranks(tie_levels(keys))


def _exact_ranks(levels: Array) -> Array:
    return np.column_stack([np.unique(column, return_inverse=True)[1] for column in levels.T])


def undominated(points: Array) -> Array:
    """The positions of the rows that no other row beats. Of equal rows, the first stays."""
    if len(points) < 2 or not points.shape[1]:
        return np.arange(min(len(points), 1))
    if points.shape[1] == 1:
        return points.argmin(axis=0)
    import moocore

    kept = np.flatnonzero(moocore.is_nondominated(points, keep_weakly=True))
    order = kept[np.lexsort(points[kept].T)]
    return np.sort(order[np.append(True, (points[order[1:]] != points[order[:-1]]).any(axis=1))])


class Held(NamedTuple):
    """An archive's designs, best first."""

    designs: Array
    keys: Array
    levels: Array
    """For each goal and for the spend: the least key that the design ties with, among all that it was compared with."""


class Archive:
    """`goals` are the columns of the keys that count. A tie goes to the lower last column, then to the first comer.

    Ties are judged against a member's level and not its own key. Otherwise each design could give way to a cheaper one
    that ties with it, and the last of such a chain would be far from the best.
    """

    def __init__(self, goals: Sequence[int], keep: int, width: int, columns: int) -> None:
        self.goals, self.keep = list(goals), keep
        self.held = Held(np.zeros((0, width), dtype=DTYPE), np.zeros((0, columns)), np.zeros((0, len(self.goals) + 1)))
        """It changes in one step, so that Ctrl-C cannot part designs from their keys."""

    def __len__(self) -> int:
        return len(self.held.designs)

    @property
    def places(self) -> int:
        """A design that so many others beat cannot enter."""
        return self.keep if len(self.goals) == 1 else 1

    @property
    def cutoff(self) -> float:
        """With one goal: no design with a higher key can enter."""
        if len(self.goals) > 1 or len(self) < self.keep:
            return np.inf
        last = self.held.levels[-1, 0]
        return float(last + slack(last))

    def add(self, designs: Array, keys: Array, levels: Array | None = None) -> None:
        """Take in feasible designs. They have `levels` if they come from an archive with the same goals."""
        if not len(designs):
            return
        known = self.held.levels if levels is None else np.vstack([self.held.levels, levels])
        designs, keys = np.vstack([self.held.designs, designs]), np.vstack([self.held.keys, keys])
        levels = tie_levels(np.vstack([keys[:, [*self.goals, -1]], known]))[: len(keys)]
        order = np.lexsort(levels.T[::-1])
        if len(self.goals) > 1:
            order = order[undominated(_exact_ranks(levels[order, :-1]))]
        else:
            order = order[: 8 * self.keep]  # a design may be offered more than once
            order = order[np.sort(distinct_rows(designs[order])[0])][: self.keep] if self.keep > 1 else order[:1]
        self.held = Held(designs[order], keys[order], levels[order])

    def shorten(self, keep: int) -> None:
        """Keep fewer runners-up. A front stays whole."""
        self.keep = keep
        if len(self.goals) == 1:
            self.held = Held(*(field[:keep] for field in self.held))

    def admits(self, keys: Array) -> Array:
        """Whether a design whose keys are no lower than these could enter."""
        held = self.held.levels
        if (len(self.goals) == 1 and len(held) < self.keep) or not len(held):
            return np.ones(len(keys), dtype=bool)
        own = keys[:, [*self.goals, -1]]
        if len(self.goals) == 1:
            return ~_beats(held[-1], own)
        if len(self.goals) == 2:  # the front is a staircase, so one member is the one to beat
            rival = np.searchsorted(held[:, 0] - _BELOW * slack(held[:, 0]), own[:, 0], side="right") - 1
            return ~_beats(held[np.maximum(rival, 0)], own)
        held = held[:: 1 + len(held) // 512]  # a sample of a large front rules out most of what all of it would
        return np.concatenate(
            [~np.any(_beats(held, own[rows, None]), axis=1) for rows in pieces(len(own), 2**18 // len(held))] or [[]]
        ).astype(bool)


def _beats(levels: Array, keys: Array) -> Array:
    """A member is no worse in any goal, and is either better in one or no dearer."""
    low, high = levels - _BELOW * slack(levels), levels + slack(levels)
    better = low[..., -1] <= keys[..., -1]
    covers: Array | bool = True
    for goal in range(keys.shape[-1] - 1):
        covers, better = covers & (low[..., goal] <= keys[..., goal]), better | (high[..., goal] < keys[..., goal])
    return covers & better
