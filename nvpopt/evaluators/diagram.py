"""A structure as a binary decision diagram, and the chance that it works.

Each node asks whether one block is up, and leads on by the answer, until the end says that the system works or fails.
The ways through are exclusive, so a chance is a sum of products and nothing is subtracted. The nodes that ask about one
block form a *level*, and are computed together.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .base import Array, pieces

FAILS, WORKS = 0, 1
"""The two ends."""

_ROUNDING = 8 * np.finfo(float).eps
_NUMBERS_AT_ONCE = 3_000_000
"""Nodes times designs times cases that are held at once, for the sake of memory."""

_CACHED_COLUMNS = 4096
"""For so many designs times cases, one level's values stay in the processor's cache."""


def difference(up: Array, down: Array) -> Array:
    """How much likelier the system works in one case than in another, from the sides that keep more digits.

    Each argument starts with the chance to work and the chance to fail.
    """
    by_failures = down[1] - up[1]
    by_successes = up[0] - down[0]
    gain = np.where(down[1] < up[0], by_failures, by_successes)
    # Equal chances that were summed in different orders differ by noise, which no grid over time could resolve.
    return np.where(gain <= _ROUNDING * np.minimum(down[1], up[0]), 0.0, gain)


def _common_shape(blocks: Sequence[Array]) -> tuple[int, ...]:
    """Fields × designs × cases. A block that is the same in all designs, or in all cases, has a length of 1 there."""
    return np.broadcast_shapes(*{block.shape for block in blocks})


def _part_of(block: Array, designs: slice, cases: slice) -> Array:
    if block.shape[1] > 1:
        block = block[:, designs]
    if block.shape[2] > 1:
        block = block[:, :, cases]
    return block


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
    """For each node, the one that it leads to if its block is up, and if it is down."""

    def __len__(self) -> int:
        return len(self.if_up)

    @cached_property
    def levels(self) -> list[tuple[int, slice]]:
        """Each level's block and its nodes, from the lowest."""
        spans = [slice(start, stop) for start, stop in pairwise(self.starts.tolist())]
        return list(zip(self.blocks.tolist(), spans, strict=True))

    @cached_property
    def node_blocks(self) -> Array:
        """The block that each node asks about, or −1 for an end."""
        return np.concatenate([[-1, -1], np.repeat(self.blocks, np.diff(self.starts))])

    @property
    def is_series(self) -> bool:
        """Whether the system needs every block that it asks about."""
        return bool((self.if_down[2:] == FAILS).all())

    def fails_with(self, down: Collection[int]) -> bool:
        """Whether the system fails with just these blocks down."""
        node = len(self) - 1
        while node > WORKS:
            onward = self.if_down if self.node_blocks[node] in down else self.if_up
            node = onward[node]
        return bool(node == FAILS)

    def in_series_with(self, blocks: Array) -> Diagram:
        """The system that also needs these further blocks."""
        # Each gets a level of one node, above the root so far.
        new_nodes = len(self) + np.arange(len(blocks))
        return Diagram(
            blocks=np.append(self.blocks, blocks),
            starts=np.append(self.starts, new_nodes + 1),
            if_up=np.append(self.if_up, new_nodes - 1),
            if_down=np.append(self.if_down, np.full(len(blocks), FAILS)),
        )

    def _of_all_nodes(self, blocks: Sequence[Array]) -> Array:
        """Fields × nodes × designs × cases, with each node taken as a system of its own: Shannon's decomposition."""
        fields, *shape = _common_shape(blocks)
        has_frequency = fields > 2
        values = np.empty((fields, len(self), *shape))
        values[:, :2] = 0.0
        values[0, WORKS] = 1.0
        values[1, FAILS] = 1.0
        for number, nodes in self.levels:
            block = blocks[number]
            if_up = values[:, self.if_up[nodes]]
            if_down = values[:, self.if_down[nodes]]
            values[:, nodes] = block[0] * if_up + block[1] * if_down
            if has_frequency and block[2].any():
                # The node also goes down whenever this block does while it decides.
                values[2, nodes] += block[2] * difference(if_up, if_down)
        return values

    def _in_pieces(self, blocks: Sequence[Array]) -> Iterator[tuple[slice, slice, list[Array]]]:
        """Some designs and some cases at a time, with the blocks' values for them."""
        _, design_count, case_count = _common_shape(blocks)
        most = max(min(_NUMBERS_AT_ONCE // len(self), _CACHED_COLUMNS), 1)
        for designs in pieces(design_count, most // case_count):
            for cases in pieces(case_count, most):
                yield designs, cases, [_part_of(block, designs, cases) for block in blocks]

    def evaluate(self, blocks: Sequence[Array], nodes: Array | int = -1) -> Array:
        """Fields × designs × cases, for the system or for some nodes, from the same for each independent block.

        The fields are the chance to work, the chance to fail and, if the blocks have it, how often it goes down.
        """
        fields, *shape = _common_shape(blocks)
        values = np.empty((fields, *np.shape(nodes), *shape))
        for designs, cases, parts in self._in_pieces(blocks):
            values[..., designs, cases] = self._of_all_nodes(parts)[:, nodes]
        return values

    def criticality(self, blocks: Sequence[Array]) -> Array:
        """Blocks × designs × cases: the chance that the system works with the block and fails without it.

        This is Birnbaum's importance. It sums, over the block's nodes, the chance to get there from the root times
        the difference that the answer then makes.
        """
        _, *shape = _common_shape(blocks)
        importances = np.zeros((len(blocks), *shape))
        for designs, cases, parts in self._in_pieces(blocks):
            values = self._of_all_nodes(parts)
            reached = np.zeros(values.shape[1:])
            reached[-1] = 1.0
            for block, nodes in reversed(self.levels):
                if_up = self.if_up[nodes]
                if_down = self.if_down[nodes]
                at_level = reached[nodes]
                gain = difference(values[:, if_up], values[:, if_down])
                importances[block, designs, cases] = (at_level * gain).sum(axis=0)
                np.add.at(reached, if_up, at_level * parts[block][0])
                np.add.at(reached, if_down, at_level * parts[block][1])
        return importances

    def layers(self, chosen: int, most_nodes: int) -> tuple[list[Layer], Array] | None:
        """The steps from the root until all blocks below the number `chosen` are passed, and the nodes then reached.

        None if they hold more than `most_nodes` nodes.
        """
        from_root = self.blocks[::-1].tolist()
        last = max((position for position, block in enumerate(from_root) if block < chosen), default=-1)
        never_asked = sorted(set(range(chosen)) - set(from_root))

        layers = []
        reached = np.array([len(self) - 1])
        for block in [*from_root[: last + 1], *never_asked]:
            # A node that asks about a later block stays where it is.
            asks = self.node_blocks[reached] == block
            onward = np.where(asks, [self.if_up[reached], self.if_down[reached]], reached)
            reached, positions = np.unique(onward, return_inverse=True)
            if_up, if_down = positions.reshape(2, -1)
            layers.append(Layer(block, if_up, if_down, width=len(reached)))

            most_nodes -= len(reached)
            if most_nodes < 0:
                return None
        return layers, reached


ALWAYS = Diagram(np.zeros(0, dtype=int), np.array([2]), np.array([FAILS, WORKS]), np.array([FAILS, WORKS]))
"""The system that needs nothing."""
