"""The likeliest minimal cut sets of a decision diagram: the smallest sets of blocks whose failure is the system's."""

from __future__ import annotations

import heapq
from itertools import count

import numpy as np

from .. import clock
from .base import Array
from .diagram import FAILS, WORKS, Diagram

_MOST_TRIES = 3000
_LEAST_RARITY = 1e-9


def likeliest_cut_sets(diagram: Diagram, bad: Array, most: int) -> list[frozenset[int]]:
    """In falling order of the product of the blocks' chances to be bad. Blocks that never fail are in none.

    Each minimal cut set is the blocks that are down on one way to the failing end, so the ways are taken shortest
    first, with −log(bad) as the length of a step down. A set that holds an earlier one is not minimal.
    """
    with np.errstate(divide="ignore"):
        rarity = np.maximum(-np.log(bad), _LEAST_RARITY)
    shortest = np.full(len(diagram), np.inf)
    shortest[FAILS] = 0.0
    for block, nodes in diagram.levels:
        shortest[nodes] = np.minimum(shortest[diagram.if_up[nodes]], rarity[block] + shortest[diagram.if_down[nodes]])
    found: list[frozenset[int]] = []
    tickets = count()
    waiting = [(shortest[-1], next(tickets), len(diagram) - 1, 0.0, frozenset[int]())]
    for _ in range(_MOST_TRIES):
        if not waiting or waiting[0][0] == np.inf or len(found) == most:
            break
        clock.check()
        _, _, node, length, down = heapq.heappop(waiting)
        while node > WORKS:
            block = int(diagram.node_blocks[node])
            ways = [
                (diagram.if_up[node], length, down),
                (diagram.if_down[node], length + rarity[block], down | {block}),
            ]
            (node, length, down), other = sorted(ways, key=lambda way: way[1] + shortest[way[0]])
            heapq.heappush(waiting, (other[1] + shortest[other[0]], next(tickets), *other))
        if not any(earlier <= down for earlier in found):
            found.append(down)
    return found


def single_points(diagram: Diagram) -> list[int]:
    """The blocks whose failure alone is the system's, while all others work."""
    survives = np.arange(len(diagram)) == WORKS
    for _, nodes in diagram.levels:
        survives[nodes] = survives[diagram.if_up[nodes]]
    found, node = [], len(diagram) - 1
    while node > WORKS:
        found += [int(diagram.node_blocks[node])] * (not survives[diagram.if_down[node]])
        node = diagram.if_up[node]
    return found
