"""A whole Pareto front from searches for one goal: the ε-constraint method, for any number of goals.

A *box* is an upper limit on every goal. What the points found so far do not beat is a union of boxes. The best design
in a box is a new point, which splits each box that holds it; a box with no design is struck off. The front is complete
when no box is left.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..evaluators.base import Array
from ..problems.metrics.criterion import slack
from .pareto import undominated
from .search import Search


def trace_front(search: Search, lead: int, optimise: Callable[[Search], object], corners: Array | None = None) -> None:
    """Fill the archive. `optimise` must prove the best design of a search whose one goal is `lead`.

    If `corners` are given, each a row of limits on all scores, only designs at or below one of them are sought.
    """
    goals = [lead, *(goal for goal in search.archive.goals if goal != lead)]
    if corners is None:
        corners = search.limits[None]
    boxes = corners[:, goals]
    empty_boxes = np.zeros((0, len(goals)))

    while len(boxes):
        search.check("points of the front", len(search.archive))
        box = boxes[-1].copy()
        point = _best_in_box(search, goals, box, optimise)
        if point is not None:
            if search.archive.resolution:
                point = search.archive.resolution.least_matched(point, goals)
            clearly_better = np.nextafter(point - slack(point), -np.inf)
            boxes = _split(boxes, point, clearly_better)
            # No design of the box is better in the lead, so the part of the box below the point is empty.
            box[0] = clearly_better[0]
        empty_boxes = np.vstack([empty_boxes, box])
        boxes = _worth_searching(boxes, empty_boxes)


def _best_in_box(search: Search, goals: list[int], box: Array, optimise: Callable[[Search], object]) -> Array | None:
    """The goals' scores of the design that is best in the first of them. The search gets the design."""
    limits = search.limits.copy()
    limits[goals] = box
    in_box = search.narrowed(goals[0], limits)
    in_box.enter(search.archive.members.designs, search.archive.members.scores)
    try:
        optimise(in_box)
    finally:
        search.archive.add(in_box.archive.members.designs, in_box.archive.members.scores)
    return in_box.archive.members.scores[0, goals] if len(in_box.archive) else None


def _split(boxes: Array, point: Array, clearly_better: Array) -> Array:
    """Replace each box that holds the point by one for each goal in which a design could be better than it."""
    holds_point = np.all(point <= boxes, axis=1)
    parts = [boxes[~holds_point]]
    for goal in np.flatnonzero(point > -np.inf).tolist():
        part = boxes[holds_point]
        part[:, goal] = clearly_better[goal]
        parts.append(part)
    return np.vstack(parts)


def _worth_searching(boxes: Array, empty_boxes: Array) -> Array:
    """The boxes that lie within neither an empty box nor another of them."""
    lies_within = np.all(boxes[:, None] <= empty_boxes, axis=2)
    boxes = boxes[~np.any(lies_within, axis=1)]
    return boxes[undominated(-boxes)]
