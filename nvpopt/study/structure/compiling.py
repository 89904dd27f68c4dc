"""Turning a structure into a decision diagram: gates with oxidd, and a wide network by its frontier.

No rule knows the best order of the blocks. So several orders are tried with little room, then with more, and the most
promising with all that is allowed. Whether a structure is too large is decided by counts alone. The clock can stop the
work, but never changes its result.
"""

from __future__ import annotations

from collections.abc import Callable, Collection
from contextvars import ContextVar
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ... import clock
from ...evaluators.diagram import Diagram
from .. import limits
from .block_orders import Order, candidate_orders
from .gate_diagrams import Builder, as_diagram
from .networks import frontier_widths, network_diagram
from .shapes import Structure

_ROOMS = (20_000, 400_000, limits.DIAGRAM_NODES)
"""The nodes that each round may hold at once."""
_SWEEPS = 8
"""How often the garbage may be collected. A diagram that needs more sweeps is about to outgrow its room."""
_NARROW = 4
"""Up to this width a frontier has so few states that oxidd is quicker than arrays."""
_STATES_PER_POINT = 3
"""About how many times as many states a frontier has with one more point."""
_ORDERS_KEPT = 2
"""A frontier's width, or how far gates got in the round before, tells so much that only the best are worth a try."""
_KEEPING_UP = 0.9
"""An order that took less than this share of the leader's steps gets no more room."""
_GROWTH_ALLOWED = 30
"""How many times as large a diagram may become when some blocks are moved to the top."""

progress: ContextVar[Callable[[str, float, float | None], None] | None] = ContextVar("nvpopt compiling", default=None)
"""Is told how far the work has come."""


class Compiled(NamedTuple):
    diagram: Diagram
    order: Order
    """The names of the blocks, from the root down. The diagram numbers them so."""


class _Attempt(NamedTuple):
    root: Any
    """oxidd's diagram, or None if the room ran out."""
    steps: int


def _tick(done: int, total: int) -> None:
    clock.check()
    show = progress.get()
    if show:
        show("Compiling the structure", done, total)


def _attempt(structure: Structure, order: Order, room: int, sweeps: int = _SWEEPS) -> _Attempt:
    builder = None
    try:
        gates = structure.as_gates(order, room)
        builder = Builder(order, room, sweeps, _tick)
        return _Attempt(builder.root(gates), builder.steps)
    except MemoryError:
        return _Attempt(None, builder.steps if builder else 0)


def _by_gates(structure: Structure, order: Order, room: int) -> Compiled | None:
    root = _attempt(structure, order, room).root
    return None if root is None else Compiled(as_diagram(root), order)


def _by_frontier(network: Structure, order: Order, room: int) -> Compiled | None:
    try:
        return Compiled(network_diagram(network, order, room, _tick), order)
    except MemoryError:
        return None


def _smallest(structure: Structure, orders: list[Order]) -> Compiled | None:
    """The best of all orders in the least room. That takes only a moment, so no time limit cuts it short."""
    with clock.allowing(np.inf):
        roots = {order: _attempt(structure, order, _ROOMS[0]).root for order in orders}
    sizes = {order: root.node_count() for order, root in roots.items() if root is not None}
    if not sizes:
        return None
    best = min(sizes, key=sizes.__getitem__)
    return Compiled(as_diagram(roots[best]), best)


def _large_gates(structure: Structure, orders: list[Order]) -> Compiled | None:
    for room in _ROOMS[1:]:
        # While there is a larger room to move to, that is quicker than sweeping.
        sweeps = _SWEEPS if room == _ROOMS[-1] else 1
        steps = {}
        for order in orders:
            root, steps[order] = _attempt(structure, order, room, sweeps)
            if root is not None:
                return Compiled(as_diagram(root), order)
        furthest = sorted(orders, key=steps.__getitem__, reverse=True)[:_ORDERS_KEPT]
        orders = [order for order in furthest if steps[order] >= _KEEPING_UP * steps[furthest[0]]]
    return None


def _large_network(network: Structure, orders: list[Order]) -> Compiled | None:
    widths = {order: frontier_widths(network, order) for order in orders}
    states = {order: sum(_STATES_PER_POINT**width for width in widths[order]) for order in orders}
    narrowest = sorted(orders, key=states.__getitem__)
    is_wide = max(widths[narrowest[0]]) > _NARROW
    shares_blocks = len(orders[0]) < len(network.links)

    methods: list[tuple[Callable[[Structure, Order, int], Compiled | None], Order]] = []
    if is_wide:
        methods += [(_by_frontier, order) for order in narrowest[:_ORDERS_KEPT]]
    if shares_blocks:  # then gates may find a small diagram although the frontier is wide
        methods += [(_by_gates, order) for order in orders]
    elif not is_wide:
        methods += [(_by_gates, order) for order in narrowest]
    for room in _ROOMS[1:]:
        for build, order in methods:
            result = build(network, order, room)
            if result is not None:
                return result
    return None


@lru_cache(maxsize=4)  # a study is checked again for each point of a sweep
def compiled(structure: Structure) -> Compiled | None:
    """None if the diagram outgrows the limit in every order that is tried."""
    orders = candidate_orders(structure)
    small = _smallest(structure, orders)
    if small is not None:
        return small
    return _large_network(structure, orders) if structure.links else _large_gates(structure, orders)


@lru_cache(maxsize=4)
def with_first(structure: Structure, usual: Compiled, first: Collection[str]) -> Compiled:
    """The diagram in which those blocks come before all others, unless that one is far larger."""
    order = tuple(sorted(usual.order, key=lambda name: name not in first))
    if order == usual.order:
        return usual
    room = min(_ROOMS[0] + _GROWTH_ALLOWED * len(usual.diagram), _ROOMS[-1])
    build = _by_frontier if structure.links and room > _ROOMS[1] else _by_gates
    return build(structure, order, room) or usual
