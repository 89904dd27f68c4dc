"""Finding the options, or partial systems, that no other beats in every feature."""

from __future__ import annotations

import numpy as np

from ...evaluators.base import Array
from ..archive import undominated


class Dominance:
    """Finds the undominated among sums of features. Costs in whole steps are compared exactly, and on a grid."""

    def __init__(self, features: Array) -> None:
        self.columns: list[int] = []
        for column, values in enumerate(features.T):
            if values.any() and not any(np.array_equal(values, features[:, other]) for other in self.columns):
                self.columns.append(column)
        self.steps = np.array([step_of(features[:, column]) or 0.0 for column in self.columns])

    def __call__(self, features: Array, layers: int = 1) -> Array:
        """The positions in the first `layers` of fronts. Any other is beaten by so many, and is no runner-up."""
        kept = self.of_sums(features, np.zeros((1, features.shape[1])))
        if layers == 1 or len(kept) == len(features):
            return kept
        rest = np.delete(np.arange(len(features)), kept)
        return np.sort(np.append(kept, rest[self(features[rest], layers - 1)]))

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
