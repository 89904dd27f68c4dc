"""The proof of a front in series: a sketch, then windows, and last the ε-constraint method for what those leave."""

from __future__ import annotations

from functools import partial

import numpy as np

from ....evaluators.base import Array
from ...branch_and_bound import prove_search
from ...epsilon_constraint import trace_front
from ...options.features import Features
from ...options.tables import OptionTable
from ...search import Search
from ..series.tree import SeriesTree
from .sketch import sketch_front
from .windows import clear_windows

_NEIGHBOURS_PER_MODULE = 64


def prove_series_front(search: Search, features: Features, tables: list[OptionTable]) -> None:
    corners = None
    if len(search.archive.goals) == 2:
        sketch_front(search, features, tables)
        corners = clear_windows(search, features, tables)
    lead = features.lead(search.archive.goals)
    trace_front(search, lead, partial(_prove_point, search, features, tables), corners)


def _prove_point(front: Search, features: Features, tables: list[OptionTable], in_box: Search) -> None:
    prove_search(SeriesTree(in_box, features, tables))
    if front.tuning.heuristics:
        for design in in_box.archive.members.designs:
            _offer_neighbours(front, features, tables, design)


def _offer_neighbours(front: Search, features: Features, tables: list[OptionTable], design: Array) -> None:
    """The designs that differ from a point in one module are often near the next points, and so good ones to beat."""
    modules = list(zip(tables, front.problem.space.spans, strict=True))
    chosen = [table.features[np.all(table.designs == design[span], axis=1).argmax()] for table, span in modules]

    all_designs, all_bounds = [], []
    for module, (table, span) in enumerate(modules):
        of_others = np.delete(chosen, module, axis=0).sum(axis=0)
        lower_bounds = features.lower_bounds(of_others + table.features)
        options = np.flatnonzero(front.may_matter(lower_bounds))[:_NEIGHBOURS_PER_MODULE]
        designs = np.tile(design, (len(options), 1))
        designs[:, span] = table.designs[options]
        all_designs.append(designs)
        all_bounds.append(lower_bounds[options])
    front.offer(np.vstack(all_designs), np.vstack(all_bounds))
