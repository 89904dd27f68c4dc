"""Each module's options, with their features. Where the keys separate, only the undominated options stay."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ...evaluators.availability import system_curve
from ...evaluators.base import Array, Chance, pieces
from ...evaluators.ufunction import in_parts
from ...problems.builtin.availability import voter
from ...problems.builtin.execution_time import time_distribution
from ...problems.criterion import Criterion
from ...problems.problem import Problem
from ..archive import ranks, undominated
from ..search import Search
from .frontier import joined, some
from .terms import CAP, SLACKS, Terms

LISTED = 300_000
"""A module with more designs is not listed if branch and bound can find its undominated options."""
_ENTRIES = 80_000_000


class Table(NamedTuple):
    """The options of one module."""

    designs: Array
    features: Array


def too_many(problem: Problem, terms: Terms, remedy: str) -> str | None:
    """Why the options of all modules cannot be listed, if they cannot."""
    total = sum(part.space.size for part in problem._parts)
    if total * (terms.width + 200 * terms.over_time + 8) <= _ENTRIES:
        return None
    return f"the modules have {total:,} options in all, too many to list for these metrics. {remedy}"


def hazards(problem: Problem, module: int, designs: Array, look_up: Callable[[Array], Chance]) -> Array:
    """−log A(t) of one module's designs, at the times of `look_up`."""
    whole = voter(problem._model.batch(designs, [], module))
    parts = [system_curve(look_up, [whole], np.arange(len(designs))[rows]) for rows in pieces(len(designs), 2000)]
    return np.minimum(np.concatenate([part.tidy().hazard() for part in parts]), CAP)


def _deadline_features(problem: Problem, module: int, designs: Array, rows: Array) -> Array:
    """The least time of each option, and the hazard of not being done within each amount of spare time after it."""
    batch = problem._model.batch(designs[rows], [], module)
    pmf, failed = time_distribution(batch), Chance(*batch._value("reliability")).bad
    deadline = problem._model.spec.deadline or np.inf
    soonest = np.minimum(pmf.values[:, 0], 2 * deadline)
    limits = (soonest[:, None] + np.linspace(0, deadline, SLACKS)) * (1 + 1e-11)
    done, late = pmf.split(np.arange(len(rows))[:, None], limits)
    spare = np.minimum(Chance(done, np.minimum(failed[:, None] + late, 1.0)).hazard(), CAP)
    spare[:, 0] = CAP  # no spare time at all: the deadline is strict
    return np.where(batch._columns.hardware.any(axis=1), np.vstack([soonest, spare.T]), np.nan)


def _own_criteria(terms: Terms, module: int) -> dict[int, Criterion]:
    """For the keys that a module's own metrics feed, the criterion within that module."""
    single = len(terms.problem._parts) == 1
    return {
        column: criterion
        if single
        else Criterion(criterion.measure._replace(module=module), criterion.sign, criterion.limit)
        for column, (criterion, kind) in enumerate(zip(terms.criteria, terms.kinds, strict=False))
        if kind in ("sum", "hazard") or (kind in ("own", "filter") and (single or criterion.measure.module == module))
    }


def _scalars(terms: Terms, module: int, designs: Array, filtered: bool) -> Table:
    """The options that are defined and pass the filters, with a feature for each key. `own` keys are not yet ranks."""
    problem, own = terms.problem, _own_criteria(terms, module)
    features = terms.linear.of_module(module, designs)
    within = problem if len(problem._parts) == 1 else problem._variant([], [], module)
    keep = np.ones(len(designs), dtype=bool)
    for (column, criterion), keys in zip(own.items(), within._keys(designs, list(own.values())).T, strict=True):
        kind = terms.kinds[column]
        keep &= keys <= (criterion.limit if kind == "filter" and filtered else np.inf)
        if kind == "hazard":
            keys = np.minimum(terms.scaled(column, keys), CAP)
        features[:, column] = keys if kind != "filter" else keys > criterion.limit
    return Table(designs[keep], features[keep])


class Dominance:
    """Finds the undominated among sums of features. Costs in whole steps are compared exactly, and on a grid."""

    def __init__(self, features: Array) -> None:
        self.columns: list[int] = []
        for column, values in enumerate(features.T):
            if values.any() and not any(np.array_equal(values, features[:, other]) for other in self.columns):
                self.columns.append(column)
        self.steps = np.array([step_of(features[:, column]) or 0.0 for column in self.columns])

    def __call__(self, features: Array) -> Array:
        points = [
            np.rint(features[:, column] / step) if step else features[:, column]
            for column, step in zip(self.columns, self.steps, strict=True)
        ]
        rows = np.arange(len(features))
        axes = sorted(range(len(points)), key=lambda axis: not self.steps[axis])
        if len(rows) > 2000 and len(axes) > 1 and self.steps[axes[-2]]:
            lows = [points[axis].min() for axis in axes[:-1]]
            shape = [int(points[axis].max() - low) + 1 for axis, low in zip(axes, lows, strict=False)]
            if np.prod(shape, dtype=float) <= 20 * len(rows):
                cell = np.zeros(len(rows))
                for axis, low, size in zip(axes, lows, shape, strict=False):
                    cell = cell * size + (points[axis] - low)
                return _best_on_grid(cell.astype(np.intp), shape, points[axes[-1]])
        return undominated(np.column_stack(points) if points else features[:, :0])


def _best_on_grid(cell: Array, shape: list[int], values: Array) -> Array:
    best = np.full(int(np.prod(shape)), np.inf)
    np.minimum.at(best, cell, values)
    grid = best.reshape(shape)
    reach = grid.copy()
    for axis in range(len(shape)):
        np.minimum.accumulate(reach, axis=axis, out=reach)
    for axis in range(len(shape)):
        own, before = np.moveaxis(grid, axis, 0)[1:], np.moveaxis(reach, axis, 0)[:-1]
        own[own >= before] = np.nan
    rows = np.flatnonzero(values == best[cell])
    return np.sort(rows[np.unique(cell[rows], return_index=True)[1]])


def step_of(values: Array) -> float | None:
    """The step of which all values are whole multiples, if it is not tiny."""
    if not np.isfinite(values).all() or not values.any():
        return None
    if (values == np.rint(values)).all() and np.abs(values).max() < 1e11:
        return float(np.gcd.reduce(values.astype(np.int64)))
    for scale in (10.0, 100.0, 1000.0):
        whole = np.rint(values * scale)
        if np.abs(whole).max() < 1e10 and (np.abs(values * scale - whole) <= 1e-14 * np.abs(whole)).all():
            return float(np.gcd.reduce(whole.astype(np.int64))) / scale
    return None


def _reduced(table: Table) -> Table:
    features = np.clip(table.features, -1e300, 1e300)
    return some(table, Dominance(features)(features))


def _listed(search: Search, terms: Terms, module: int, reduce: bool, filtered: bool) -> Iterator[Table]:
    space = terms.problem._parts[module].space
    for rows in pieces(space.size, 2**14):
        search.check("modules", module, len(terms.problem._parts))
        table = _scalars(terms, module, space.unrank(np.arange(rows.start, rows.stop)), filtered)
        yield _reduced(table) if reduce else table


def _sub_front(search: Search, terms: Terms, module: int, solve: Callable[[Search], None]) -> Table:
    """The undominated options of a module that is too large to list."""
    problem, own = terms.problem, _own_criteria(terms, module)
    spend = problem._model.find(f"{problem._parts[module].module.name}.total_cost")
    goals, limits = {(spend.name, 1): Criterion(spend, 1)}, []
    if problem._model.missing(spend):
        goals = {}
    for column, (criterion, kind) in enumerate(zip(terms.criteria, terms.kinds, strict=False)):
        if kind == "cost" and criterion.measure.metric.across != "system":
            own[column] = Criterion(criterion.measure._replace(module=module), criterion.sign, criterion.limit)
        if column in own and kind != "filter":
            goals[own[column].measure.name, criterion.sign] = Criterion(own[column].measure, criterion.sign)
        if column in own and (kind == "filter" or (criterion.natural and criterion.measure.group != "plug-in")):
            limits.append(own[column])  # what the system must meet, each module must
    part = search.within(problem._variant(list(goals.values()), limits, module))
    solve(part)
    return _scalars(terms, module, part.archive.held.designs, filtered=True)


def build(
    search: Search, terms: Terms, solve_large: Callable[[Search], None] | None = None, complete: bool = False
) -> list[Table]:
    """The options of every module. If `complete`, none is left out for being dominated or filtered."""
    problem, reduce = terms.problem, terms.separable and not complete
    tables = []
    for module, part in enumerate(problem._parts):
        if reduce and solve_large and part.space.size > LISTED:
            tables.append(_sub_front(search, terms, module, solve_large))
        else:
            chunks = list(_listed(search, terms, module, reduce, not complete))
            tables.append(_reduced(joined(chunks)) if reduce and len(chunks) > 1 else joined(chunks))
            search.tally[0] += part.space.size
    if not all(len(table.designs) for table in tables):
        return tables
    for column, kind in enumerate(terms.kinds):
        if kind == "own":
            values = tables[terms.criteria[column].measure.module or 0].features[:, column]
            places = ranks(values[:, None])[:, 0]
            terms.ladders[column] = np.full(places.max() + 1, np.inf)
            np.minimum.at(terms.ladders[column], places, values)
            values[:] = places
    return _widened(search, terms, tables) if solve_large and not terms.separable else tables


def _widened(search: Search, terms: Terms, tables: list[Table]) -> list[Table]:
    """The tables with the features of the keys that do not separate."""
    problem, level = terms.problem, 0
    if terms.over_time:
        curves = problem._model.shared.curves
        if "mean" in terms.kinds:
            used = [voter(problem._model.batch(table.designs, [], i)).members for i, table in enumerate(tables)]
            level = curves.smooth_level(np.unique(np.concatenate([members[members >= 0] for members in used])))
        terms.lay_out(len(curves.times(level)), curves.panels(level).weights / curves.horizon)
    wide = []
    for module, (designs, features) in enumerate(tables):
        search.check()
        parts = [features]
        if terms.over_time:
            parts.append(hazards(problem, module, designs, partial(problem._model.shared.curves.at, level=level)))
        if "deadline" in terms.kinds:
            parts.append(in_parts(partial(_deadline_features, problem, module, designs), np.arange(len(designs))).T)
        table = Table(designs, np.hstack(parts))
        wide.append(some(table, ~np.isnan(table.features).any(axis=1)))
    return wide
