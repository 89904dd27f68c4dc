"""A front at a stated resolution: few designs, such that every feasible design is *matched* by one of them.

One design matches another if it is worse by at most a share in each goal. This is ε-dominance. The share is spent in
two steps, whose factors multiply:

- The search drops a node once a design in hand matches its lower bounds within a finer resolution. That design can
  leave the archive only for one that beats it, so the node stays matched.
- The archive is then thinned, by a greedy set cover within what is left of the share.

The first step saves the time, and the second the points.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..evaluators.base import Array, pieces
from ..problems.metrics.criterion import Criterion

_SEARCH_PART = 0.4
"""Of the share, for two goals. A coarser search is quicker, but leaves less for thinning, and so more points."""
_COMPARISONS = 2**22
_MOST_CANDIDATES = 4_000
"""So many members are candidates for a cover at first. The table of which matches which grows with their number."""


@dataclass(frozen=True, eq=False)
class Resolution:
    """Both arrays have an entry for each score."""

    factors: Array
    """1 plus the share."""
    is_probability: Array

    @classmethod
    def of(cls, criteria: Sequence[Criterion], shares: Sequence[float]) -> Resolution:
        """`shares` are those of the first criteria, which are the objectives."""
        factors = np.ones(len(criteria) + 1)
        factors[: len(shares)] += np.array(shares)
        return cls(factors, np.array([*(criterion.measure.metric.probability for criterion in criteria), False]))

    def split(self, goal_count: int) -> tuple[Resolution, Resolution]:
        """That for the search, and that for thinning. One goal needs no thinning, and each further one needs more."""
        part = _SEARCH_PART / (goal_count - 1) if goal_count > 1 else 1.0
        return replace(self, factors=self.factors**part), replace(self, factors=self.factors ** (1 - part))

    def least_matched(self, scores: Array, columns: Sequence[int]) -> Array:
        """The lowest scores that these still match. The last axis has the `columns` of the scores.

        A probability is matched on both of its sides, and so on the small one: the unwanted side may be higher by the
        factor, and the wanted side lower. Its score is the odds of the unwanted side.
        """
        factors = self.factors[list(columns)]
        plain = np.where(scores > 0, scores / factors, scores * factors)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            by_unwanted_side = 1 / (factors * (1 + 1 / scores) - 1)
            by_wanted_side = (1 + scores) / factors - 1
        is_chance = self.is_probability[list(columns)] & (factors > 1)
        return np.where(is_chance, np.maximum(by_unwanted_side, by_wanted_side), plain)

    def cover(self, scores: Array, goals: Sequence[int]) -> Array:
        """The positions, in order, of a few of these designs that match all of them."""
        points = scores[:, list(goals)]
        reaches = self.least_matched(points, goals)
        if len(goals) == 2:
            return _cover_of_staircase(points, reaches)

        chosen: list[int] = []
        unmatched = np.arange(len(points))
        while len(unmatched):
            sample = unmatched[:: 1 + len(unmatched) // _MOST_CANDIDATES]
            fresh = sample[_greedy_cover(_matches(reaches[sample], points[sample]))]
            unmatched = unmatched[~_matches(reaches[fresh], points[unmatched]).any(axis=0)]
            chosen += fresh.tolist()
        return np.sort(np.array(chosen, dtype=int)[_without_spares(_matches(reaches[chosen], points))])


def _cover_of_staircase(points: Array, reaches: Array) -> Array:
    """A least cover. The first goal rises along a front, so each design matches a run of its neighbours."""
    chosen = []
    first_unmatched = 0
    while first_unmatched < len(points):
        # Of those that match it, the last reaches furthest.
        last = int(np.searchsorted(reaches[:, 0], points[first_unmatched, 0], side="right")) - 1
        last = max(last, first_unmatched)
        chosen.append(last)
        first_unmatched = last + 1 + int(np.count_nonzero(points[last + 1 :, 1] >= reaches[last, 1]))
    return np.array(chosen, dtype=int)


def _matches(reaches: Array, points: Array) -> Array:
    """Designs × points."""
    matches = np.empty((len(reaches), len(points)), dtype=bool)
    for piece in pieces(len(reaches), _COMPARISONS // max(points.size, 1)):
        matches[piece] = np.all(reaches[piece, None] <= points, axis=2)
    return matches


def _greedy_cover(matches: Array) -> list[int]:
    """Take the design that matches most of the points that are left, until none is. Each design matches itself."""
    chosen = []
    is_left = np.ones(matches.shape[1], dtype=bool)
    gains = matches.sum(axis=1)
    while is_left.any():
        chosen.append(int(gains.argmax()))
        newly_matched = is_left & matches[chosen[-1]]
        gains -= matches[:, newly_matched].sum(axis=1)
        is_left &= ~newly_matched
    return chosen


def _without_spares(matches: Array) -> Array:
    """A mask of the designs that stay. An early choice may match nothing that the later ones do not."""
    stays = np.ones(len(matches), dtype=bool)
    times_matched = matches.sum(axis=0)
    for design, points in enumerate(matches):
        if np.all(times_matched[points] > 1):
            stays[design] = False
            times_matched -= points
    return stays
