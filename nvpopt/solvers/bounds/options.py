"""Each module's options, with their features. Where the keys separate, only the undominated options stay."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ...evaluators.base import Array, pieces
from ...problems.designs.layout import DTYPE
from ...problems.metrics.bound import MOST_HAZARD, Bound, ModuleOptions, added_up
from ...problems.metrics.criterion import Criterion
from ...problems.metrics.definition import Definition, Measure, Model
from ...problems.metrics.metric import Metric
from ...problems.problem import SPEND, Problem
from ..archive import tie_levels
from ..search import Search
from .dominance import Dominance
from .features import KeyFeatures
from .walk import joined, some

LISTED = 300_000
"""A module with more designs is not listed if branch and bound can find its undominated options."""
_FEW = 100
_ENTRIES = 80_000_000
_SHARES = Model("shares", "", effort=0, reads_vote=False)


class OptionTable(NamedTuple):
    """The options of one module."""

    designs: Array
    features: Array


def _most_options(key_features: KeyFeatures) -> int:
    """How many options of all modules fit into memory with their features."""
    declared = [c for c, kind in zip(key_features.criteria, key_features.kinds, strict=False) if kind == "declared"]
    width = sum({200 if criterion.model.over_time else 25 for criterion in declared})
    if key_features.problem.system.has_structure and any(c.bound.in_series and not c.bound.prices for c in declared):
        width *= 2 * len(key_features.problem.subsystems)
    return _ENTRIES // (key_features.width + 8 + width)


def too_many(key_features: KeyFeatures) -> str | None:
    """Why the options of all modules cannot be listed, if they cannot."""
    sizes, most = [subsystem.space.size for subsystem in key_features.problem.subsystems], _most_options(key_features)
    if sum(sizes) > most:
        limits = np.array([*(criterion.limit for criterion in key_features.criteria), np.inf])
        within_budget = (key_features.linear.affordable(module, limits, LISTED) for module in range(len(sizes)))
        sizes = [size if own is None else len(own) for size, own in zip(sizes, within_budget, strict=True)]
    return (
        None
        if sum(sizes) <= most
        else f"the modules have {sum(sizes):,} options in all, too many to list for these metrics."
    )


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
    for (column, criterion), keys in zip(own.items(), within.scores(designs, list(own.values())).T, strict=True):
        kind = key_features.kinds[column]
        keep &= keys <= (criterion.limit if kind == "filter" and filtered else np.inf)
        if kind == "hazard":
            keys = np.minimum(key_features.scaled(column, keys), MOST_HAZARD)
        features[:, column] = keys if kind != "filter" else keys > criterion.limit
    return OptionTable(designs[keep], features[keep])


def _undominated(table: OptionTable, places: int) -> OptionTable:
    features = np.clip(table.features, -1e300, 1e300)
    return some(table, Dominance(features)(features, places))


def _listed(
    search: Search, key_features: KeyFeatures, module: int, designs: Array | None, complete: bool
) -> OptionTable:
    """The table of these designs, or else of all that the module has."""
    space, chunks = key_features.problem.subsystems[module].space, []
    size, reduce = space.size if designs is None else len(designs), key_features.separable and not complete
    for rows in pieces(size, 2**14):
        search.check("modules", module, len(key_features.problem.subsystems))
        own = space.unrank(np.arange(rows.start, rows.stop)) if designs is None else designs[rows]
        table = _scored(key_features, module, own, not complete)
        chunks.append(_undominated(table, search.archive.places) if reduce else table)
    search.tally[0] += size
    if not chunks:
        return OptionTable(np.zeros((0, space.width), dtype=DTYPE), np.zeros((0, len(key_features.kinds))))
    return _undominated(joined(chunks), search.archive.places) if reduce and len(chunks) > 1 else joined(chunks)


def _share_of(criterion: Criterion, module: int) -> Criterion:
    """The same criterion on what one module's rows add to a sum of the system.

    That is not the module's own metric, which also counts the fixed parts that it needs. The system may have those in
    any case, so an option that needs one can be the dearer on its own and the cheaper in the system.
    """
    name, prices = f"{criterion.measure.name} (of the rows)", criterion.measure.definition.bound.prices
    assert prices is not None
    definition = Definition(Metric(name, name, across="sum"), partial(added_up, prices), _SHARES, Bound(prices))
    return Criterion(Measure(name, name, definition, module), criterion.sign, criterion.limit)


def _sub_front(search: Search, key_features: KeyFeatures, module: int, solve: Callable[[Search], None]) -> OptionTable:
    """The undominated options of a module that is too large to list, as the front of a search of its own."""
    problem, own = key_features.problem, _own_criteria(key_features, module)
    spend = problem.metrics.measure(SPEND, module)
    goals = [] if problem.metrics.missing(spend) else [_share_of(Criterion(spend, 1), module)]
    limits = []
    for column, (criterion, kind) in enumerate(zip(key_features.criteria, key_features.kinds, strict=False)):
        if kind == "prices" and criterion.measure.metric.across != "system":
            own[column] = _share_of(criterion, module)
        if column in own and kind != "filter":
            goals.append(Criterion(own[column].measure, criterion.sign))
        if column in own and (kind == "filter" or (criterion.natural and criterion.model.nonnegative)):
            limits.append(own[column])  # what the system must meet, each module must
    distinct = {(goal.measure.name, goal.sign): goal for goal in goals}
    inner = search.within(problem.variant(list(distinct.values()), limits, module))
    solve(inner)
    return _scored(key_features, module, inner.archive.held.designs, filtered=True)


def option_tables(
    search: Search,
    key_features: KeyFeatures,
    solve_large: Callable[[Search], None] | None = None,
    complete: bool = False,
) -> list[OptionTable]:
    """The options of every module. If `complete`, none is left out for being dominated or filtered."""
    tables = []
    for module, subsystem in enumerate(key_features.problem.subsystems):
        is_small = subsystem.space.size < _FEW
        designs = None if complete or is_small else key_features.linear.affordable(module, search.limits, LISTED)
        if designs is None and key_features.separable and solve_large and subsystem.space.size > LISTED:
            search.archive.shorten(1)  # a front holds no runners-up
            tables.append(_sub_front(search, key_features, module, solve_large))
        else:
            tables.append(_listed(search, key_features, module, designs, complete))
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
