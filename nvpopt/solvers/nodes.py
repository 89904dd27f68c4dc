"""Batches of nodes, as named tuples of arrays with one entry for each node; and the batches that wait in a search."""

from __future__ import annotations

from typing import Any, TypeVar

import numpy as np

from ..evaluators.base import Array

Nodes = TypeVar("Nodes", bound=tuple[Array, ...])


def count_of(nodes: tuple[Array, ...]) -> int:
    return len(nodes[0])


def bytes_of(nodes: tuple[Array, ...]) -> int:
    return sum(field.nbytes for field in nodes)


def take(nodes: Nodes, which: Array | slice) -> Nodes:
    """A view of the nodes in a slice; or a copy of those at some positions, or where a mask is true."""
    if isinstance(which, slice):
        return type(nodes)(*(field[which] for field in nodes))
    positions = np.flatnonzero(which) if which.dtype == bool else which
    return type(nodes)(*(field.take(positions, axis=0) for field in nodes))


def joined(groups: list[Nodes]) -> Nodes:
    if len(groups) == 1:
        return groups[0]
    return type(groups[0])(*map(np.concatenate, zip(*groups, strict=True)))


class Waiting:
    """The nodes that a search has yet to visit, by depth. Past `most_bytes` it raises MemoryError."""

    def __init__(self, most_bytes: int) -> None:
        self.counts: dict[int, int] = {}
        self._groups: dict[int, list[Any]] = {}
        self._free_bytes = most_bytes

    def add(self, depth: int, nodes: tuple[Array, ...]) -> None:
        if not count_of(nodes):
            return
        self._free_bytes -= bytes_of(nodes)
        if self._free_bytes < 0:
            raise MemoryError("too many partial designs wait")
        self._groups.setdefault(depth, []).append(nodes)
        self.counts[depth] = self.counts.get(depth, 0) + count_of(nodes)

    def take(self, depth: int, most: int) -> Any:
        """The first nodes of a depth, which then wait no longer."""
        nodes = joined(self._groups.pop(depth))
        self._free_bytes += bytes_of(nodes)
        del self.counts[depth]
        self.add(depth, take(nodes, slice(most, None)))
        return take(nodes, slice(most))
