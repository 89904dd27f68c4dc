"""A whole Pareto front from searches for one objective: the ε-constraint method, for any number of objectives.

A *box* is an upper limit on every objective. What the points found so far do not dominate is a union of boxes. The best
design in a box is a new point, which splits each box that holds it; a box with no design is struck off.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..evaluators.base import Array
from ..problems.metrics.criterion import slack
from .archive import undominated
from .search import Search


def trace_front(search: Search, lead: int, optimise: Callable[[Search], object], corners: Array | None = None) -> None:
    """Fill the archive. `optimise` must prove the best design of a search for the goal `lead`.

    If `corners` are given, each a row of limits on all keys, only designs below those are sought.
    """
    goals = [lead, *(goal for goal in search.archive.goals if goal != lead)]
    boxes, empty = (search.limits[None] if corners is None else corners)[:, goals], np.zeros((0, len(goals)))
    while len(boxes):
        search.check("points of the front", len(search.archive))
        limits = search.limits.copy()
        limits[goals] = box = boxes[-1].copy()
        narrow = search.narrowed(lead, limits)
        narrow.enter(*search.archive.held[:2])
        try:
            optimise(narrow)
        finally:
            search.archive.add(*narrow.archive.held[:2])
        if len(narrow.archive):
            point = narrow.archive.held.keys[0, goals]
            below = np.nextafter(point - slack(point), -np.inf)
            struck = (point <= boxes).all(axis=1)
            parts = [boxes[~struck]]
            for axis in np.flatnonzero(point > -np.inf):
                parts.append(boxes[struck])
                parts[-1][:, axis] = below[axis]
            boxes, box[0] = np.vstack(parts), below[0]
        empty = np.vstack([empty, box])
        boxes = boxes[~np.all(boxes[:, None] <= empty, axis=2).any(axis=1)]
        # By rank, since no limit and the largest finite one differ: only the first admits a certain failure.
        boxes = boxes[undominated(-np.transpose([np.unique(side, return_inverse=True)[1] for side in boxes.T]))]
