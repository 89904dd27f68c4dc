"""Finding the options, or partial systems, that no other beats in every feature."""

from __future__ import annotations

import numpy as np

from ...evaluators.base import Array
from ..archive import undominated

_IN_PAIRS = 700
"""Up to so many rows are compared each with each, faster than their fronts are peeled off."""


class Dominance:
    """Finds the undominated among sums of features. Costs in whole steps are compared exactly, and on a grid."""

    def __init__(self, features: Array) -> None:
        self.columns: list[int] = []
        for column, values in enumerate(features.T):
            if values.any() and not any(np.array_equal(values, features[:, other]) for other in self.columns):
                self.columns.append(column)
        self.steps = np.array([step_of(features[:, column]) or 0.0 for column in self.columns])

    def __call__(self, features: Array, places: int = 1) -> Array:
        """The positions of the rows that may take one of the first `places`. Any other is beaten by so many."""
        if len(features) <= places:
            return np.arange(len(features))
        if len(self.columns) in (1, 2) or (self.columns and len(features) <= _IN_PAIRS):
            return _beaten_by_fewer(self._points(features), places)
        front = self.of_sums(features, np.zeros((1, features.shape[1])))
        if places == 1:
            return front
        rest = np.delete(np.arange(len(features)), front)  # each of these is beaten once already
        return np.sort(np.append(front, rest[self(features[rest], places - 1)]))

    def of_sums(self, first: Array, second: Array) -> Array:
        """The undominated among the sums of a row of `first` and a row of `second`, as positions in row-major order."""
        ours, theirs = self._points(first), self._points(second)
        axes, count = sorted(range(len(ours)), key=lambda axis: not self.steps[axis]), len(first) * len(second)
        if count > 2000 and len(axes) > 1 and self.steps[axes[-2]]:
            shape = [int(np.ptp(ours[axis]) + np.ptp(theirs[axis])) + 1 for axis in axes[:-1]]
            if np.prod(shape, dtype=float) <= 20 * count:
                cells = [_cells([points[axis] for axis in axes[:-1]], shape) for points in (ours, theirs)]
                return _best_on_grid(_sums(*cells), shape, _sums(ours[axes[-1]], theirs[axes[-1]]))
        return undominated(np.column_stack([np.zeros((count, 0)), *map(_sums, ours, theirs)]))

    def _points(self, features: Array) -> list[Array]:
        return [
            np.rint(features[:, column] / step) if step else features[:, column]
            for column, step in zip(self.columns, self.steps, strict=True)
        ]


def _beaten_by_fewer(axes: list[Array], places: int) -> Array:
    """The positions of the points that fewer than `places` others beat. Of equal points, the earlier wins.

    In lexicographic order only an earlier point can beat a later one, and it is no worse on the first axis.
    """
    order = np.lexsort(axes[::-1])
    if len(axes) > 2:
        beats = np.tri(len(order), k=-1, dtype=bool)
        for axis in axes[1:]:
            beats &= axis[order] <= axis[order, None]
        return np.sort(order[beats.sum(axis=1, dtype=np.int16) < places])
    last, bar = axes[-1][order], np.full(len(order), -np.inf)
    for _ in range(places):  # after k turns, the bar is the kth lowest value among the earlier points
        bar[1:], bar[0] = np.minimum.accumulate(np.maximum(last, bar))[:-1], np.inf
    stays = last < bar
    stays[:places] = True
    return np.sort(order[stays])


def _sums(first: Array, second: Array) -> Array:
    return np.add.outer(first, second).ravel()


def _cells(points: list[Array], shape: list[int]) -> Array:
    """The place of each point in a grid that starts at the least of them. Places add as the points do."""
    return np.ravel_multi_index([(axis - axis.min()).astype(np.intp) for axis in points], shape)


def _best_on_grid(cell: Array, shape: list[int], values: Array) -> Array:
    best = np.full(int(np.prod(shape)), np.inf)
    np.minimum.at(best, cell, values)
    grid = best.reshape(shape)
    reach = grid.copy()
    for axis in range(len(shape)):
        np.minimum.accumulate(reach, axis=axis, out=reach)
    for axis in range(len(shape)):
        own, before = np.moveaxis(grid, axis, 0)[1:], np.moveaxis(reach, axis, 0)[:-1]
        own[own >= before] = np.nan
    rows = np.flatnonzero(values == best[cell])
    return np.sort(rows[np.unique(cell[rows], return_index=True)[1]])


def step_of(values: Array) -> float | None:
    """The step of which all values are whole multiples, if it is not tiny."""
    if not np.isfinite(values).all() or not values.any():
        return None
    if (values == np.rint(values)).all() and np.abs(values).max() < 1e11:
        return float(np.gcd.reduce(values.astype(np.int64)))
    for scale in (10.0, 100.0, 1000.0):
        whole = np.rint(values * scale)
        if np.abs(whole).max() < 1e10 and (np.abs(values * scale - whole) <= 1e-14 * np.abs(whole)).all():
            return float(np.gcd.reduce(whole.astype(np.int64))) / scale
    return None
