"""Each module's options, with their features. Where the keys separate, only the undominated options stay."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...evaluators.base import Array, pieces
from ...problems.bound import MOST_HAZARD, ModuleOptions
from ...problems.criterion import Criterion
from ...problems.problem import SPEND, Problem
from ..archive import tie_levels
from ..search import Search
from .dominance import Dominance
from .features import KeyFeatures
from .walk import joined, some

LISTED = 300_000
"""A module with more designs is not listed if branch and bound can find its undominated options."""
_ENTRIES = 80_000_000


class OptionTable(NamedTuple):
    """The options of one module."""

    designs: Array
    features: Array


def too_many(key_features: KeyFeatures) -> str | None:
    """Why the options of all modules cannot be listed, if they cannot."""
    total = sum(subsystem.space.size for subsystem in key_features.problem.subsystems)
    declared = [c for c, kind in zip(key_features.criteria, key_features.kinds, strict=False) if kind == "declared"]
    width = key_features.width + 8 + sum({200 if criterion.model.over_time else 25 for criterion in declared})
    if total * width <= _ENTRIES:
        return None
    return f"the modules have {total:,} options in all, too many to list for these metrics."


def _within(problem: Problem, criterion: Criterion, module: int) -> Criterion:
    """The same criterion on one module's own metric."""
    return Criterion(problem.metrics.measure(criterion.measure.name, module), criterion.sign, criterion.limit)


def _own_criteria(key_features: KeyFeatures, module: int) -> dict[int, Criterion]:
    """For the keys that a module's own metrics feed, the criterion within that module."""
    problem = key_features.problem
    single = len(problem.subsystems) == 1
    return {
        column: criterion if single else _within(problem, criterion, module)
        for column, (criterion, kind) in enumerate(zip(key_features.criteria, key_features.kinds, strict=False))
        if kind in ("sum", "hazard") or (kind in ("own", "filter") and (single or criterion.measure.module == module))
    }


def _scored(key_features: KeyFeatures, module: int, designs: Array, filtered: bool) -> OptionTable:
    """The options that are defined and pass the filters, with a feature for each key. `own` keys are not yet ranks."""
    problem, own = key_features.problem, _own_criteria(key_features, module)
    features = key_features.linear.of_module(module, designs)
    within = problem if len(problem.subsystems) == 1 else problem.variant([], [], module)
    keep = np.ones(len(designs), dtype=bool)
    for (column, criterion), keys in zip(own.items(), within.keys(designs, list(own.values())).T, strict=True):
        kind = key_features.kinds[column]
        keep &= keys <= (criterion.limit if kind == "filter" and filtered else np.inf)
        if kind == "hazard":
            keys = np.minimum(key_features.scaled(column, keys), MOST_HAZARD)
        features[:, column] = keys if kind != "filter" else keys > criterion.limit
    return OptionTable(designs[keep], features[keep])


def _undominated(table: OptionTable) -> OptionTable:
    features = np.clip(table.features, -1e300, 1e300)
    return some(table, Dominance(features)(features))


def _listed(search: Search, key_features: KeyFeatures, module: int, reduce: bool, filtered: bool) -> OptionTable:
    space, chunks = key_features.problem.subsystems[module].space, []
    for rows in pieces(space.size, 2**14):
        search.check("modules", module, len(key_features.problem.subsystems))
        table = _scored(key_features, module, space.unrank(np.arange(rows.start, rows.stop)), filtered)
        chunks.append(_undominated(table) if reduce else table)
    search.tally[0] += space.size
    return _undominated(joined(chunks)) if reduce and len(chunks) > 1 else joined(chunks)


def _sub_front(search: Search, key_features: KeyFeatures, module: int, solve: Callable[[Search], None]) -> OptionTable:
    """The undominated options of a module that is too large to list, as the front of a search of its own."""
    problem, own = key_features.problem, _own_criteria(key_features, module)
    spend = problem.metrics.measure(SPEND, module)
    goals = {} if problem.metrics.missing(spend) else {(spend.name, 1): Criterion(spend, 1)}
    limits = []
    for column, (criterion, kind) in enumerate(zip(key_features.criteria, key_features.kinds, strict=False)):
        if kind == "prices" and criterion.measure.metric.across != "system":
            own[column] = _within(problem, criterion, module)
        if column in own and kind != "filter":
            goals[own[column].measure.name, criterion.sign] = Criterion(own[column].measure, criterion.sign)
        if column in own and (kind == "filter" or (criterion.natural and criterion.model.nonnegative)):
            limits.append(own[column])  # what the system must meet, each module must
    inner = search.within(problem.variant(list(goals.values()), limits, module))
    solve(inner)
    return _scored(key_features, module, inner.archive.held.designs, filtered=True)


def option_tables(
    search: Search,
    key_features: KeyFeatures,
    solve_large: Callable[[Search], None] | None = None,
    complete: bool = False,
) -> list[OptionTable]:
    """The options of every module. If `complete`, none is left out for being dominated or filtered."""
    reduce = key_features.separable and not complete
    tables = [
        _sub_front(search, key_features, module, solve_large)
        if reduce and solve_large and subsystem.space.size > LISTED
        else _listed(search, key_features, module, reduce, not complete)
        for module, subsystem in enumerate(key_features.problem.subsystems)
    ]
    if not all(len(table.designs) for table in tables):
        return tables
    for column, kind in enumerate(key_features.kinds):
        if kind == "own":
            values = tables[key_features.criteria[column].measure.module or 0].features[:, column]
            key_features.ladders[column], values[:] = np.unique(tie_levels(values[:, None])[:, 0], return_inverse=True)
    return tables


def module_options(problem: Problem, tables: list[OptionTable]) -> ModuleOptions:
    measures = [criterion.measure for criterion in problem.criteria]
    return ModuleOptions([problem.metrics.batch(table.designs, measures, i) for i, table in enumerate(tables)])


def with_declared_features(key_features: KeyFeatures, tables: list[OptionTable]) -> list[OptionTable]:
    """The tables with the features of the keys that do not separate."""
    if key_features.separable or not all(len(table.designs) for table in tables):
        return tables
    added = key_features.declare(module_options(key_features.problem, tables))
    wide = [
        OptionTable(table.designs, np.hstack([table.features, *(each[module] for each in added)]))
        for module, table in enumerate(tables)
    ]
    return [some(table, ~np.isnan(table.features).any(axis=1)) for table in wide]
