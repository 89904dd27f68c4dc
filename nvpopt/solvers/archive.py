"""The best designs seen so far: the top few for one objective, or the non-dominated ones for several."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..evaluators.base import Array, distinct_rows, pieces
from ..problems.criterion import slack
from ..problems.layout import DTYPE


def ranks(keys: Array) -> Array:
    """The rank of each key within its column. Keys that are equal within the tolerance share one."""
    order = np.argsort(keys, axis=0)
    ordered = np.take_along_axis(keys, order, 0)
    steps = np.zeros(keys.shape, dtype=np.int64)
    with np.errstate(over="ignore"):
        steps[1:] = ordered[1:] > ordered[:-1] + slack(ordered[:-1])
    result = np.empty_like(steps)
    np.put_along_axis(result, order, np.cumsum(steps, axis=0), 0)
    return result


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


class Archive:
    """`goals` are the columns of the keys that count. A tie goes to the lower last column, then to the first comer."""

    def __init__(self, goals: Sequence[int], keep: int, width: int, columns: int) -> None:
        self.goals, self.keep = list(goals), keep
        self.held = np.zeros((0, width), dtype=DTYPE), np.zeros((0, columns))
        """The designs and their keys, best first. They change in one step, so that Ctrl-C cannot part them."""

    def __len__(self) -> int:
        return len(self.held[0])

    @property
    def cutoff(self) -> float:
        """With one goal: no design with a higher key can enter."""
        if len(self.goals) > 1 or len(self) < self.keep:
            return np.inf
        last = self.held[1][-1, self.goals[0]]
        return float(last + slack(last))

    def add(self, designs: Array, keys: Array) -> None:
        """Take in feasible designs."""
        if not len(designs):
            return
        designs, keys = np.vstack([self.held[0], designs]), np.vstack([self.held[1], keys])
        places = ranks(keys[:, [*self.goals, -1]])
        order = np.lexsort(places.T[::-1])
        if len(self.goals) > 1:
            order = order[undominated(places[order, :-1])]
        else:
            order = order[: 8 * self.keep]  # a design may be offered more than once
            order = order[np.sort(distinct_rows(designs[order])[0])][: self.keep] if self.keep > 1 else order[:1]
        self.held = designs[order], keys[order]

    def shorten(self, keep: int) -> None:
        """Keep fewer runners-up. A front stays whole."""
        self.keep = keep
        if len(self.goals) == 1:
            self.held = self.held[0][:keep], self.held[1][:keep]

    def admits(self, keys: Array) -> Array:
        """Whether a design whose keys are no lower than these could enter."""
        held = self.held[1][:, [*self.goals, -1]]
        if (len(self.goals) == 1 and len(held) < self.keep) or not len(held):
            return np.ones(len(keys), dtype=bool)
        own = keys[:, [*self.goals, -1]]
        if len(self.goals) == 1:
            return ~_beats(held[-1], own)
        if len(self.goals) == 2:  # the front is a staircase, so one member is the one to beat
            rival = np.searchsorted(held[:, 0] - slack(held[:, 0]), own[:, 0], side="right") - 1
            return ~_beats(held[np.maximum(rival, 0)], own)
        held = held[:: 1 + len(held) // 512]  # a sample of a large front rules out most of what all of it would
        return np.concatenate(
            [~_beats(held, own[rows, None]).any(axis=1) for rows in pieces(len(own), 2**18 // len(held))] or [[]]
        ).astype(bool)


def _beats(held: Array, keys: Array) -> Array:
    """A member is no worse in any goal, and is either better in one or no dearer."""
    low, high = held - slack(held), held + slack(held)
    covers, better = True, low[..., -1] <= keys[..., -1]
    for goal in range(keys.shape[-1] - 1):
        covers, better = covers & (low[..., goal] <= keys[..., goal]), better | (high[..., goal] < keys[..., goal])
    return covers & better
