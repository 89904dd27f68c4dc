"""The solver that proves by bounds: branch and bound within a module, and the merging of options across modules."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from ..evaluators.base import pieces
from ..problems.problem import Problem
from ..problems.space import Block
from ..running.options import Options
from .bounds.features import KeyFeatures
from .bounds.options import OptionTable, option_tables, too_many, with_declared_features
from .bounds.quick import QuickBounds
from .bounds.relaxation import Relaxation
from .bounds.series import Series
from .bounds.structured import Structured
from .bounds.tree import Tree
from .front_tracing import trace_front
from .search import Search
from .variation import improve

_SMALL = 3000  # a block of fewer designs is listed faster than it is bounded
_COARSE = 48
_ZOOMS = 12
_NEIGHBOURS = 64


def refusal(problem: Problem, options: Options) -> str | None:
    if len(problem.subsystems) == 1 or (key_features := KeyFeatures(problem)).separable:
        return None
    reason = too_many(key_features)
    return reason and f"{reason} Use --solver genetic, which proves nothing."


def run(search: Search) -> bool:
    search.bound = search.linear.least(search.archive.goals[0])
    if len(search.problem.subsystems) == 1:
        _one_module(search)
        return True
    key_features = KeyFeatures(search.problem, search.linear)
    tables = with_declared_features(key_features, option_tables(search, key_features, solve_large=_one_module))
    if not all(len(table.designs) for table in tables):
        return True
    if key_features.on_structure:
        structured = Structured(search, key_features, tables)
        if len(search.archive.goals) == 1:
            structured.prove(search)
        else:
            trace_front(search, key_features.lead(search.archive.goals), structured.prove)
    elif len(search.archive.goals) == 1 or key_features.separable:
        Series(search, key_features, tables).prove()
    else:
        trace_front(search, key_features.lead(search.archive.goals), partial(_one_point, search, key_features, tables))
    return True


def _one_point(search: Search, key_features: KeyFeatures, tables: list[OptionTable], narrow: Search) -> None:
    """Prove a point of the front. The designs that differ from it in one module are incumbents for the next ones."""
    Series(narrow, key_features, tables).prove()
    modules = list(zip(tables, search.problem.space.spans, strict=True))
    for design in narrow.archive.held.designs:
        own = [table.features[(table.designs == design[span]).all(axis=1).argmax()] for table, span in modules]
        total, designs, floors = sum(own), [], []
        for (table, span), features in zip(modules, own, strict=True):
            keys = key_features.keys(total - features + table.features)
            rows = np.flatnonzero(search.alive(keys))[:_NEIGHBOURS]
            designs.append(np.tile(design, (len(rows), 1)))
            designs[-1][:, span] = table.designs[rows]
            floors.append(keys[rows])
        search.offer(np.vstack(designs), np.vstack(floors))


def _one_module(search: Search) -> None:
    """Small blocks are listed. The others get a first look each, and are then proved, the most promising first."""
    space, quick = search.problem.subsystems[0].space, QuickBounds(search)
    small = [block for block in space.blocks if block.size <= _SMALL and space.size < 2**62]
    for group in pieces(len(small), 64):
        designs = space.unrank(np.concatenate([np.arange(b.start, b.start + b.size) for b in small[group]]))
        search.offer(designs, quick.floor(search, designs))
    if not (large := sorted(set(space.blocks) - set(small))):
        return
    search.check()
    plant = partial(Tree, search, Relaxation(search.problem, search.linear))

    # The first look gives a design to beat, and a bound that holds if the time runs out.
    floors: dict[Block, float] = {}
    useful_money: dict[Block, float] = {}
    for place, block in enumerate(large):
        unseen = search.linear.least(search.archive.goals[0], [*{other.n for other in large[place:]}])
        search.bound = min([unseen, *floors.values()])
        if (tree := plant(block, _COARSE)).useful_money() is not None:
            floors[block] = tree.floor()
            tree.dive()
            useful_money[block] = tree.useful_money() or 0.0
        search.check("branches", search.tally[0])
    if floors and len(search.archive.goals) > 1:
        improve(search, quick, set(), 30_000, np.random.default_rng(0))

    for block in sorted(floors, key=floors.__getitem__):
        search.bound = min(floors.values())
        if (money := _zoom(partial(plant, block), useful_money[block])) is not None:
            tree = plant(block, int(np.clip(block.software ** (1 / 4), 256, 1024)), money)
            floors[block] = max(floors[block], tree.floor())
            search.bound = min(floors.values())
            tree.prove()
        del floors[block]


def _zoom(plant: Callable[[int, float], Tree], money: float) -> float | None:
    """The most that a better design of a block can cost, or None if there is none.

    Tables are finest when they span no more money than that. Finer tables find better designs, which lower it again.
    """
    for _ in range(_ZOOMS):
        if (tree := plant(2 * _COARSE, money)).useful_money() is None:
            return None
        tree.dive()
        if (less := tree.useful_money()) is None or less >= 0.6 * tree.tables.money:
            return less
        money = less
    return money
