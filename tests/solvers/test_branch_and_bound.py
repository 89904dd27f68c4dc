"""The search on its own, over a tree that has nothing to do with reliability: one number from each row of a table."""

from dataclasses import replace
from itertools import product
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
import pytest

from nvpopt.solvers.branch_and_bound import Tree, beam_search, complete_search, prove
from nvpopt.solvers.nodes import take
from nvpopt.solvers.tuning import Tuning


class Totals(NamedTuple):
    total: np.ndarray


class LeastTotalFrom(Tree):
    """The least sum that reaches a target."""

    goal = 0

    def __init__(self, table, target, **tuning):
        self.search = SimpleNamespace(tuning=replace(Tuning(), **tuning))
        self.table, self.target, self.leaf_depth = table, target, len(table)
        self.best, self.offered, self.beams = np.inf, 0, [2, 1]

    def tighten(self):
        return True

    def next_beam(self):
        return self.beams.pop() if self.beams else None

    def root(self):
        return Totals(np.zeros(1))

    def prune(self, depth, nodes):
        return take(nodes, self.lower_bounds(depth, nodes) < self.best)

    def branch(self, depth, nodes):
        yield depth + 1, Totals(np.add.outer(nodes.total, self.table[depth]).ravel())

    def lower_bounds(self, depth, nodes):
        return nodes.total + self.table[depth:].min(axis=1).sum()

    def offer(self, leaves):
        self.offered += len(leaves.total)
        self.best = leaves.total[leaves.total >= self.target].min(initial=self.best)

    def batch_size(self, depth):
        return 5


TABLE = np.random.default_rng(0).integers(1, 1000, (6, 4)).astype(float)
SUMS = np.array([sum(choice) for choice in product(*TABLE)])


@pytest.mark.parametrize("heuristics", [False, True])
@pytest.mark.parametrize("target", [0, 2000, 3000, 10**6])
def test_a_proof_finds_what_a_listing_does(target, heuristics):
    tree = LeastTotalFrom(TABLE, target, heuristics=heuristics)
    prove(tree)
    assert tree.best == SUMS[target <= SUMS].min(initial=np.inf)
    assert bool(tree.beams) != heuristics


def test_a_complete_search_offers_every_leaf_that_it_cannot_prune_and_few_others():
    unreachable, easy = LeastTotalFrom(TABLE, np.inf), LeastTotalFrom(TABLE, 0)
    complete_search(unreachable)
    complete_search(easy)
    assert unreachable.offered == len(SUMS)
    assert easy.offered < len(SUMS) / 10


def test_a_beam_tells_the_least_bound_that_it_left_out():
    tree = LeastTotalFrom(TABLE, 0)
    assert beam_search(tree, 0, tree.root(), width=1) == np.sort(SUMS)[1]
    assert beam_search(LeastTotalFrom(TABLE, 0), 0, tree.root(), width=len(SUMS)) is None


def test_a_search_that_outgrows_its_memory_says_so():
    with pytest.raises(MemoryError):
        complete_search(LeastTotalFrom(TABLE, np.inf, waiting_bytes=100))
