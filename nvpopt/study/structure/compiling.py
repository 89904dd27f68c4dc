"""Turning a structure into a decision diagram: gates with oxidd, and a wide network by its frontier.

The size of a diagram depends on the order of its blocks, by factors of thousands, and no one rule finds a good order
for all structures. So several are tried with little room, then with more, and last with all that is allowed.
Whether a structure is too large is decided by counts alone. The clock can stop the work, but never changes its result.
"""

from __future__ import annotations

import os
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from contextvars import ContextVar
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ... import clock
from ...evaluators.diagram import Diagram
from .. import limits
from .networks import frontier_widths, network_diagram, points_on_routes
from .shapes import Gate, Structure, gate_inputs

_ROOMS = (20_000, 400_000, limits.DIAGRAM_NODES)
_SWEEPS = 8
_NARROW = 4
"""Up to this width a frontier has so few states that oxidd is quicker than arrays."""
_STATES_PER_POINT = 3
"""About how many times as many states a frontier has with one more point."""
_FRONTIER_ORDERS = 2
"""The width tells a good order well enough that only the best are worth a try."""
_NODES_PER_TICK = 10_000

progress: ContextVar[Callable[[str, float, float | None], None] | None] = ContextVar("nvpopt compiling", default=None)
"""Is told how far the work has come."""


class Compiled(NamedTuple):
    diagram: Diagram
    order: tuple[str, ...]
    """The names of the blocks, from the root down. The diagram numbers them so."""


def _tick(done: int, total: int) -> None:
    clock.check()
    show = progress.get()
    if show:
        show("Compiling the structure", done, total)


def _depth_first(structure: Structure, rank: Callable[[str | int], Any]) -> Iterator[str]:
    """The blocks as they are met from the top, with each gate's inputs taken by rank. Related ones stay together."""
    waiting: list[str | int] = [len(structure.gates) - 1]
    seen = set()
    while waiting:
        if (item := waiting.pop()) not in seen:
            seen.add(item)
            if isinstance(item, str):
                yield item
            else:
                waiting += sorted(structure.gates[item].inputs, key=rank)[::-1]


def _orders(structure: Structure) -> Iterator[Iterator[str]]:
    if structure.links:
        for end in structure.ends:
            place: dict[str, float] = defaultdict(lambda: np.inf)
            place.update((point, i) for i, point in enumerate(structure.steps_from(end)))
            for sign in (1, -1):
                ranks = {link: sorted([place[link.first], place[link.second]])[::sign] for link in structure.links}
                yield (link.block for link in sorted(ranks, key=ranks.__getitem__))
        yield (link.block for link in structure.links)
        # Branches that run side by side are best taken one after another.
        rank = points_on_routes(structure)
        ranks = {link: [max(rank.get(point, np.inf) for point in link[:2])] for link in structure.links}
        yield (link.block for link in sorted(ranks, key=ranks.__getitem__))
        return
    uses = Counter(item for gate in structure.gates for item in gate.inputs)
    leaves: dict[str | int, int] = defaultdict(lambda: 1)
    for number, gate in enumerate(structure.gates):
        leaves[number] = sum(leaves[item] for item in gate.inputs)
    yield _depth_first(structure, lambda item: -leaves[item])
    yield _depth_first(structure, lambda item: (-uses[item], isinstance(item, str)))
    yield _depth_first(structure, lambda item: leaves[item])
    yield _depth_first(structure, lambda item: 0)


class _Builder:
    """Raises MemoryError when its room is used up. It sweeps by itself, so that the outcome is always the same."""

    def __init__(self, order: tuple[str, ...], room: int) -> None:
        os.environ.setdefault("OXIDD_STACK_SIZE", str(2**25))  # by default each of its threads reserves a gigabyte
        from oxidd.bdd import BDDManager

        self.manager, self.room, self.sweeps = BDDManager(2 * room + len(order), room, 1), room, 0
        self.blocks = dict(zip(order, map(self.manager.var, self.manager.add_vars(len(order))), strict=True))

    def joined(self, first: Any, second: Any, otherwise: Any) -> Any:
        """The first and the second work, or else the third does."""
        clock.check()
        found = first & second | otherwise
        if self.manager.gc_count() > self.sweeps:
            raise MemoryError
        if self.manager.approx_num_inner_nodes() > self.room:
            self.manager.gc()
            self.sweeps += 1
            if self.sweeps > _SWEEPS or self.manager.num_inner_nodes() > self.room:
                raise MemoryError
        return found

    def of_gates(self, gates: tuple[Gate, ...]) -> Any:
        # Each step makes about a node or more, so a gate such as 5,000 of 10,000 need not be begun.
        if sum(gate.needed * (len(gate.inputs) - gate.needed + 1) for gate in gates) > self.room:
            raise MemoryError
        built: dict[Any, Any] = dict(self.blocks)
        last_use = {each: number for number in range(len(gates)) for each in gate_inputs(gates, number)}
        for number, (needed, inputs, _) in enumerate(gates):
            _tick(number, len(gates))
            at_least = [self.manager.true(), *[self.manager.false()] * needed]
            lowest_first = sorted((built[each] for each in inputs), key=lambda each: -(each.node_level() or 0))
            for seen, works in enumerate(lowest_first, 1):
                for count in range(min(seen, needed), max(needed - len(inputs) + seen, 1) - 1, -1):
                    at_least[count] = self.joined(works, at_least[count - 1], at_least[count])
            built[number] = at_least[needed]
            for spent in {each for each in inputs if last_use.get(each) == number}:  # type: ignore[arg-type]
                del built[spent]
        return built[len(gates) - 1]


def _built(structure: Structure, order: tuple[str, ...], room: int) -> Any:
    try:
        return _Builder(order, room).of_gates(structure.as_gates(order, room))
    except MemoryError:
        return None


def _as_arrays(root: Any) -> Diagram:
    nodes = list(dict.fromkeys([root.manager.false(), root.manager.true(), root]))
    numbers, rows = {node: number for number, node in enumerate(nodes)}, [(2**30, 0, 0), (2**30, 1, 1)]
    total = root.node_count()
    while len(rows) < len(nodes):
        if len(rows) % _NODES_PER_TICK == 0:
            _tick(len(rows), total)
        children = (node := nodes[len(rows)]).cofactors()
        up, down = (numbers.setdefault(child, len(numbers)) for child in children)
        nodes += [child for child, number in zip(children, (up, down), strict=True) if number >= len(nodes)]
        rows.append((node.node_level(), up, down))
    levels, if_up, if_down = np.array(rows).T
    order = np.argsort(-levels, kind="stable")
    renumbered, (blocks, starts) = np.argsort(order), np.unique(-levels[order], return_index=True)
    return Diagram(-blocks[1:], np.append(starts[1:], len(order)), renumbered[if_up[order]], renumbered[if_down[order]])


def _by_gates(structure: Structure, order: tuple[str, ...], room: int) -> Compiled | None:
    root = _built(structure, order, room)
    return None if root is None else Compiled(_as_arrays(root), order)


def _by_frontier(network: Structure, order: tuple[str, ...], room: int) -> Compiled | None:
    with suppress(MemoryError):
        return Compiled(network_diagram(network, order, room, _tick), order)
    return None


def _smallest(structure: Structure, orders: list[tuple[str, ...]]) -> Compiled | None:
    """The best of all orders in the least room. That takes only a moment, so no time limit cuts it short."""
    with clock.allowing(np.inf):
        roots = {order: _built(structure, order, _ROOMS[0]) for order in orders}
        sizes = {order: root.node_count() for order, root in roots.items() if root is not None}
        if not sizes:
            return None
        best = min(sizes, key=sizes.__getitem__)
        return Compiled(_as_arrays(roots[best]), best)


def _larger_tries(structure: Structure, orders: list[tuple[str, ...]]) -> Iterator[Compiled | None]:
    for_frontier, for_gates = [], orders
    if structure.links:
        widths = {order: frontier_widths(structure, order) for order in orders}
        states = {order: sum(_STATES_PER_POINT**width for width in widths[order]) for order in orders}
        narrowest = sorted(orders, key=states.__getitem__)
        is_wide = max(widths[narrowest[0]]) > _NARROW
        # Where links share a block, gates may find a small diagram although the frontier is wide.
        shares_blocks = len(orders[0]) < len(structure.links)
        if is_wide:
            for_frontier = narrowest[:_FRONTIER_ORDERS]
        if not shares_blocks:
            for_gates = [] if is_wide else narrowest
    for room in _ROOMS[1:]:
        yield from (_by_frontier(structure, order, room) for order in for_frontier)
        yield from (_by_gates(structure, order, room) for order in for_gates)


@lru_cache(maxsize=4)  # a study is checked again for each point of a sweep
def compiled(structure: Structure) -> Compiled | None:
    """None if the diagram outgrows the limit in every order that is tried."""
    orders = list(dict.fromkeys(tuple(dict.fromkeys(order)) for order in _orders(structure)))
    return _smallest(structure, orders) or next(filter(None, _larger_tries(structure, orders)), None)


@lru_cache(maxsize=4)
def with_first(structure: Structure, usual: Compiled, first: Collection[str]) -> Compiled:
    """The diagram in which those blocks come before all others, unless that one is far larger."""
    order = tuple(sorted(usual.order, key=lambda name: name not in first))
    if order == usual.order:
        return usual
    room = min(_ROOMS[0] + 30 * len(usual.diagram), _ROOMS[-1])
    build = _by_frontier if structure.links and room > _ROOMS[1] else _by_gates
    return build(structure, order, room) or usual
