"""The proof of one module: a tree for each architecture, which fixes the number of versions n and the vote m."""

from __future__ import annotations

import numpy as np

from ....evaluators.base import pieces
from ....problems.designs.space import Architecture
from ....problems.metrics.criterion import Criterion
from ...bounds.relaxation import Relaxation
from ...branch_and_bound import prove
from ...heuristic.local_search import improve
from ...search import Search
from .tree import ModuleTree

_LISTED_AT_ONCE = 64
"""So many small architectures make one batch."""
_FRONT_EVALUATIONS = 30_000
"""Beams find only a few points of a front. A local search of this size fills most of the gaps between them."""
_SLIGHT_REST = 0.002
"""A rest below this share of its score prunes too little to earn its place in the tables."""


def prove_module(search: Search, relaxation: Relaxation | None = None) -> None:
    """Offer every design that matters. The bounds are those of the search's own problem, unless others are given."""
    large = _list_small_architectures(search)
    if not large:
        return
    search.check()
    if relaxation is None:
        trees = _first_look_with_own_bounds(search, large)
    else:
        trees = _first_look(search, relaxation, large)
    if trees and search.archive.is_front and search.tuning.heuristics:
        improve(search, set(), _FRONT_EVALUATIONS, np.random.default_rng(0))

    while trees:
        try:
            prove(trees[0])
        finally:
            search.bound = min(tree.bound for tree in trees)
        del trees[0]


def find_good_designs(search: Search, relaxation: Relaxation) -> None:
    """Run beams on coarse tables and then on finer ones, and prove nothing."""
    for tree in _first_look(search, relaxation, relaxation.subsystem.space.architectures):
        if tree.tighten():
            tree.hunt(search.tuning.module_beam)


def _list_small_architectures(search: Search) -> list[Architecture]:
    """Offer all designs of the architectures that are listed faster than they are bounded. Returns the others."""
    space = search.problem.subsystems[0].space
    if len(space.left_out):
        search.offer(space.left_out)
    if not space.is_numbered:
        return sorted(space.architectures)
    most = search.tuning.listed_architecture
    small = [architecture for architecture in space.architectures if architecture.size <= most]
    for piece in pieces(len(small), _LISTED_AT_ONCE):
        numbers = np.concatenate([architecture.start + np.arange(architecture.size) for architecture in small[piece]])
        search.offer(space.unrank(numbers))
    return sorted(architecture for architecture in space.architectures if architecture.size > most)


def _first_look(search: Search, relaxation: Relaxation, architectures: list[Architecture]) -> list[ModuleTree]:
    """A tree with coarse tables for each architecture that may matter, the most promising first.

    That gives the search a design to beat, and a bound that holds if the time runs out.
    """
    least_sums = [search.sums.least_with(search.goal, architecture.n) for architecture in architectures]
    trees: list[ModuleTree] = []
    for place, architecture in enumerate(architectures):
        search.bound = min([*least_sums[place:], *(tree.bound for tree in trees)])
        tree = ModuleTree(search, relaxation, architecture, table_share=1 / len(architectures))
        if tree.bound_root():
            trees.append(tree)
        search.check("branches", search.effort.examined)

    trees.sort(key=lambda tree: tree.bound)
    if trees:
        search.bound = trees[0].bound
    if not search.tuning.heuristics:
        return trees
    # A beam that left nothing out has settled its architecture.
    return [tree for tree in trees if not tree.hunt(search.tuning.module_beam)]


def _first_look_with_own_bounds(search: Search, architectures: list[Architecture]) -> list[ModuleTree]:
    """The first look, with tables for just those bounds that are worth them."""
    problem = search.problem
    doubtful = _objectives_that_are_mostly_sums(search)
    worthwhile = [criterion for criterion in problem.criteria if criterion not in doubtful]
    trees = _first_look(search, Relaxation.of(problem, search.sums, worthwhile), architectures)
    if trees and doubtful and not _rests_are_slight(search, doubtful):
        trees = _first_look(search, Relaxation.of(problem, search.sums, problem.criteria), architectures)
    return trees


def _objectives_that_are_mostly_sums(search: Search) -> list[Criterion]:
    """Those whose rest a requirement may keep small, as one on availability does with the cost of downtime."""
    problem, sums = search.problem, search.sums
    limited_models = {
        requirement.model
        for requirement in problem.constraints
        if requirement.bound.in_module and not requirement.bound.prices
    }
    return [
        objective
        for column, objective in enumerate(problem.objectives)
        if sums.has_sum[column] and sums.has_rest[column] and objective.model in limited_models
    ]


def _rests_are_slight(search: Search, objectives: list[Criterion]) -> bool:
    """Whether the designs in hand have little in these objectives beyond their sums."""
    if not len(search.archive):
        return False
    columns = [search.criteria.index(objective) for objective in objectives]
    members = search.archive.members
    sums = search.sums.lower_bounds(members.designs)[:, columns]
    return bool(np.all(sums >= (1 - _SLIGHT_REST) * members.scores[:, columns]))
