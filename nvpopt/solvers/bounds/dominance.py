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
        kept = self._front(features)
        if layers == 1 or len(kept) == len(features):
            return kept
        rest = np.delete(np.arange(len(features)), kept)
        return np.sort(np.append(kept, rest[self(features[rest], layers - 1)]))

    def _front(self, features: Array) -> Array:
        points = [
            np.rint(features[:, column] / step) if step else features[:, column]
            for column, step in zip(self.columns, self.steps, strict=True)
        ]
        rows = np.arange(len(features))
        axes = sorted(range(len(points)), key=lambda axis: not self.steps[axis])
        if len(rows) > 2000 and len(axes) > 1 and self.steps[axes[-2]]:
            lows = [points[axis].min() for axis in axes[:-1]]
            shape = [int(points[axis].max() - low) + 1 for axis, low in zip(axes, lows, strict=False)]
            if np.prod(shape, dtype=float) <= 20 * len(rows):
                cell = np.zeros(len(rows))
                for axis, low, size in zip(axes, lows, shape, strict=False):
                    cell = cell * size + (points[axis] - low)
                return _best_on_grid(cell.astype(np.intp), shape, points[axes[-1]])
        return undominated(np.column_stack(points) if points else features[:, :0])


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
