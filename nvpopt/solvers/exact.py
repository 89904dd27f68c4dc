"""The solver that proves by bounds: branch and bound within a module, and the merging of options across modules."""

from __future__ import annotations

from functools import partial

import numpy as np

from ..problems.problem import Problem
from ..running.options import Options
from .bounds.features import KeyFeatures, separates
from .bounds.options import OptionTable, option_tables, too_many, with_declared_features
from .bounds.series import Series
from .bounds.structured import Structured
from .bounds.windows import clear_windows
from .front_tracing import trace_front
from .one_module import prove_module
from .search import Search

_NEIGHBOURS = 64


def refusal(problem: Problem, options: Options) -> str | None:
    if len(problem.subsystems) == 1 or separates(problem):
        return None
    reason = too_many(KeyFeatures(problem))
    return reason and f"{reason} Use --solver genetic, which proves nothing."


def run(search: Search) -> bool:
    search.bound = search.linear.least(search.archive.goals[0])
    if len(search.problem.subsystems) == 1:
        prove_module(search)
        return True
    key_features = KeyFeatures(search.problem, search.linear)
    tables = with_declared_features(key_features, option_tables(search, key_features, solve_large=prove_module))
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
        corners = clear_windows(search, key_features, tables) if len(search.archive.goals) == 2 else None
        lead = key_features.lead(search.archive.goals)
        trace_front(search, lead, partial(_one_point, search, key_features, tables), corners)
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
