"""Branch and bound, over any tree of partial designs.

A *node* is a partial design, and stands for all of its *completions*. It is dropped unseen if lower bounds on its
scores show that no completion matters. Bounds prune best against a good design in hand, so a proof alternates: a
beam search looks for such a design, the tree tightens its bounds under it, and last a complete search visits every
node that is left. Nodes go in batches, since NumPy takes about as long for a thousand as for one.

`Tree` is the whole contract. exact/module, exact/series and exact/structure each fill it in.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cache
from typing import Generic

import numpy as np

from ..evaluators.base import Array
from .nodes import Nodes, Waiting, count_of, take
from .search import Search


class Tree(ABC, Generic[Nodes]):
    """The partial designs of one search. Nodes come as a named tuple of arrays, with one entry for each node."""

    search: Search
    goal: int
    """The column of the scores that `lower_bounds` is about."""
    leaf_depth: int
    """Nodes at this depth are whole designs."""
    bound: float = -np.inf
    """No design of this tree that matters, and is yet to be offered, has a lower score of the goal."""
    beam_slack: int = 1
    """A beam is cut back to its width only once it is so many times as wide. That pays where bounds are dear."""

    @abstractmethod
    def tighten(self) -> bool:
        """Remake the bounds under the designs now in hand. Returns False if they show that no design here matters."""

    @abstractmethod
    def next_beam(self) -> int | None:
        """The width of the next beam that is worth its time, or None if the complete search should begin."""

    @abstractmethod
    def root(self) -> Nodes:
        """The node in which nothing is decided."""

    @abstractmethod
    def prune(self, depth: int, nodes: Nodes) -> Nodes:
        """The nodes, less some that have no completion that matters."""

    @abstractmethod
    def branch(self, depth: int, nodes: Nodes) -> Iterator[tuple[int, Nodes]]:
        """The children, in groups of one depth. A completion that matters must be under one, or one as good."""

    @abstractmethod
    def lower_bounds(self, depth: int, nodes: Nodes) -> Array:
        """For each node that `prune` has left: no completion that matters has a lower score of the goal."""

    @abstractmethod
    def offer(self, leaves: Nodes) -> None:
        """Hand whole designs to the search."""

    @abstractmethod
    def batch_size(self, depth: int) -> int:
        """How many nodes to take at once: enough to be fast, and few enough that their children fit in memory."""

    def hunt(self, width: int) -> bool:
        """Look for good designs. Returns whether that happened to be a complete search."""
        left_out = beam_search(self, 0, self.root(), width)
        if left_out is None:
            return True
        self.bound = max(self.bound, left_out)
        return False


def prove(tree: Tree) -> None:
    """Offer the search every design of the tree that matters."""
    while tree.tighten():
        width = tree.next_beam() if tree.search.tuning.heuristics else None
        if width is None:
            complete_search(tree)
            return
        if tree.hunt(width):
            return


def prove_search(tree: Tree) -> None:
    """The same for a tree that holds all designs of its search. If it is stopped, the search learns its bound."""
    try:
        prove(tree)
    finally:
        tree.search.bound = max(tree.search.bound, tree.bound)


def complete_search(tree: Tree) -> None:
    """Visit every node that is not pruned.

    The deepest depth that has a full batch goes first, so that few nodes wait. If none has, the shallowest goes, which
    fills the batches below it.
    """
    tuning = tree.search.tuning

    @cache
    def batch_size(depth: int) -> int:
        return max(1, min(tree.batch_size(depth), tuning.largest_batch))

    waiting = Waiting(tuning.waiting_bytes)
    waiting.add(0, tree.root())
    while waiting.counts:
        full = [depth for depth, count in waiting.counts.items() if count >= batch_size(depth)]
        depth = max(full) if full else min(waiting.counts)
        nodes = tree.prune(depth, waiting.take(depth, batch_size(depth)))
        _expand(tree, depth, nodes, waiting)


def beam_search(tree: Tree[Nodes], depth: int, start: Nodes, width: int) -> float | None:
    """Go down from some nodes, and keep at each depth only the `width` with the lowest bounds.

    Returns the lowest bound among the nodes that were left out for lack of room, or None if there were none.
    """
    left_out: list[float] = []
    waiting = Waiting(tree.search.tuning.waiting_bytes)
    waiting.add(depth, start)
    while waiting.counts:
        depth = min(waiting.counts)
        nodes = waiting.take(depth, waiting.counts[depth])
        if count_of(nodes) > tree.beam_slack * width:
            nodes = tree.prune(depth, nodes)
            # Scoring a leaf costs less than a step down from a node does, so more leaves stay.
            room = tree.beam_slack * width if depth == tree.leaf_depth else width
            if count_of(nodes) > room:
                lower_bounds = tree.lower_bounds(depth, nodes)
                order = np.argsort(lower_bounds, kind="stable")
                left_out.append(float(lower_bounds[order[room]]))
                nodes = take(nodes, order[:room])
        _expand(tree, depth, nodes, waiting)
    return min(left_out, default=None)


def _expand(tree: Tree[Nodes], depth: int, nodes: Nodes, waiting: Waiting) -> None:
    if not count_of(nodes):
        return
    if depth == tree.leaf_depth:
        tree.offer(nodes)
        return
    for child_depth, children in tree.branch(depth, nodes):
        waiting.add(child_depth, children)


def parents_that_fit(tree: Tree, bytes_of_children: int) -> int:
    """How many nodes can branch at once if each depth is to keep within its share of the memory.

    `bytes_of_children` is what one node's children take. Half of the memory is held back, for the batches that are not
    yet full and for the copies that taking a batch makes.
    """
    share = tree.search.tuning.waiting_bytes // (2 * tree.leaf_depth)
    return max(1, share // bytes_of_children)
