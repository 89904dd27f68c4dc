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
_LARGEST_CODE = 2**62
"""A state is coded as one integer of 64 bits."""


class _Step(NamedTuple):
    """The decision on one block."""

    block: int
    links: list[Link]
    finished: list[str]
    """The points that have no undecided link after it."""


def _points_of(links: list[Link]) -> list[str]:
    """A point is there once for each of its links."""
    return [point for link in links for point in (link.first, link.second)]


def _search_tree(network: Structure) -> tuple[dict[str, str], dict[str, list[str]]]:
    """Each point's parent in a depth-first search that first steps from one end to the other; and its neighbours."""
    neighbours = defaultdict(list)
    for first, second, _ in network.links:
        neighbours[first].append(second)
        neighbours[second].append(first)
    start, end = network.ends
    parents = {start: start}
    waiting = [(end, start)]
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

    # The lowest rank to which a link leads from a point, or from any below it in the tree.
    earliest = dict(rank)
    inner_points = list(parents)[_ENDS:]
    for point in reversed(inner_points):
        earliest_neighbour = min(rank[neighbour] for neighbour in neighbours[point])
        earliest[point] = min(earliest[point], earliest_neighbour)
        parent = parents[point]
        earliest[parent] = min(earliest[parent], earliest[point])

    on_routes = {end: rank[end] for end in network.ends}
    for point, parent in parents.items():
        if parent in on_routes and earliest[point] < rank[parent]:
            on_routes[point] = rank[point]
    return on_routes


def _steps(network: Structure, order: Sequence[str]) -> list[_Step]:
    """One for each block that has a link on some route."""
    on_routes = points_on_routes(network)
    links_of = defaultdict(list)
    undecided_links = Counter[str]()
    for link in network.links:
        is_loop = link.first == link.second
        if not is_loop and link.first in on_routes and link.second in on_routes:
            links_of[link.block].append(link)
            undecided_links.update((link.first, link.second))

    steps = []
    for block, name in enumerate(order):
        links = links_of[name]
        if not links:
            continue
        points = _points_of(links)
        undecided_links.subtract(points)
        finished = [point for point in dict.fromkeys(points) if not undecided_links[point]]
        steps.append(_Step(block, links, finished))
    return steps


def frontier_widths(network: Structure, order: Sequence[str]) -> list[int]:
    """How many points the frontier has after each block."""
    frontier: set[str] = set()
    widths = []
    for step in _steps(network, order):
        frontier.update(_points_of(step.links))
        frontier.difference_update(step.finished)
        widths.append(len(frontier))
    return widths


def _joined(states: Array, first: int, second: int) -> Array:
    """The states once a link joins the points in these two rows, and so all that are joined to either."""
    earlier = np.minimum(states[first], states[second])
    later = np.maximum(states[first], states[second])
    return np.where(states == later, earlier, states)


def _without(states: Array, row: int) -> Array:
    """The states once a point has left the frontier. Those that were named after it take the next of their rows."""
    rest = np.delete(states, row, axis=0)
    heir = np.full(states.shape[1], -1, dtype=np.int8)
    for later in range(row, len(rest)):
        is_orphaned = rest[later] == row
        heir[is_orphaned & (heir < 0)] = later
        moved_up = rest[later] - (rest[later] > row)
        rest[later] = np.where(is_orphaned, heir, moved_up)
    return rest


def _merged(states: Array) -> tuple[Array, Array]:
    """The different states, and which of them each one is.

    Integers sort faster than columns. So a state is read as a number, in which row r is a digit from 0 to r.
    """
    codes = np.zeros(states.shape[1], dtype=np.int64)
    possible_codes = 1
    for row in range(_ENDS, len(states)):
        base = row + 1
        if possible_codes * base > _LARGEST_CODE:
            _, codes = np.unique(codes, return_inverse=True)  # their ranks tell them apart just as well
            possible_codes = len(codes)
        codes = codes * base + states[row]
        possible_codes *= base
    _, first, which = np.unique(codes, return_index=True, return_inverse=True)
    return states[:, first], which


class _Frontier:
    """The states of one level, with the point of each row."""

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
        for point in _points_of(step.links):
            if point not in self.points:
                self._enter(point)

        if_down = self.states
        if_up = self.states
        for link in step.links:
            if_up = _joined(if_up, self.points.index(link.first), self.points.index(link.second))
        states = np.hstack([if_up, if_down])

        for point in step.finished:
            row = self.points.index(point)
            if row < _ENDS:
                self.finished_ends.append(row)
            else:
                states = _without(states, row)
                del self.points[row]

        ends_are_joined = states[1] == 0
        is_open = ~ends_are_joined
        for end in self.finished_ends:  # such an end can only reach the other by way of the frontier
            is_open &= (states[_ENDS:] == end).any(axis=0)
        self.states, which = _merged(states[:, is_open])

        leads_to = np.where(ends_are_joined, WORKS, FAILS).astype(np.int32)
        leads_to[is_open] = _ENDS + which
        return leads_to.reshape(2, -1)


def _reduced(levels: list[tuple[int, Array]]) -> Diagram:
    """From the lowest level up, merge the nodes that lead to the same two, and skip those that lead to only one."""
    ends = np.array([FAILS, WORKS])
    blocks = []
    starts = [_ENDS]
    if_up = [ends]
    if_down = [ends]
    node_of_state = ends
    for block, leads_to in reversed(levels):
        up, down = node_of_state[leads_to]
        matters = up != down
        nodes_below = starts[-1]
        pair_codes = up[matters] * nodes_below + down[matters]
        pairs, which = np.unique(pair_codes, return_inverse=True)

        nodes = up.copy()  # where the block does not matter, the state is the node below it
        nodes[matters] = nodes_below + which
        node_of_state = np.concatenate([ends, nodes])
        if len(pairs):
            blocks.append(block)
            starts.append(nodes_below + len(pairs))
            if_up.append(pairs // nodes_below)
            if_down.append(pairs % nodes_below)
    return Diagram(np.array(blocks), np.array(starts), np.concatenate(if_up), np.concatenate(if_down))


def network_diagram(network: Structure, order: Sequence[str], room: int, tick: Callable[[int, int], None]) -> Diagram:
    """Raises MemoryError if it takes more than `room` nodes. `tick` is told how many of how many blocks are done."""
    frontier = _Frontier(network.ends)
    steps = _steps(network, order)
    levels = []
    nodes = 0
    for done, step in enumerate(steps):
        tick(done, len(steps))
        nodes += frontier.states.shape[1]
        if nodes > room:
            raise MemoryError
        levels.append((step.block, frontier.decide(step)))
    return _reduced(levels)
