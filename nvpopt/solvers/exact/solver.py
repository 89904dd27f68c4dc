"""The solver `exact`: which tree suits a problem, and how a front is built from it."""

from __future__ import annotations

from functools import partial

from ...problems.problem import Problem
from ...running.options import Options
from ..bounds.sums import Sums
from ..branch_and_bound import prove_search
from ..epsilon_constraint import trace_front
from ..options.features import Features, separates
from ..options.tables import (
    OptionTable,
    can_shortlist,
    option_tables,
    some_module_is_empty,
    too_many_options,
    with_declared_features,
)
from ..search import Search
from ..tuning import Tuning
from .fronts.series_front import prove_series_front
from .module.proof import prove_module
from .series.tree import SeriesTree
from .structure.relaxation import StructureRelaxation
from .structure.tree import StructureTree


def refusal(problem: Problem, options: Options, tuning: Tuning) -> str | None:
    if len(problem.subsystems) == 1 or separates(problem) or can_shortlist(problem):
        return None
    reason = too_many_options(Features(problem, Sums(problem)), tuning)
    return reason and f"{reason} Use --solver genetic, which proves nothing."


def run(search: Search) -> bool:
    search.bound = search.sums.least(search.goal)
    if len(search.problem.subsystems) == 1:
        prove_module(search)
        return True

    features = Features(search.problem, search.sums)
    tables = option_tables(search, features, prove_large_module=prove_module)
    tables = with_declared_features(features, tables)
    if some_module_is_empty(tables):
        return True

    if features.on_structure:
        _prove_structure(search, features, tables)
    elif search.archive.is_front and not features.separable:
        prove_series_front(search, features, tables)
    else:
        # Where the scores separate, dominance alone leaves the front, so one search finds all of it.
        prove_search(SeriesTree(search, features, tables))
    return True


def _prove_structure(search: Search, features: Features, tables: list[OptionTable]) -> None:
    optimise = partial(_best_on_structure, StructureRelaxation(features, tables, search.tuning, search.archive.places))
    if search.archive.is_front:
        trace_front(search, features.lead(search.archive.goals), optimise)
    else:
        optimise(search)


def _best_on_structure(relaxation: StructureRelaxation, search: Search) -> None:
    prove_search(StructureTree(search, relaxation))
