"""A front of two goals over modules in series, proved a stretch at a time.

The points in hand form a staircase. A design that none of them beats lies at or below one of its inner *corners*,
which has the first goal of one point and the second goal of the point before. A *window* is a stretch of the first
goal. Its corners call for much the same Lagrange multipliers, so one complete search clears them all: a node goes if
its surrogates are above their ceilings at every corner.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ....evaluators.base import Array
from ....problems.metrics.criterion import slack
from ...branch_and_bound import complete_search
from ...nodes import count_of
from ...options.features import Features
from ...options.tables import OptionTable
from ...search import Search
from ..series.surrogates import Surrogates, choose_surrogates
from ..series.tree import PartialSystems, SeriesTree
from .sketch import offer_sketch

_SPARE_CORNERS = 10
"""Even a window with one corner may take as many nodes as so many do."""


def clear_windows(search: Search, features: Features, tables: list[OptionTable]) -> Array:
    """Prove most of the front. Returns corners, as rows of limits on all scores, below which the rest of it lies."""
    corners = _corners_between(search, -np.inf, np.inf)
    goals = search.archive.goals
    inner = corners[1:-1, goals]
    if len(corners) < search.tuning.fewest_corners or not inner.size or not np.isfinite(inner).all():
        return search.limits[None]
    # The two outer corners are open on one side, so no surrogate has a ceiling there.
    between_the_ends = Window(search, features, tables, corners[0, goals[0]], corners[-2, goals[0]])
    return np.vstack([corners[[0, -1]], *between_the_ends.clear()])


def _corners_between(search: Search, low: float, high: float) -> Array:
    """The corners of the front so far that cover the designs whose first goal is above `low` and at most `high`."""
    first, second = search.archive.goals
    points = search.archive.bars
    corners = np.tile(search.limits, (len(points) + 1, 1))
    # A design that ties with a point in both goals may still take its place, by a lower spend.
    corners[:-1, first] = points[:, 0] + slack(points[:, 0])
    corners[1:, second] = points[:, 1] + slack(points[:, 1])

    start = np.searchsorted(corners[:-1, first], low, side="right") if low > -np.inf else 0
    stop = np.searchsorted(corners[:-1, first], high) + 1
    corners = corners[start:stop]
    corners[:, first] = np.minimum(corners[:, first], high)
    return np.minimum(corners, search.limits)


class _TooWide(Exception):
    """A window takes more nodes than its two halves would."""


class Window(SeriesTree):
    """Looks for the points of the front whose first goal is above `low` and at most `high`."""

    def __init__(self, search: Search, features: Features, tables: list[OptionTable], low: float, high: float) -> None:
        super().__init__(search, features, tables)
        self.goal = features.lead(search.archive.goals)
        self._whole_search = search
        self._low = low
        self._high = high
        self._visited = 0
        self._take_corners()

    def corners(self) -> Array:
        return self._corners

    def choose_surrogates(self) -> Surrogates | None:
        middle = self._corners[len(self._corners) // 2]
        return choose_surrogates(self.features, self.tables, self.goal, middle)

    def prune(self, depth: int, nodes: PartialSystems) -> PartialSystems:
        self._visited += count_of(nodes)
        if self._visited > self.search.tuning.nodes_per_corner * (len(self._corners) + _SPARE_CORNERS):
            raise _TooWide
        return super().prune(depth, nodes)

    def clear(self) -> list[Array]:
        """Offer the designs below the corners. Returns the corners for which that was too much work."""
        if not self.tighten():
            return []
        if self._has_few_corners() and self.surrogates.has_goal and self.search.tuning.heuristics:
            # The prices of this stretch are better stand-ins than any that serve the whole front.
            offer_sketch(self.search, self.features, self.tables, self.surrogates.weights[:, -2:])
            self._take_corners()
        if self._has_few_corners():
            with suppress(_TooWide):
                complete_search(self)
                return []
            self._take_corners()

        middle = self._corners[(len(self._corners) - 1) // 2, self.search.goal]
        if not self._low < middle < self._high:
            return [self._corners]
        left_open = []
        for low, high in ((self._low, middle), (middle, self._high)):
            left_open += Window(self._whole_search, self.features, self.tables, low, high).clear()
        return left_open

    def _has_few_corners(self) -> bool:
        return len(self._corners) <= self.search.tuning.window_corners

    def _take_corners(self) -> None:
        """New points only ever lower the corners, so what was ruled out under the old ones stays so."""
        self._corners = _corners_between(self._whole_search, self._low, self._high)
        self.search = replace(self._whole_search, limits=self._corners.max(axis=0))
