"""Helpers for declaring and computing the built-in metrics."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...evaluators.base import Array, Chance, distinct_rows
from ..batch import Batch
from ..metric import SOURCES


def all_but(*read: str) -> tuple[str, ...]:
    """The sources of failure that a model leaves out, given those that it reads."""
    return tuple(source for source in SOURCES if source not in read)


def per_shape(batch: Batch, fields: int, function: Callable[[Array, Array, int], object]) -> Array:
    """Fields × designs, from `function(positions, members, m)` on each group. None leaves a group undefined."""
    result = np.full((fields, len(batch)), np.nan)
    for rows, members, m in batch.shapes():
        if (values := function(rows, members, m)) is not None:
            result[:, rows] = values
    return result


def once_each(members: Array, function: Callable[[Array], object]) -> Array:
    """`function(members)`, as fields × designs, computed once for designs that have the same members."""
    first, shared = distinct_rows(members.T)
    return np.asarray(function(members[:, first]))[:, shared]


def own_unit(batch: Batch) -> Chance:
    """With lanes: the unit that each version runs on is up."""
    return batch._part.units.take(batch._columns.hardware.argmax(axis=1))
