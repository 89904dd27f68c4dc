"""Walking a tree of partial designs level by level in batches: as a beam, or completely in bounded memory."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import numpy as np

from ...evaluators.base import Array

Nodes = TypeVar("Nodes", bound=tuple[Array, ...])
"""A named tuple of arrays that have one entry for each node."""


def some(nodes: Nodes, rows: Any) -> Nodes:
    """The nodes in a slice, at some positions, or where a mask is true."""
    if isinstance(rows, slice):
        return type(nodes)(*(field[rows] for field in nodes))
    positions = np.flatnonzero(rows) if rows.dtype == bool else rows
    return type(nodes)(*(field.take(positions, axis=0) for field in nodes))


def joined(groups: list[Nodes]) -> Nodes:
    return groups[0] if len(groups) == 1 else type(groups[0])(*map(np.concatenate, zip(*groups, strict=True)))


def walk(
    start: int,
    root: Nodes,
    expand: Callable[[int, Nodes], Iterable[tuple[int, Nodes]]],
    size: Callable[[int], int],
    best: Callable[[int, Nodes], Array] | None = None,
) -> bool:
    """Expand nodes until none is left. Returns whether the walk was complete.

    With `best`, which ranks nodes, only the first `size` of each level go on. Otherwise the deepest level that has a
    full batch goes first, which bounds the memory; and failing that the shallowest, which fills the batches below.
    """
    pending, counts, complete = {start: [root]}, {start: len(root[0])}, True
    while pending:
        full = [level for level, count in counts.items() if count >= size(level)]
        level = max(full) if full and best is None else min(pending)
        nodes, count, most = joined(pending.pop(level)), counts.pop(level), size(level)
        if count > most and best is not None:
            nodes, complete = some(nodes, best(level, nodes)[:most]), False
        elif count > most:
            pending[level], counts[level] = [some(nodes, slice(most, None))], count - most
            nodes = some(nodes, slice(most))
        for deeper, children in expand(level, nodes):
            if len(children[0]):
                pending.setdefault(deeper, []).append(children)
                counts[deeper] = counts.get(deeper, 0) + len(children[0])
    return complete
