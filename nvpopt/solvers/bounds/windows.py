"""A front of two objectives over modules in series, proved a stretch at a time.

Merging the modules on one simple stand-in for each objective gives a front that is nearly right. A design that it lacks
must lie below one of the *corners* of that staircase. Neighbouring corners call for much the same prices, so one walk
clears a whole window of them.
"""

from __future__ import annotations

import copy
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ...evaluators.base import Array
from ...problems.metrics.criterion import slack
from ..archive import undominated
from ..search import Search
from .features import KeyFeatures
from .options import OptionTable
from .series import PartialSystems, Series
from .staircase import front_order
from .walk import walk

_STAND_INS, _MOST_SEEDS = 4, 6000
_CORNERS, _NODES_A_CORNER = 48, 3000


def _merged(search: Search, tables: list[OptionTable], weights: Array) -> list[Array]:
    """For each module, the option that each point of the front of these two sums has."""
    sums, chosen = np.zeros((1, 2)), list[Array]()
    for table in tables:
        search.check()
        options = undominated(own := table.features @ weights)
        options = options[:: 1 + len(options) * len(sums) // 2_000_000]
        sums = (sums[:, None] + own[options]).reshape(-1, 2)
        order = front_order(sums)
        order = order[np.unique(np.linspace(0, len(order) - 1, _MOST_SEEDS).astype(int))]
        sums, chosen = sums[order], [*(each[order // len(options)] for each in chosen), options[order % len(options)]]
    return chosen


def _offer_merged(search: Search, key_features: KeyFeatures, tables: list[OptionTable], weights: Array) -> Array:
    """Offer the front of two weighted sums of the features. Returns the features of its designs."""
    chosen = _merged(search, tables, weights)
    summed = np.sum([table.features[own] for table, own in zip(tables, chosen, strict=True)], axis=0)
    designs = np.hstack([table.designs[own] for table, own in zip(tables, chosen, strict=True)])
    search.offer(designs, key_features.keys(summed))
    return summed


def _seed(search: Search, key_features: KeyFeatures, tables: list[OptionTable]) -> None:
    """Each stand-in is the linear row that is largest at most points of the last front, and is not tried yet."""
    low, high = (np.sum([end(table.features, axis=0) for table in tables], axis=0) for end in (np.min, np.max))
    rows = [key_features.rows(goal, low, high, True) for goal in search.archive.goals]
    if not all(len(each.offsets) for each in rows):
        return
    summed, tried = low[None], set[tuple[int, ...]]()
    for _ in range(_STAND_INS):
        largest = np.transpose([(summed @ each.weights.T + each.offsets).argmax(axis=1) for each in rows])
        pairs, counts = np.unique(largest, axis=0, return_counts=True)
        if (pair := next((p for p in map(tuple, pairs[np.argsort(-counts)].tolist()) if p not in tried), None)) is None:
            return
        tried.add(pair)
        weights = np.transpose([each.weights[row] for each, row in zip(rows, pair, strict=True)])
        summed = _offer_merged(search, key_features, tables, weights)


def _corners_between(search: Search, low: float, high: float) -> Array:
    """The corners of the front so far that cover the designs whose first key is above `low` and at most `high`."""
    (first, second), keys = search.archive.goals, search.archive.held.keys
    corners = np.tile(search.limits, (len(keys) + 1, 1))
    corners[:-1, first], corners[1:, second] = (keys[:, goal] + slack(keys[:, goal]) for goal in (first, second))
    start = np.searchsorted(corners[:-1, first], low, side="right") if low > -np.inf else 0
    corners = corners[start : np.searchsorted(corners[:-1, first], high) + 1]
    corners[:, first] = np.minimum(corners[:, first], high)
    return np.minimum(corners, search.limits)


class _TooWide(Exception):
    pass


class _Window(Series):
    """Looks for the points of the front whose first key is above `low` and at most `high`."""

    def __init__(
        self, search: Search, key_features: KeyFeatures, tables: list[OptionTable], low: float, high: float
    ) -> None:
        super().__init__(copy.copy(search), key_features, tables)
        self.whole, self.low, self.high = search, low, high
        self.goal, self.nodes = key_features.lead(search.archive.goals), 0
        self._take_corners()

    def _take_corners(self) -> None:
        self.corners = _corners_between(self.whole, self.low, self.high)
        self.search.limits = self.corners.max(axis=0)

    def _limits(self) -> Array:
        return self.corners[len(self.corners) // 2]

    def _corners(self) -> Array:
        return self.corners

    def _expand(self, level: int, nodes: PartialSystems) -> Iterator[tuple[int, PartialSystems]]:
        self.nodes += len(nodes.chosen)
        if self.nodes > _NODES_A_CORNER * (len(self.corners) + 10):
            raise _TooWide
        return super()._expand(level, nodes)

    def open_corners(self) -> list[Array]:
        """Offer the designs below the corners. Returns those for which that was too much work."""
        if not self._prepare():
            return []
        if len(self.corners) <= _CORNERS and len(self.offsets) > 1:
            # The prices of this stretch are better stand-ins than any that serve the whole front.
            _offer_merged(self.search, self.key_features, self.tables, self.weights[:, -2:])
            self._take_corners()
        if len(self.corners) <= _CORNERS:
            with suppress(_TooWide):
                walk(0, self._root(), self._expand, self._batch)
                return []
            self._take_corners()
        middle = self.corners[(len(self.corners) - 1) // 2, self.whole.archive.goals[0]]
        if not self.low < middle < self.high:
            return [self.corners]
        return [
            corners
            for ends in ((self.low, middle), (middle, self.high))
            for corners in _Window(self.whole, self.key_features, self.tables, *ends).open_corners()
        ]


def clear_windows(search: Search, key_features: KeyFeatures, tables: list[OptionTable]) -> Array:
    """Find most of the front. Returns corners, as rows of limits on all keys, below which the rest of it lies."""
    _seed(search, key_features, tables)
    corners, goals = _corners_between(search, -np.inf, np.inf), search.archive.goals
    if len(corners) < 8 or not np.isfinite(corners[1:-1, goals]).all():
        return search.limits[None]
    inner = _Window(search, key_features, tables, corners[0, goals[0]], corners[-2, goals[0]])
    return np.vstack([corners[[0, -1]], *inner.open_corners()])
