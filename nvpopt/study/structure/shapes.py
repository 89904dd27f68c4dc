"""When a system works, in terms of its blocks: gates, or a network. Path sets and fault trees become gates."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

from .. import limits
from ..errors import Place


class Gate(NamedTuple):
    """It works if so many of its inputs do. An input is the name of a block, or the number of an earlier gate."""

    needed: int
    inputs: tuple[str | int, ...]
    name: str | None = None


class Link(NamedTuple):
    """It joins two points both ways while its block works."""

    first: str
    second: str
    block: str


@dataclass(frozen=True)
class Structure:
    """Gates, of which the last is the system; or else a network, which works while its two ends are joined."""

    gates: tuple[Gate, ...] = ()
    links: tuple[Link, ...] = ()
    ends: tuple[str, ...] = ()
    places: dict[str, Place] = field(default_factory=dict, compare=False)
    """Where each block is first named."""

    def steps_from(self, point: str) -> dict[str, int]:
        """How many links away each point of the network is that can be reached, the nearest first."""
        neighbours = defaultdict(list)
        for first, second, _ in self.links:
            neighbours[first].append(second)
            neighbours[second].append(first)
        steps = {point: 0}
        queue = [point]
        for here in queue:
            for there in neighbours[here]:
                if there not in steps:
                    steps[there] = steps[here] + 1
                    queue.append(there)
        return steps

    def as_gates(self, order: Sequence[str], most: int = limits.VALUES) -> tuple[Gate, ...]:
        """A network becomes gates without its paths being listed. Raises MemoryError if they are over `most`.

        Its inner points are taken out one by one, from those whose blocks come last in the order. Each leaves a new
        link between every two of its neighbours, which works if both of the old ones did.
        """
        if not self.links:
            return self.gates
        gates: list[Gate] = []
        rank = {name: place for place, name in enumerate(order)}
        joins: dict[str, dict[str, int]] = defaultdict(dict)  # for two points, the gate that says if they are joined
        earliest: dict[str, int] = {}  # for each point, the lowest rank among its blocks

        def add(first: str, second: str, *inputs: str | int) -> None:
            gates.append(Gate(len(inputs), inputs))
            if second in joins[first]:
                gates.append(Gate(1, (joins[first][second], len(gates) - 1)))
            joins[first][second] = joins[second][first] = len(gates) - 1
            if len(gates) > min(most, limits.VALUES):
                raise MemoryError

        for first, second, block in sorted(self.links, key=lambda link: -rank[link.block]):
            if first != second:
                add(first, second, block)
                earliest[first] = earliest[second] = rank[block]
        for point in sorted(earliest.keys() - self.ends, key=lambda point: (-earliest[point], point)):
            neighbours = joins.pop(point)
            for first, second in combinations(neighbours, 2):
                add(first, second, neighbours[first], neighbours[second])
            for neighbour in neighbours:
                del joins[neighbour][point]
        start, end = self.ends
        return (*gates, Gate(1, (joins[start][end],)))


def gate_inputs(gates: tuple[Gate, ...], gate: int) -> list[int]:
    """The gates that lead into a gate."""
    return [item for item in gates[gate].inputs if isinstance(item, int)]
