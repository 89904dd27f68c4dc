"""A structure as a binary decision diagram, and the chance that it works.

Each node asks whether one block is up, and leads on by the answer, until the end says that the system works or fails.
The ways through are exclusive, so a chance is a sum of products and nothing is subtracted. The nodes that ask about one
block form a *level*, and are computed together.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from .base import Array, pieces

FAILS, WORKS = 0, 1
"""The two ends."""
_ENTRIES = 3_000_000
_CACHED_COLUMNS = 4096


def difference(up: Array, down: Array) -> Array:
    """How much likelier the system works in one case than in another, from the sides that keep more digits.

    Each argument starts with the chance to work and the chance to fail.
    """
    return np.maximum(np.where(down[1] < up[0], down[1] - up[1], up[0] - down[0]), 0.0)


class Layer(NamedTuple):
    """One block's step from the nodes that can be reached before it to those that can be reached after it."""

    block: int
    if_up: Array
    if_down: Array
    width: int
    """How many nodes there are after it."""


@dataclass(frozen=True, eq=False)
class Diagram:
    """Nodes are numbered from the ends upwards, so each comes after those that it leads to, and the root is last."""

    blocks: Array
    """The block of each level, from the lowest."""
    starts: Array
    """The first node of each level, and then the number of nodes."""
    if_up: Array
    if_down: Array

    def __len__(self) -> int:
        return len(self.if_up)

    @cached_property
    def levels(self) -> list[tuple[int, slice]]:
        return list(zip(self.blocks.tolist(), map(slice, self.starts.tolist(), self.starts[1:].tolist()), strict=False))

    @cached_property
    def node_blocks(self) -> Array:
        """The block that each node asks about, or −1 for an end."""
        return np.concatenate([[-1, -1], np.repeat(self.blocks, np.diff(self.starts))])

    @property
    def is_series(self) -> bool:
        return bool((self.if_down[2:] == FAILS).all())

    def fails_with(self, down: Collection[int]) -> bool:
        """Whether the system fails with just these blocks down."""
        node = len(self) - 1
        while node > WORKS:
            node = (self.if_down if self.node_blocks[node] in down else self.if_up)[node]
        return bool(node == FAILS)

    def in_series_with(self, blocks: Array) -> Diagram:
        """The system that also needs these further blocks."""
        below = np.arange(len(blocks)) + len(self) - 1
        return Diagram(
            np.append(self.blocks, blocks),
            np.append(self.starts, below + 2),
            np.append(self.if_up, below),
            np.append(self.if_down, np.full(len(blocks), FAILS)),
        )

    def _of_all_nodes(self, blocks: Sequence[Array]) -> Array:
        """Fields × nodes × designs × cases, with each node taken as a system of its own."""
        fields, *shape = np.broadcast_shapes(*{block.shape for block in blocks})
        values = np.empty((fields, len(self), *shape))
        values[:, :2] = 0.0
        values[0, WORKS] = values[1, FAILS] = 1.0
        for block, nodes in self.levels:
            own, up, down = blocks[block], values[:, self.if_up[nodes]], values[:, self.if_down[nodes]]
            values[:, nodes] = own[0] * up + own[1] * down
            if fields > 2 and own[2].any():
                values[2, nodes] += own[2] * difference(up, down)
        return values

    def _in_pieces(self, blocks: Sequence[Array]) -> Iterator[tuple[slice, slice, list[Array]]]:
        _, designs, cases = np.broadcast_shapes(*{block.shape for block in blocks})
        most = max(min(_ENTRIES // len(self), _CACHED_COLUMNS), 1)
        for rows in pieces(designs, most // cases):
            for columns in pieces(cases, most):
                cuts = {
                    (many_rows, many_columns): (
                        slice(None),
                        rows if many_rows else slice(1),
                        columns if many_columns else slice(1),
                    )
                    for many_rows, many_columns in product((False, True), repeat=2)
                }
                yield rows, columns, [block[cuts[block.shape[1] > 1, block.shape[2] > 1]] for block in blocks]

    def evaluate(self, blocks: Sequence[Array], nodes: Array | int = -1) -> Array:
        """Fields × designs × cases, for the system or for some nodes, from the same for each independent block.

        The fields are the chance to work, the chance to fail and, if the blocks have it, how often it goes down.
        """
        fields, *shape = np.broadcast_shapes(*{block.shape for block in blocks})
        found = np.empty((fields, *np.shape(nodes), *shape))
        for rows, columns, own in self._in_pieces(blocks):
            found[..., rows, columns] = self._of_all_nodes(own)[:, nodes]
        return found

    def criticality(self, blocks: Sequence[Array]) -> Array:
        """Blocks × designs × cases: the chance that the system works with the block and fails without it."""
        found = np.zeros((len(blocks), *np.broadcast_shapes(*{block.shape for block in blocks})[1:]))
        for rows, columns, own in self._in_pieces(blocks):
            values = self._of_all_nodes(own)
            reached = np.zeros(values.shape[1:])
            reached[-1] = 1.0
            for block, nodes in reversed(self.levels):
                up, down, here = self.if_up[nodes], self.if_down[nodes], reached[nodes]
                found[block, rows, columns] = (here * difference(values[:, up], values[:, down])).sum(axis=0)
                np.add.at(reached, up, here * own[block][0])
                np.add.at(reached, down, here * own[block][1])
        return found

    def layers(self, chosen: int, most_nodes: int) -> tuple[list[Layer], Array] | None:
        """The steps from the root until all blocks below the number `chosen` are passed, and the nodes then reached.

        None if they hold too many nodes.
        """
        order = self.blocks[::-1].tolist()
        last = max((place for place, block in enumerate(order) if block < chosen), default=-1)
        found, reached = [], np.array([len(self) - 1])
        for block in [*order[: last + 1], *sorted(set(range(chosen)) - set(order))]:
            asks = self.node_blocks[reached] == block
            onward = np.where(asks, [self.if_up[reached], self.if_down[reached]], reached)
            reached, places = np.unique(onward, return_inverse=True)
            found.append(Layer(block, *places.reshape(2, -1), len(reached)))  # type: ignore[call-arg]
            if (most_nodes := most_nodes - len(reached)) < 0:
                return None
        return found, reached


ALWAYS = Diagram(np.zeros(0, dtype=int), np.array([2]), np.array([FAILS, WORKS]), np.array([FAILS, WORKS]))
"""The system that needs nothing."""
