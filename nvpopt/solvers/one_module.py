"""The proof of one module, block by block."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from ..evaluators.base import pieces
from ..problems.designs.space import Architecture
from ..problems.metrics.criterion import Criterion
from .bounds.quick import QuickBounds
from .bounds.relaxation import Relaxation
from .bounds.tree import Tree
from .search import Search
from .variation import improve

_SMALL = 3000  # a block of fewer designs is listed faster than it is bounded
_ONE_DIVE = 10**7  # a smaller block is proved faster than a second dive finds a better design
_COARSE = 48
_ZOOMS = 12
_SLIGHT = 0.002


def _mostly_sums(search: Search) -> list[Criterion]:
    """Objectives such as a cost with downtime, if a requirement on the same model may leave little but their sum."""
    problem = search.problem
    limited = {
        criterion.model for criterion in problem.constraints if criterion.bound.in_module and not criterion.bound.prices
    }
    return [
        each for goal, each in enumerate(problem.objectives) if search.linear.has_more[goal] and each.model in limited
    ]


def _first_look(search: Search, relaxation: Relaxation, blocks: list[Architecture]) -> dict[Tree, float]:
    """A coarse tree and its floor for each block that may matter, the most promising first.

    It gives a design to beat, and a bound that holds if the time runs out.
    """
    floors: dict[Tree, float] = {}
    for place, block in enumerate(blocks):
        unseen = search.linear.least(search.archive.goals[0], [*{other.n for other in blocks[place:]}])
        search.bound = min([unseen, *floors.values()])
        if (tree := Tree(search, relaxation, block, _COARSE)).useful_money() is not None:
            floors[tree] = tree.floor()
        search.check("branches", search.tally[0])
    search.bound = min(floors.values(), default=search.bound)
    for tree in (floors := dict(sorted(floors.items(), key=lambda item: item[1]))):
        tree.dive()
    return floors


def _rest_is_slight(search: Search, objectives: list[Criterion]) -> bool:
    goals, (designs, keys, _) = [*map(search.criteria.index, objectives)], search.archive.held
    return bool(len(keys)) and bool((search.linear.floor(designs)[:, goals] >= (1 - _SLIGHT) * keys[:, goals]).all())


def prove_module(search: Search) -> None:
    """Small blocks are listed. The others get a first look each, and are then proved."""
    space, sums = search.problem.subsystems[0].space, _mostly_sums(search)
    bounded = [criterion for criterion in search.criteria if criterion not in sums]
    quick = QuickBounds(search, bounded)
    small = [block for block in space.architectures if block.size <= _SMALL and space.size < 2**62]
    for group in pieces(len(small), 64):
        designs = space.unrank(np.concatenate([np.arange(b.start, b.start + b.size) for b in small[group]]))
        search.offer(designs, quick.floor(search, designs))
    if not (large := sorted(set(space.architectures) - set(small))):
        return
    search.check()
    floors = _first_look(search, Relaxation(search.problem, search.linear, bounded), large)
    if floors and sums and not _rest_is_slight(search, sums):  # then the rest is worth its share of the tables
        floors = _first_look(search, Relaxation(search.problem, search.linear), large)
    if floors and len(search.archive.goals) > 1:
        improve(search, quick, set(), 30_000, np.random.default_rng(0))
    for coarse in list(floors):
        search.bound = min(floors.values())
        if tree := _zoom(partial(Tree, search, coarse.relaxation, coarse.block), coarse):
            floors[coarse] = max(floors[coarse], tree.floor())
            search.bound = min(floors.values())
            tree.prove()
        del floors[coarse]


def _steps(block: Architecture) -> int:
    return int(np.clip(block.software ** (1 / 4.4), 128, 1024))


def _zoom(plant: Callable[[int, float], Tree], tree: Tree) -> Tree | None:
    """The tree on which to prove a block, or None if that holds no better design.

    Tables are finest when they span no more money than a better design can cost. Finer tables find better designs,
    which lower that again.
    """
    for turn in range(_ZOOMS):
        if (money := tree.useful_money()) is None:
            return None
        if not tree.tables.money or not tree.relaxation.width + len(tree.tables.speed_tables):
            return tree  # finer tables would tell nothing more
        if money >= 0.6 * tree.tables.money and (turn or tree.block.size < _ONE_DIVE):
            break
        (tree := plant(2 * _COARSE, money)).dive()
    money = tree.useful_money()
    return None if money is None else plant(_steps(tree.block), money)


def offer_all(search: Search, relaxation: Relaxation) -> None:
    """Offer every design that the search's limits let pass, with no hunt for a good one first."""
    for block in search.problem.subsystems[0].space.architectures:
        tree = Tree(search, relaxation, block, _COARSE)
        if (money := tree.useful_money()) is not None:
            Tree(search, relaxation, block, 3 * _steps(block), money).prove()


def look_around(search: Search, relaxation: Relaxation) -> None:
    """Find good designs, and prove nothing."""
    for coarse in _first_look(search, relaxation, search.problem.subsystems[0].space.architectures):
        if money := coarse.useful_money():
            Tree(search, relaxation, coarse.block, 4 * _COARSE, money).dive()
