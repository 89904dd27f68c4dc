"""The Pareto filter. Points are rows of numbers that are better when lower.

One point *beats* another if it is nowhere higher, and of two equal points the earlier beats the later. The methods
differ only in speed, and `undominated` chooses among them by the shape of its input.
"""

from __future__ import annotations

import numpy as np

from .. import clock
from ..evaluators.base import Array

_FEW_POINTS = 700
"""Up to so many points are compared each with each, faster than their fronts are peeled off one by one."""
_MANY_AXES = 8
"""Past this moocore has no fast method, and would run for long without reading the clock."""
_FEW_SUMS = 2_000
"""Fewer sums are not worth a grid."""
_CELLS_PER_SUM = 20
"""A grid that is emptier than this takes longer than the filter that it replaces."""


def undominated(points: Array, places: int = 1) -> Array:
    """The positions, in order, of the points that fewer than `places` others beat. With one place, that is the front.

    With several places, many points and over two axes, some of those returned may be beaten more often.
    """
    count, axes = points.shape
    if count <= places or axes == 0:
        return np.arange(min(count, places))
    if axes <= 2:
        return _by_sweep(points, places)
    if places > 1 and count <= _FEW_POINTS:
        return _by_pairs(points, places)

    front = _front_of_many_axes(points)
    if places == 1:
        return front
    # Each of the others is beaten once already.
    others = np.delete(np.arange(count), front)
    return np.sort(np.append(front, others[undominated(points[others], places - 1)]))


def staircase_order(pairs: Array) -> Array:
    """The positions of the front of some pairs, with the first number rising and so the second falling."""
    front = undominated(pairs)
    return front[np.argsort(pairs[front, 0])]


def dominators(first_axis: Array, other_axes: Array) -> Array:
    """For each point, the position of a point of the front that is nowhere higher. That may be itself.

    Of several, it gets the highest on `first_axis`.
    """
    totals = other_axes.sum(axis=1)
    order = np.lexsort([totals, first_axis])
    dominator = np.full(len(order), -1, dtype=np.intp)

    if other_axes.shape[1] == 1:
        lowest_before = np.minimum.accumulate(totals[order[:-1]])
        on_front = np.append(True, totals[order[1:]] < lowest_before)
        last_on_front = np.maximum.accumulate(on_front * np.arange(len(order)))
        dominator[order] = order[last_on_front]
        return dominator

    # Most comparisons fail on the total or on a few of the axes, so those go first.
    few_axes = other_axes[:, :: -(-other_axes.shape[1] // 4)]
    for place, point in enumerate(order.tolist()):
        if dominator[point] >= 0:
            continue
        clock.check()
        later = order[place:]
        later = later[(totals[later] >= totals[point]) & np.all(few_axes[later] >= few_axes[point], axis=1)]
        dominator[later[np.all(other_axes[later] >= other_axes[point], axis=1)]] = point
    return dominator


def undominated_sums(first: Array, second: Array, is_whole: Array) -> Array:
    """The front of all sums of a row of `first` and a row of `second`, as positions in row-major order.

    `is_whole` says which axes hold whole numbers. If all but one do, the sums fall into the cells of a grid, and only
    the best of each cell needs a look.
    """
    count = len(first) * len(second)
    axes = np.argsort(~is_whole, kind="stable")
    if count > _FEW_SUMS and len(axes) > 1 and is_whole[axes[-2]]:
        grid_axes, value_axis = axes[:-1], axes[-1]
        shape = np.ptp(first[:, grid_axes], axis=0) + np.ptp(second[:, grid_axes], axis=0) + 1
        if shape.prod() <= _CELLS_PER_SUM * count:
            grid_shape = tuple(shape.astype(int).tolist())
            cells = np.add.outer(_cells(first[:, grid_axes], grid_shape), _cells(second[:, grid_axes], grid_shape))
            values = np.add.outer(first[:, value_axis], second[:, value_axis])
            if np.isfinite(values).all():
                return _by_grid(cells.ravel(), grid_shape, values.ravel())
    sums = first[:, None] + second
    return undominated(sums.reshape(count, len(axes)))


def ranks(points: Array) -> Array:
    """Each number replaced by its rank within its axis. Which point beats which is unchanged."""
    return np.column_stack([np.unique(axis, return_inverse=True)[1] for axis in points.T])


def _by_sweep(points: Array, places: int) -> Array:
    """One or two axes. In lexicographic order only an earlier point can beat a later one, and the last axis decides."""
    order = np.lexsort(points.T[::-1])
    heights = points[order, -1]
    # After k turns, the bar of each point is the kth lowest height among the points before it.
    bar = np.full(len(order), -np.inf)
    for _ in range(places):
        bar[1:] = np.minimum.accumulate(np.maximum(heights, bar))[:-1]
        bar[0] = np.inf
    stays = heights < bar
    stays[:places] = True
    return np.sort(order[stays])


def _by_pairs(points: Array, places: int) -> Array:
    order = np.lexsort(points.T[::-1])
    is_beaten_by = np.tri(len(order), k=-1, dtype=bool)
    for axis in points[order].T[1:]:
        is_beaten_by &= axis <= axis[:, None]
    return np.sort(order[is_beaten_by.sum(axis=1, dtype=np.int16) < places])


def _front_of_many_axes(points: Array) -> Array:
    if not np.isfinite(points).all():
        points = ranks(points)
    if points.shape[1] > _MANY_AXES:
        return np.unique(dominators(points[:, 0], points))

    import moocore

    # moocore keeps all of several equal points, or an arbitrary one. We want the first.
    weak_front = np.flatnonzero(moocore.is_nondominated(points, keep_weakly=True))
    order = weak_front[np.lexsort(points[weak_front].T)]
    differs_from_previous = np.any(points[order[1:]] != points[order[:-1]], axis=1)
    return np.sort(order[np.append(True, differs_from_previous)])


def _cells(points: Array, shape: tuple[int, ...]) -> Array:
    """The cell of each point, in a grid that starts at the least of them. Cell numbers add as the points do."""
    offsets = (points - points.min(axis=0)).astype(np.intp)
    return np.asarray(np.ravel_multi_index(tuple(offsets.T), shape))


def _by_grid(cells: Array, shape: tuple[int, ...], values: Array) -> Array:
    best_in_cell = np.full(int(np.prod(shape)), np.inf)
    np.minimum.at(best_in_cell, cells, values)
    grid = best_in_cell.reshape(shape)

    best_at_or_below = grid.copy()
    for axis in range(len(shape)):
        np.minimum.accumulate(best_at_or_below, axis=axis, out=best_at_or_below)

    # A cell is beaten if one step down along any axis does as well. NaN then matches no value.
    for axis in range(len(shape)):
        here = np.moveaxis(grid, axis, 0)[1:]
        one_step_down = np.moveaxis(best_at_or_below, axis, 0)[:-1]
        here[here >= one_step_down] = np.nan

    winners = np.flatnonzero(values == best_in_cell[cells])
    first_of_each_cell = np.unique(cells[winners], return_index=True)[1]
    return np.sort(winners[first_of_each_cell])
