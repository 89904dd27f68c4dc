"""Branch and bound within a module, and the merging of modules' options across them."""

from __future__ import annotations

from functools import partial

import numpy as np

from ..evaluators.base import Array
from ..problems.problem import Problem
from ..problems.space import Block
from .bounds import options as module_options
from .bounds.options import Table
from .bounds.relaxation import Screen
from .bounds.series import Series
from .bounds.terms import Terms
from .bounds.tree import Tree
from .boxes import trace_front
from .search import Options, Search
from .variation import improve

_SMALL = 3000  # a block of fewer designs is listed faster than it is bounded
_COARSE = 48
_ZOOMS = 12
_NEIGHBOURS = 64


def refusal(problem: Problem, options: Options) -> str | None:
    if len(problem._parts) > 1 and not (terms := Terms(problem)).separable:
        return module_options.too_many(problem, terms, "Use --solver genetic, which proves nothing.")
    return None


def run(search: Search) -> bool:
    search.bound = search.linear.least(search.archive.goals[0])
    if len(search.problem._parts) == 1:
        _one_module(search)
        return True
    terms = Terms(search.problem)
    tables = module_options.build(search, terms, solve_large=_one_module)
    if len(search.archive.goals) == 1 or terms.separable:
        Series(search, terms, tables).prove()
    else:
        trace_front(search, terms.lead(search.archive.goals), partial(_one_point, search, terms, tables))
    return True


def _one_point(search: Search, terms: Terms, tables: list[Table], narrow: Search) -> None:
    """Prove a point of the front. The designs that differ from it in one module are incumbents for the next ones."""
    Series(narrow, terms, tables).prove()
    for design in narrow.archive.held.designs:
        spans = search.problem._space.spans
        picks = [
            (table.designs == design[span]).all(axis=1).argmax() for table, span in zip(tables, spans, strict=True)
        ]
        total = sum(table.features[pick] for table, pick in zip(tables, picks, strict=True))
        designs, floors = [], []
        for table, pick, span in zip(tables, picks, spans, strict=True):
            keys = terms.keys(total - table.features[pick] + table.features)
            rows = np.flatnonzero(search.alive(keys))[:_NEIGHBOURS]
            designs.append(np.tile(design, (len(rows), 1)))
            designs[-1][:, span] = table.designs[rows]
            floors.append(keys[rows])
        search.offer(np.vstack(designs), np.vstack(floors))


def _one_module(search: Search) -> None:
    space, screen = search.problem._parts[0].space, Screen(search.problem)

    def offer(numbers: Array) -> None:
        designs = space.unrank(numbers)
        search.offer(designs, screen.floor(search, designs))

    small = [block for block in space.blocks if block.size <= _SMALL and space.size < 2**62]
    for start in range(0, len(small), 64):
        offer(np.concatenate([np.arange(block.start, block.start + block.size) for block in small[start : start + 64]]))
        search.check()
    plant = partial(Tree, search, screen.relaxation)
    # A first look at every block gives an incumbent, and a bound that holds if the time runs out.
    floors: dict[Block, float] = {}
    spans: dict[Block, float] = {}
    large = sorted(set(space.blocks) - set(small))
    for place, block in enumerate(large):
        unseen = search.linear.least(search.archive.goals[0], [*{other.n for other in large[place:]}])
        search.bound = min([unseen, *floors.values()])
        if (tree := plant(block, _COARSE)).span() is not None:
            floors[block] = tree.floor()
            tree.dive()
            spans[block] = tree.span() or 0.0
        search.check("branches", search.tally[0])
    if floors and len(search.archive.goals) > 1:
        improve(search, screen, set(), 30_000, np.random.default_rng(0))
    for block in sorted(floors, key=floors.__getitem__):
        search.bound = min(floors.values())
        # The tables are finest when they span no more money than a better design can cost.
        tree = plant(block, 2 * _COARSE, spans[block])
        for _ in range(_ZOOMS):
            if (span := tree.span()) is not None:
                tree.dive()
                span = tree.span()
            if span is None or span >= 0.6 * tree.money:
                break
            tree = plant(block, 2 * _COARSE, span)
        if span is not None:
            tree = plant(block, int(np.clip(block.software ** (1 / 4), 256, 1024)), span)
            if tree.span() is not None:
                floors[block] = max(floors[block], tree.floor())
                search.bound = min(floors.values())
                tree.prove()
        del floors[block]
