"""A network's decision diagram, by frontier-based search (Hardy, Lucet and Limnios 2007).

The blocks are decided one after another. The *frontier* is the points that have both decided and undecided links. All
that matters of the decisions so far is which of those points and the two ends they have joined, so each such *state* is
one node. The states of a level are the columns of an array with a row for each point: first the two ends, and then the
frontier. An entry is the number of the first row to which that point is joined.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...evaluators.base import Array
from ...evaluators.diagram import FAILS, WORKS, Diagram
from .shapes import Link, Structure

_ENDS = 2
"""The rows before the frontier's, and also the nodes before a level's own."""
_WIDEST = 64
"""Each point of the frontier about doubles the states, so no diagram of a wider one fits."""
_LARGEST_KEY = 2**62


class _Step(NamedTuple):
    """The decision on one block."""

    block: int
    links: list[Link]
    finished: list[str]
    """The points that have no undecided link after it."""


def _search_tree(network: Structure) -> tuple[dict[str, str], dict[str, list[str]]]:
    """Each point's parent in a depth-first search that first steps from one end to the other; and its neighbours."""
    neighbours = defaultdict(list)
    for first, second, _ in network.links:
        neighbours[first].append(second)
        neighbours[second].append(first)
    start, end = network.ends
    parents, waiting = {start: start}, [(end, start)]
    while waiting:
        point, parent = waiting.pop()
        if point not in parents:
            parents[point] = parent
            waiting += [(neighbour, point) for neighbour in neighbours[point]]
    return parents, neighbours


def points_on_routes(network: Structure) -> dict[str, int]:
    """The points on some route between the ends, each with a rank in depth-first order. The others are dead ends.

    This is the test of Hopcroft and Tarjan: a branch of the search is a dead end unless a link leads from it to a point
    before its parent.
    """
    parents, neighbours = _search_tree(network)
    rank = {point: number for number, point in enumerate(parents)}
    earliest = dict(rank)
    for point in reversed(list(parents)[_ENDS:]):
        earliest[point] = min(earliest[point], *(rank[neighbour] for neighbour in neighbours[point]))
        earliest[parents[point]] = min(earliest[parents[point]], earliest[point])
    on_routes = {end: rank[end] for end in network.ends}
    for point, parent in parents.items():
        if parent in on_routes and earliest[point] < rank[parent]:
            on_routes[point] = rank[point]
    return on_routes


def _steps(network: Structure, order: Sequence[str]) -> list[_Step]:
    on_routes = points_on_routes(network)
    links_of, undecided = defaultdict(list), Counter[str]()
    for link in network.links:
        if link.first != link.second and link.first in on_routes and link.second in on_routes:
            links_of[link.block].append(link)
            undecided.update(link[:2])
    steps = []
    for block, name in enumerate(order):
        points = [point for link in links_of[name] for point in link[:2]]
        undecided.subtract(points)
        if points:
            steps.append(
                _Step(block, links_of[name], [point for point in dict.fromkeys(points) if not undecided[point]])
            )
    return steps


def frontier_widths(network: Structure, order: Sequence[str]) -> list[int]:
    """How many points the frontier has after each block."""
    frontier, widths = set[str](), []
    for step in _steps(network, order):
        frontier.update(point for link in step.links for point in link[:2])
        frontier.difference_update(step.finished)
        widths.append(len(frontier))
    return widths


def _joined(states: Array, first: int, second: int) -> Array:
    earlier, later = np.minimum(states[first], states[second]), np.maximum(states[first], states[second])
    return np.where(states == later, earlier, states)


def _without(states: Array, row: int) -> Array:
    """The states once a point has left the frontier. Those that were named after it take the next of their rows."""
    heir = np.full(states.shape[1], -1, dtype=np.int8)
    rest = np.delete(states, row, axis=0)
    for later in range(row, len(rest)):
        orphaned = rest[later] == row
        heir[orphaned & (heir < 0)] = later
        rest[later] = np.where(orphaned, heir, rest[later] - (rest[later] > row))
    return rest


def _merged(states: Array) -> tuple[Array, Array]:
    """The different states, and which of them each one is."""
    keys, span = np.zeros(states.shape[1], dtype=np.int64), 1
    for row in range(_ENDS, len(states)):
        if span * (row + 1) > _LARGEST_KEY:
            keys, span = np.unique(keys, return_inverse=True)[1], len(keys)
        keys = keys * (row + 1) + states[row]
        span *= row + 1
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    return states[:, first], which


class _Frontier:
    def __init__(self, ends: Sequence[str]) -> None:
        self.points = list(ends)
        self.finished_ends: list[int] = []
        self.states = np.arange(_ENDS, dtype=np.int8)[:, None]

    def _enter(self, point: str) -> None:
        if len(self.points) > _WIDEST:
            raise MemoryError
        alone = np.full((1, self.states.shape[1]), len(self.points), dtype=np.int8)
        self.states = np.vstack([self.states, alone])
        self.points.append(point)

    def decide(self, step: _Step) -> Array:
        """Move on by one block. Returns where each state leads if it is up, and if down: an end, or 2 + a new state."""
        for point in (point for link in step.links for point in link[:2]):
            if point not in self.points:
                self._enter(point)
        if_up = self.states
        for first, second, _ in step.links:
            if_up = _joined(if_up, self.points.index(first), self.points.index(second))
        states = np.hstack([if_up, self.states])
        for point in step.finished:
            row = self.points.index(point)
            if row < _ENDS:
                self.finished_ends.append(row)
            else:
                states = _without(states, row)
                del self.points[row]
        works = states[1] == 0
        is_open = ~works
        for end in self.finished_ends:  # such an end can only reach the other by way of the frontier
            is_open &= (states[_ENDS:] == end).any(axis=0)
        self.states, which = _merged(states[:, is_open])
        leads_to = np.where(works, WORKS, FAILS).astype(np.int32)
        leads_to[is_open] = _ENDS + which
        return leads_to.reshape(2, -1)


def _reduced(levels: list[tuple[int, Array]]) -> Diagram:
    """From the lowest level up, merge the nodes that lead to the same two, and skip those that lead to only one."""
    ends = np.array([FAILS, WORKS])
    blocks, starts, if_up, if_down = [], [_ENDS], [ends], [ends]
    node_of = ends
    for block, leads_to in reversed(levels):
        up, down = node_of[leads_to]
        matters, below = up != down, starts[-1]
        pairs, which = np.unique(up[matters] * below + down[matters], return_inverse=True)
        up[matters] = below + which
        node_of = np.concatenate([ends, up])
        if len(pairs):
            blocks.append(block)
            starts.append(below + len(pairs))
            if_up.append(pairs // below)
            if_down.append(pairs % below)
    return Diagram(np.array(blocks), np.array(starts), np.concatenate(if_up), np.concatenate(if_down))


def network_diagram(network: Structure, order: Sequence[str], room: int, tick: Callable[[int, int], None]) -> Diagram:
    """Raises MemoryError if it takes more than `room` nodes. `tick` is told how many of how many blocks are done."""
    frontier, steps = _Frontier(network.ends), _steps(network, order)
    levels, nodes = [], 0
    for done, step in enumerate(steps):
        tick(done, len(steps))
        nodes += frontier.states.shape[1]
        if nodes > room:
            raise MemoryError
        levels.append((step.block, frontier.decide(step)))
    return _reduced(levels)
