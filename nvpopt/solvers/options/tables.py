"""Each module's *options*: its designs, with their features. Where the scores separate, only the undominated stay."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...evaluators.base import Array, pieces
from ...problems.designs.layout import DTYPE
from ...problems.metrics.bound import MOST_HAZARD, ModuleOptions
from ...problems.problem import Problem
from ..nodes import joined, take
from ..search import Refusal, Search
from ..tuning import Tuning
from .dominance import Dominance
from .features import Features
from .shares import module_criteria, module_problem
from .shortlists import shortlists

_SCORED_AT_ONCE = 2**14
# About how many numbers an option takes: for its design, and for the features of each kind of declared bound.
_DESIGN_ENTRIES = 8
_CURVE_ENTRIES = 200
_OTHER_ENTRIES = 25


class OptionTable(NamedTuple):
    """The options of one module."""

    designs: Array
    features: Array


def some_module_is_empty(tables: list[OptionTable]) -> bool:
    """If so, no design is feasible."""
    return not all(len(table.designs) for table in tables)


def designs_of(tables: list[OptionTable], options: list[Array]) -> Array:
    """Whole designs, from the option that each has in each module."""
    return np.hstack([table.designs[chosen] for table, chosen in zip(tables, options, strict=True)])


def feature_range(tables: list[OptionTable]) -> tuple[Array, Array]:
    """The least and the greatest that each summed feature can be."""
    low = np.sum([table.features.min(axis=0) for table in tables], axis=0)
    high = np.sum([table.features.max(axis=0) for table in tables], axis=0)
    return low, high


def can_shortlist(problem: Problem) -> bool:
    """It takes modules in series, and one objective, in which a design in hand then sets a limit."""
    return len(problem.objectives) == 1 and not problem.system.has_structure


def too_many_options(features: Features, tuning: Tuning) -> str | None:
    """Why the options of all modules cannot be listed, if they cannot."""
    most = tuning.option_entries // _entries_of_option(features)
    sizes = [subsystem.space.size for subsystem in features.problem.subsystems]
    if sum(sizes) > most:
        for module in range(len(sizes)):
            affordable = features.sums.affordable(module, features.problem.limits, tuning.listed_options)
            if affordable is not None:
                sizes[module] = len(affordable)
    if sum(sizes) <= most:
        return None
    return f"the modules have {sum(sizes):,} options in all, too many to list for these metrics."


def option_tables(
    search: Search,
    features: Features,
    prove_large_module: Callable[[Search], None] | None = None,
    complete: bool = False,
) -> list[OptionTable]:
    """The options of every module, with a feature for each score.

    Args:
        prove_large_module: the proof of one module. With it, a module that is too large to list gives only its own
            front or, where that is not enough, its shortlist.
        complete: keep every option on which the metrics are defined, even one that no best design could hold.
    """
    modules = range(len(features.problem.subsystems))
    candidates = {module: None if complete else _affordable(search, module) for module in modules}
    large = [
        module for module in modules if _count(features, module, candidates[module]) > _most_listed(search, features)
    ]

    tables_of_large = {}
    if prove_large_module and features.separable and not search.needs_runners_up:
        tables_of_large = {module: _front_of_module(search, features, module, prove_large_module) for module in large}
    elif prove_large_module and large and can_shortlist(features.problem):
        most = search.tuning.option_entries // _entries_of_option(features) // len(large)
        candidates |= shortlists(search, features, large, most, prove_large_module)
    tables = [
        tables_of_large.get(module) or _listed(search, features, module, candidates[module], complete)
        for module in modules
    ]

    if not some_module_is_empty(tables):
        for column, criterion in features.of_kind("rank").items():
            scores = tables[criterion.measure.module or 0].features[:, column]
            scores[:] = features.rank(column, scores)
    return tables


def module_options(problem: Problem, tables: list[OptionTable]) -> ModuleOptions:
    """The options as the metrics' bounds take them."""
    measures = [criterion.measure for criterion in problem.criteria]
    return ModuleOptions([problem.metrics.batch(table.designs, measures, index) for index, table in enumerate(tables)])


def with_declared_features(features: Features, tables: list[OptionTable]) -> list[OptionTable]:
    """The tables with the further features of the scores that do not separate."""
    if features.separable or some_module_is_empty(tables):
        return tables
    added = features.declare(module_options(features.problem, tables))
    wider_tables = []
    for module, table in enumerate(tables):
        values = np.hstack([table.features, *(by_module[module] for by_module in added)])
        is_defined = ~np.isnan(values).any(axis=1)
        wider_tables.append(take(OptionTable(table.designs, values), is_defined))
    return wider_tables


def _affordable(search: Search, module: int) -> Array | None:
    """A module's designs that the limits on sums allow; or None, which stands for all."""
    if search.problem.subsystems[module].space.size < search.tuning.few_options:
        return None
    return search.sums.affordable(module, search.limits, search.tuning.listed_options)


def _count(features: Features, module: int, designs: Array | None) -> int:
    return features.problem.subsystems[module].space.size if designs is None else len(designs)


def _most_listed(search: Search, features: Features) -> int:
    return search.tuning.listed_options if features.separable else search.tuning.listed_joint_options


def _entries_of_option(features: Features) -> int:
    declared = features.of_kind("declared").values()
    # Bounds of one kind share their features.
    entries = sum({_CURVE_ENTRIES if criterion.model.over_time else _OTHER_ENTRIES for criterion in declared})
    entries *= max(len(features.problem.system.demand), 1)
    has_series_term = any(criterion.bound.in_series and not criterion.bound.prices for criterion in declared)
    if features.problem.system.has_structure and has_series_term:
        entries *= 2 * len(features.problem.subsystems)  # each module then has columns of its own
    return features.width + _DESIGN_ENTRIES + entries


def _listed(search: Search, features: Features, module: int, designs: Array | None, complete: bool) -> OptionTable:
    """The table of these designs, or else of all that the module has."""
    space = features.problem.subsystems[module].space
    count = _count(features, module, designs)
    may_drop_dominated = features.separable and not complete

    parts = []
    for piece in pieces(count, _SCORED_AT_ONCE):
        search.check("modules", module, len(features.problem.subsystems))
        some = space.unrank(np.arange(piece.start, piece.stop)) if designs is None else designs[piece]
        part = _scored(features, module, some, complete)
        parts.append(_undominated(part, search.archive.places) if may_drop_dominated else part)
    search.effort.examined += count

    if not parts:
        return OptionTable(np.zeros((0, space.width), dtype=DTYPE), np.zeros((0, len(features.kinds))))
    if may_drop_dominated and len(parts) > 1:
        return _undominated(joined(parts), search.archive.places)
    return joined(parts)


def _front_of_module(search: Search, features: Features, module: int, prove: Callable[[Search], None]) -> OptionTable:
    """The undominated options of a module, as the front of a search of its own."""
    search.archive.shorten(1)  # a runner-up may need an option that is dominated
    problem = module_problem(features, module, search.limits)
    in_module = Search.start(problem, search.options, search.tuning, effort=search.effort)
    prove(in_module)
    return _scored(features, module, in_module.archive.members.designs, complete=False)


def _scored(features: Features, module: int, designs: Array, complete: bool) -> OptionTable:
    """The designs that are defined and pass the filters, with their features. Ranks are still scores."""
    problem = features.problem
    if len(problem.subsystems) > 1:
        problem = problem.variant([], [], module)
    criteria = module_criteria(features, module)
    all_scores = problem.scores(designs, list(criteria.values()))

    values = features.sums.of_module(module, designs)
    stays: Array = ~np.any(np.isnan(all_scores), axis=1)
    for (column, criterion), scores in zip(criteria.items(), all_scores.T, strict=True):
        kind = features.kinds[column]
        if kind == "filter":
            misses = scores > criterion.limit
            values[:, column] = misses
            stays &= complete | ~misses
        elif kind == "product":
            values[:, column] = np.minimum(features.scaled(column, scores), MOST_HAZARD)
        elif kind == "sum" and np.isinf(scores).any():
            # Every bound over modules takes differences of features, and ∞ − ∞ is no number.
            raise Refusal(f"{criterion.measure.label} is infinite for some designs. Use --solver exhaustive.")
        else:
            values[:, column] = scores
    return take(OptionTable(designs, values), stays)


def _undominated(table: OptionTable, places: int) -> OptionTable:
    finite = np.clip(table.features, -1e300, 1e300)
    return take(table, Dominance(finite).undominated(finite, places))
