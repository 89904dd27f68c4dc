"""The likeliest minimal cut sets of a decision diagram: the smallest sets of blocks whose failure is the system's."""

from __future__ import annotations

import heapq
from itertools import count
from typing import NamedTuple

import numpy as np

from .. import clock
from .base import Array
from .diagram import FAILS, WORKS, Diagram

_MOST_TRIES = 3000
"""So many paths are followed at most, since any number of them may give sets that are not minimal."""

_LEAST_RARITY = 1e-9
"""Even a block that is sure to fail lengthens a path, so that a set comes before those that hold it."""


class _Path(NamedTuple):
    """A way from the root to some node."""

    node: int
    length: float
    down: frozenset[int]
    """The blocks that are down on it."""


def _distances_to_failure(diagram: Diagram, rarity: Array) -> Array:
    """For each node, the length of the shortest way to the failing end."""
    distances = np.full(len(diagram), np.inf)
    distances[FAILS] = 0.0
    for block, nodes in diagram.levels:
        if_up = distances[diagram.if_up[nodes]]
        if_down = rarity[block] + distances[diagram.if_down[nodes]]
        distances[nodes] = np.minimum(if_up, if_down)
    return distances


def likeliest_cut_sets(diagram: Diagram, bad: Array, most: int) -> list[frozenset[int]]:
    """In falling order of the product of the blocks' chances to be bad. Blocks that never fail are in none.

    Each minimal cut set is the blocks that are down on one way to the failing end, so the ways are taken shortest
    first, with −log(bad) as the length of a step down. A set that holds an earlier one is not minimal. The search is
    A*, with the exact distance that is left.
    """
    with np.errstate(divide="ignore"):
        rarity = np.maximum(-np.log(bad), _LEAST_RARITY)
    distances = _distances_to_failure(diagram, rarity)

    def least_length(path: _Path) -> float:
        return path.length + distances[path.node]

    tickets = count()  # they keep paths of equal length in their order of arrival
    start = _Path(len(diagram) - 1, 0.0, frozenset())
    waiting = [(least_length(start), next(tickets), start)]
    cut_sets: list[frozenset[int]] = []
    for _ in range(_MOST_TRIES):
        if not waiting or len(cut_sets) == most:
            break
        clock.check()
        length, _, path = heapq.heappop(waiting)
        if length == np.inf:
            break

        # Follow the shorter way to the end, and leave each other turn for later.
        while path.node > WORKS:
            block = int(diagram.node_blocks[path.node])
            if_up = _Path(diagram.if_up[path.node], path.length, path.down)
            if_down = _Path(diagram.if_down[path.node], path.length + rarity[block], path.down | {block})
            path, other = sorted([if_up, if_down], key=least_length)
            heapq.heappush(waiting, (least_length(other), next(tickets), other))

        if not any(earlier <= path.down for earlier in cut_sets):
            cut_sets.append(path.down)
    return cut_sets


def single_points(diagram: Diagram) -> list[int]:
    """The blocks whose failure alone is the system's, while all others work."""
    works_if_all_up = np.arange(len(diagram)) == WORKS
    for _, nodes in diagram.levels:
        works_if_all_up[nodes] = works_if_all_up[diagram.if_up[nodes]]

    # A block that is not asked about on the way on which all are up cannot fail the system alone.
    blocks = []
    node = len(diagram) - 1
    while node > WORKS:
        if not works_if_all_up[diagram.if_down[node]]:
            blocks.append(int(diagram.node_blocks[node]))
        node = diagram.if_up[node]
    return blocks
