"""A fixed part's cost counts once, however many rows depend on it. So it is no sum over rows, and needs a bound."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...evaluators.base import Array
from ...problems.metrics.batch import Batch
from ...problems.metrics.bound import ROUNDING, LinearBounds, ModuleOptions, Outlook, SeriesBound, Unfinished
from ...problems.metrics.definition import Definition
from ...problems.system import System
from ...study.catalogue.modules import Catalogue

TESTS, COST_AND_TESTS = "(tests)", "(cost and tests)"
"""These stand for a column."""


def testing_rates(table: Catalogue) -> Array:
    """What the proof tests of one copy of each row cost for each unit of time, with maintenance 1."""
    return np.array([row.test_cost / row.test_interval if row.test_cost else 0.0 for row in table.rows])


def _prices(column: str, system: System) -> Array:
    if column == COST_AND_TESTS:
        return _prices("cost", system) + _prices(TESTS, system)
    if (key := ("fixed prices", column)) not in system.memo:
        table, horizon = system.fixed.table, system.spec.horizon or 0.0
        system.memo[key] = testing_rates(table) * horizon if column == TESTS else np.nan_to_num(table.column(column))
    return system.memo[key]


def _further_prices(column: str, whole: bool, system: System) -> Array:
    """What a design adds by depending on a part. The system pays for its own blocks in any case."""
    return _prices(column, system) * (system.fixed.optional & ~(system.fixed.always & whole))


def fixed_sum(column: str, batch: Batch) -> Array:
    """A column's sum over the fixed parts that each design uses. The system also has those that are its blocks."""
    return (batch.fixed_in_use | (batch.system.fixed.always & batch.whole)) @ _prices(column, batch.system)


def _so_far(prices: Array, branches: Unfinished) -> Array:
    return branches.batch.fixed_in_use @ prices


def _floor(so_far: Callable[[Unfinished], Array], other: Callable[[Outlook], Any] | None, outlook: Outlook) -> Array:
    return outlook.of_chosen(so_far) + (other(outlook) if other else 0.0)


class PartsInUse(SeriesBound):
    """An option's first features say which fixed parts it uses. The rest are those of any further term of the cost."""

    scale = "plain"

    def __init__(
        self, prices: Array, other: Callable[[ModuleOptions], SeriesBound] | None, options: ModuleOptions
    ) -> None:
        self.prices, self.other = prices * ROUNDING, other(options) if other else None
        self.decisive = other is None
        further = self.other.features if self.other else [np.zeros((len(batch), 0)) for batch in options.batches]
        self.features = [
            np.hstack([batch.fixed_in_use, more]) for batch, more in zip(options.batches, further, strict=True)
        ]

    def lower_bound(self, summed: Array) -> Array:
        own = (summed[:, : len(self.prices)] > 0.5) @ self.prices
        return own + self.other.lower_bound(summed[:, len(self.prices) :]) if self.other else own

    def linear_bounds(self, low: Array, high: Array, is_goal: bool) -> LinearBounds:
        parts = len(self.prices)
        certain = low[:parts] > 0.5
        weights, offset = self.prices * ~certain / np.maximum(high[:parts], 1), self.prices @ certain
        more = (
            self.other.linear_bounds(low[parts:], high[parts:], is_goal)
            if self.other
            else LinearBounds(np.zeros((1, 0)), np.zeros(1))
        )
        return LinearBounds(np.hstack([np.tile(weights, (len(more.offsets), 1)), more.weights]), more.offsets + offset)


def with_fixed_parts(column: str, definition: Definition, system: System, whole: bool) -> Definition:
    """A sum over rows, joined by that column of the fixed parts."""
    if not len(system.fixed) or not (prices := _prices(column, system)).any():
        return definition
    bound = replace(definition.bound, constant=definition.bound.constant + whole * float(prices @ system.fixed.always))
    if (further := _further_prices(column, whole, system)).any():
        floor = partial(_floor, partial(_so_far, further), bound.in_module)
        bound = replace(bound, in_module=floor, in_series=partial(PartsInUse, further, bound.in_series))
    return replace(definition, metric=replace(definition.metric, across="joint"), bound=bound)
