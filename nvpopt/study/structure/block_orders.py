"""Orders in which a decision diagram may ask about the blocks of a structure.

The size of a diagram depends on the order, by factors of thousands, and no one rule finds a good order for all
structures. All the rules here keep related blocks together.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from .networks import points_on_routes
from .shapes import Link, Structure

Order = tuple[str, ...]
"""The names of the blocks, from the root down."""


def _depth_first(structure: Structure, rank: Callable[[str | int], Any]) -> Order:
    """The blocks as they are met from the top, with each gate's inputs taken by rank."""
    waiting: list[str | int] = [len(structure.gates) - 1]
    seen = set()
    blocks = []
    while waiting:
        item = waiting.pop()
        if item in seen:
            continue
        seen.add(item)
        if isinstance(item, str):
            blocks.append(item)
        else:
            waiting += sorted(structure.gates[item].inputs, key=rank)[::-1]
    return tuple(blocks)


def _orders_of_gates(structure: Structure) -> Iterator[Order]:
    uses = Counter(item for gate in structure.gates for item in gate.inputs)
    leaves: dict[str | int, int] = {}
    for number, gate in enumerate(structure.gates):
        leaves[number] = sum(leaves.get(item, 1) for item in gate.inputs)
    yield _depth_first(structure, lambda item: -leaves.get(item, 1))  # the largest branch first
    yield _depth_first(structure, lambda item: (-uses[item], isinstance(item, str)))  # what is most shared first
    yield _depth_first(structure, lambda item: leaves.get(item, 1))  # the smallest branch first
    yield _depth_first(structure, lambda item: 0)  # as it is written


def _blocks_of(links: list[Link]) -> Order:
    return tuple(dict.fromkeys(link.block for link in links))


def _by_points(network: Structure, ranks: Mapping[str, int], key: Callable[[float, float], Any]) -> Order:
    """The links by a key of the lower and the higher rank of their points. A point without a rank comes last."""

    def link_key(link: Link) -> Any:
        lower, higher = sorted([ranks.get(link.first, math.inf), ranks.get(link.second, math.inf)])
        return key(lower, higher)

    return _blocks_of(sorted(network.links, key=link_key))


def _orders_of_links(network: Structure) -> Iterator[Order]:
    for end in network.ends:
        nearness = {point: rank for rank, point in enumerate(network.steps_from(end))}
        yield _by_points(network, nearness, lambda nearer, further: (nearer, further))
        yield _by_points(network, nearness, lambda nearer, further: (further, nearer))
    yield _blocks_of(list(network.links))
    # Branches that run side by side are best taken one after another.
    yield _by_points(network, points_on_routes(network), lambda earlier, later: later)


def candidate_orders(structure: Structure) -> list[Order]:
    """The distinct orders, the most promising first."""
    orders = _orders_of_links(structure) if structure.links else _orders_of_gates(structure)
    return list(dict.fromkeys(orders))
