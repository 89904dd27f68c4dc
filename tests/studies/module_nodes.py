"""Every pair of a node in a module's tree and one of its completions."""

from typing import NamedTuple

import numpy as np

from nvpopt.problems.designs.layout import columns
from nvpopt.solvers.bounds.finished import finished_rests
from nvpopt.solvers.bounds.relaxation import Relaxation
from nvpopt.solvers.exact.module.bounds import NodeBounds
from nvpopt.solvers.exact.module.tree import ModuleTree

from .nodes import assert_at_most, fresh_search, nodes_by_depth, positions_in


class Completions(NamedTuple):
    leaves: np.ndarray
    bounds: np.ndarray
    """What the node above each leaf says of it."""


def trees_of(search, relaxation):
    """With the coarse tables that span every design."""
    for architecture in relaxation.subsystem.space.architectures:
        yield ModuleTree(search, relaxation, architecture, table_share=1.0)


def _first_rows(tree, designs, depth):
    designs = designs.copy()
    counts, maintenance, units, _ = columns(tree.space.module, designs)
    counts[:, depth:] = maintenance[:, depth:] = 0
    units[:, max(depth - counts.shape[1], 0) :] = 0
    return designs


def bounds_above(tree, pruned=False):
    """For each depth, the bounds of all scores at the budget that each leaf spends from there.

    If `pruned`, the tree's bound of the goal in place of those; and ∞ for a leaf that the pruning has lost.
    """
    by_depth = nodes_by_depth(tree)
    leaves = by_depth.get(tree.leaf_depth)
    for depth, nodes in by_depth.items() if leaves else ():
        above = positions_in(nodes.designs, _first_rows(tree, leaves.designs, depth))
        # A node that has all its versions skips some depths.
        designs, budget_left, above = leaves.designs[above >= 0], leaves.budget[above >= 0], above[above >= 0]
        spends = nodes.budget[above] - budget_left
        if not len(designs):
            continue
        if not pruned:
            bounds = NodeBounds(tree.search, tree.tables, depth, nodes)
            yield Completions(designs, bounds.sums(above, spends) + bounds.rests(above, spends))
            continue

        kept = tree.prune(depth, nodes)
        goal_bounds = np.append(tree.lower_bounds(depth, kept) if len(kept.budget) else [], np.inf)
        among_kept = positions_in(kept.designs, nodes.designs[above])
        is_within_budget = spends <= np.append(kept.budget, -1)[among_kept]
        yield Completions(designs, np.where(is_within_budget, goal_bounds[among_kept], np.inf))


def check_every_node(problem, criteria, tuning):
    search = fresh_search(problem.variant(criteria, []), tuning)
    relaxation = Relaxation.of(search.problem, search.sums, search.criteria)
    designs = problem.space.unrank(np.arange(problem.size))
    scores = search.scores(designs)
    screened = search.sums.with_rests(search.sums.lower_bounds(designs), finished_rests(relaxation, designs))
    assert_at_most(screened, scores, "whole designs")

    # The design that leaves the module out has no tree: the proof offers it as it is.
    reached = positions_in(relaxation.subsystem.space.left_out, designs) >= 0
    for tree in trees_of(search, relaxation):
        for leaves, bounds in bounds_above(tree):
            positions = positions_in(designs, leaves)
            assert (positions >= 0).all(), "a leaf is no design of the space"
            reached[positions] = True
            for column, criterion in enumerate(criteria):
                assert_at_most(bounds[:, column], scores[positions, column], criterion.measure.label)
    assert reached[~np.isnan(scores).any(axis=1)].all(), "a design is under no node"
