"""Turning a structure into a decision diagram, with oxidd.

The size of a diagram depends on the order of its blocks, by factors of thousands, and no one rule finds a good order
for all structures. So several are tried with little room, then with more, and last with all that is allowed.
"""

from __future__ import annotations

import os
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..evaluators.diagram import Diagram
from . import limits
from .structure import Gate, Structure, gate_inputs

_ROOMS = (20_000, 400_000, limits.DIAGRAM_NODES)
_SWEEPS = 8


class Compiled(NamedTuple):
    diagram: Diagram
    order: tuple[str, ...]
    """The names of the blocks, from the root down. The diagram numbers them so."""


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
        built: dict[Any, Any] = dict(self.blocks)
        last_use = {each: number for number in range(len(gates)) for each in gate_inputs(gates, number)}
        for number, (needed, inputs, _) in enumerate(gates):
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
        return _Builder(order, room).of_gates(structure.as_gates(order))
    except MemoryError:
        return None


def _as_arrays(root: Any) -> Diagram:
    nodes = list(dict.fromkeys([root.manager.false(), root.manager.true(), root]))
    numbers, rows = {node: number for number, node in enumerate(nodes)}, [(2**30, 0, 0), (2**30, 1, 1)]
    while len(rows) < len(nodes):
        children = (node := nodes[len(rows)]).cofactors()
        up, down = (numbers.setdefault(child, len(numbers)) for child in children)
        nodes += [child for child, number in zip(children, (up, down), strict=True) if number >= len(nodes)]
        rows.append((node.node_level(), up, down))
    levels, if_up, if_down = np.array(rows).T
    order = np.argsort(-levels, kind="stable")
    renumbered, (blocks, starts) = np.argsort(order), np.unique(-levels[order], return_index=True)
    return Diagram(-blocks[1:], np.append(starts[1:], len(order)), renumbered[if_up[order]], renumbered[if_down[order]])


@lru_cache(maxsize=4)  # a study is checked again for each point of a sweep
def compiled(structure: Structure) -> Compiled | None:
    """None if the diagram outgrows the limit in every order that is tried."""
    orders = list(dict.fromkeys(tuple(dict.fromkeys(order)) for order in _orders(structure)))
    for room in _ROOMS:
        roots = ((root, order) for order in orders if (root := _built(structure, order, room)) is not None)
        if (
            best := min(roots, key=lambda each: each[0].node_count(), default=None)
            if room == _ROOMS[0]
            else next(roots, None)
        ):
            return Compiled(_as_arrays(best[0]), best[1])
    return None


@lru_cache(maxsize=4)
def with_first(structure: Structure, usual: Compiled, first: Collection[str]) -> Compiled:
    """The diagram in which those blocks come before all others, unless that one is far larger."""
    order = tuple(sorted(usual.order, key=lambda name: name not in first))
    room = min(_ROOMS[0] + 30 * len(usual.diagram), _ROOMS[-1])
    root = None if order == usual.order else _built(structure, order, room)
    return usual if root is None else Compiled(_as_arrays(root), order)
