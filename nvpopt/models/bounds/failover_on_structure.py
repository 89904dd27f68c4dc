"""Failover joined to the bound of service on a structure.

There the system survives many failures that their module does not, such as that of a whole region. Which ones depends
on the other modules, so no option can know. The bound counts them all, and takes a little off F to make up for it.

That is sound since a part whose loss the system does not survive adds all of its downtime to F. Let each part count
with at most ε times its mean chance u to be down. Then what is counted wrongly is at most ε·Σu, over those parts. Each
block's share of Σu is at most F. If the blocks are independent, even Σu ≤ F·(1 + Σu). Either way it is at most some
*discount* times F. With s as counted, and S the most that it can be,

    P(a request fails)  ≥  (1 − e⁻ˢ)  +  F · (exp(−S) − discount).

The features give the first term, and the structure the second.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...evaluators.base import Array
from ...evaluators.rounding import TINY
from ...problems.metrics.bound import ROUNDING, LinearBounds, ModuleOptions, SeriesBound, StructureBound
from ...problems.system import System
from ..parts.curve_book import curve_numbers, fixed_numbers, has_tests
from ..parts.grids import smooth_grid
from ..parts.table import Parts, fixed_parts_of, varies_in_time, versions_of
from .failover_in_series import least_interruptions
from .groups import every_option

_MOST_DISCOUNT = 0.1
"""A failover that takes nearly as long as the repair is counted only in part, or F would count for little."""
_BELOW_MEAN = 0.99
"""On a part's mean chance to be down. It allows for the grid, which is not the one on which a design is scored."""


class _Shares(NamedTuple):
    """What each part counts with, whether or not the system survives its loss."""

    copies: list[Array]
    """For each module, by row."""
    fixed: Array
    discount: float


def _tables(system: System) -> list[Parts]:
    return [*map(versions_of, system.subsystems), fixed_parts_of(system)]


def _chances_down(system: System) -> tuple[list[Array], list[Array]]:
    """For each table, by row: its least mean chance to be down at any maintenance, and its highest at any time."""
    numbers = [curve_numbers(subsystem, *every_option(subsystem)) for subsystem in system.subsystems]
    grid = smooth_grid(system, numbers)
    curves = [grid.look_up(of_table).bad for of_table in [*numbers, fixed_numbers(system)[:, None]]]
    means = [(down @ grid.shares).min(axis=1) * _BELOW_MEAN for down in curves]
    return means, [down.max(axis=(1, 2)) for down in curves]


def _shares(system: System, most_discount: float) -> _Shares:
    tables = _tables(system)
    if has_tests(system) or not varies_in_time(system):  # one grid may not follow the tests of all rows
        *copies, fixed = [np.zeros(len(table.rows)) for table in tables]
        return _Shares(copies, fixed, 0.0)

    means, peaks = _chances_down(system)
    *of_copies, of_fixed = [peak * table.fails_over for peak, table in zip(peaks, tables, strict=True)]
    of_blocks = np.array([*(module.max() for module in of_copies), *of_fixed])
    # Σu is at most this multiple of F. A group that modules share makes them dependent.
    if len(system.shared_groups):
        multiple = float(np.count_nonzero(of_blocks) or 1)
    else:
        multiple = 1 + float(of_blocks.sum())

    ratios = [table.interruptions / np.maximum(mean, TINY) for table, mean in zip(tables, means, strict=True)]
    epsilon = min(np.concatenate(ratios).max(), most_discount / multiple)
    *copies, fixed = [
        np.minimum(table.interruptions, epsilon * mean) for table, mean in zip(tables, means, strict=True)
    ]
    return _Shares(copies, fixed, float(epsilon * multiple))


class CountedFailovers(SeriesBound):
    """1 − e⁻ˢ. An option's first feature is what it adds to s. The others say which shared parts it uses."""

    scale = "share"

    def __init__(self, options: ModuleOptions) -> None:
        system = options.system
        survived_alone = options.shared(least_interruptions)
        # This keeps the discount below exp(−S).
        shares = _shares(system, _MOST_DISCOUNT * np.exp(-sum(module.max() for module in survived_alone)))
        self.discount = shares.discount

        fixed = system.fixed
        of_own_parts = shares.fixed * (fixed.optional & ~fixed.shared)
        shared_parts = np.flatnonzero((shares.fixed > 0) & fixed.shared & ~fixed.always)
        self._of_shared_parts = shares.fixed[shared_parts]
        self._of_all_designs = float(shares.fixed @ fixed.always)

        self.features = []
        for batch, of_copies, certain in zip(options.batches, shares.copies, survived_alone, strict=True):
            counts = batch.columns.versions
            serving_copies = counts @ versions_of(batch.subsystem).fails_over.astype(int)
            counted = counts @ of_copies / np.maximum(serving_copies, 1) + batch.fixed_in_use @ of_own_parts
            self.features.append(np.column_stack([np.maximum(counted, certain), batch.fixed_in_use[:, shared_parts]]))

    def _interruption(self, summed: Array) -> Array:
        return summed[:, 0] + (summed[:, 1:] > 0.5) @ self._of_shared_parts + self._of_all_designs

    def most_interruption(self) -> float:
        """S."""
        highest = np.sum([module.max(axis=0) for module in self.features], axis=0)
        return float(self._interruption(highest[None])[0])

    def lower_bound(self, summed: Array) -> Array:
        return -np.expm1(-self._interruption(summed)) * ROUNDING

    def linear_bounds(self, low: Array, high: Array, is_goal: bool) -> LinearBounds:
        return LinearBounds(np.zeros((0, len(low))), np.zeros(0))


def counted_failovers(options: ModuleOptions) -> CountedFailovers:
    return options.shared(CountedFailovers)


def discounted(by_other_sources: Callable[[ModuleOptions], StructureBound], options: ModuleOptions) -> StructureBound:
    """The second term. A lower F may come with a higher s, so no option can stand in for another."""
    failovers = counted_failovers(options)
    factor = np.exp(-failovers.most_interruption()) - failovers.discount
    bound = by_other_sources(options)
    return bound._replace(weights=bound.weights * factor, decisive=False)
