"""How often a system goes from up to down: the failure frequency of a coherent system.

It is the sum, over all parts and shocks, of the rate of each times the chance that the system is up and would be down
without what that takes.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from ...evaluators.availability import Curves, means
from ...evaluators.base import Array, pieces
from ...evaluators.diagram import difference
from ...problems.metrics.batch import Batch
from ...problems.metrics.sharing import Reads, once_each
from ...problems.system import Subsystem, System
from ..parts.curve_book import fixed_numbers
from ..parts.grids import Grid
from .decision import outages_in_series
from .decisions import decision_of
from .fixed_states import Lost, States
from .fold import Block, Fold
from .group_states import BlockOf, Struck, outages_by_shocks, shock_rates, ties_of
from .kinks import by_smooth_grid
from .pool import outages_of_pools, pools_are_apart
from .questions import UP
from .scenario import ENTRIES_IN_CACHE, RatedScenario
from .working import Working

IS_UP, RATE = 0, 2
"""The fields that hold the chance to be up, and the rate."""


class Outages(Fold):
    """The fields are the chances to be up and to be down, and the rate of outages."""

    def __init__(self, rated: RatedScenario) -> None:
        super().__init__(rated.scenario)
        self.hazards = rated.hazards

    @property
    def rated(self) -> RatedScenario:
        return RatedScenario(self.scenario, self.hazards)

    @classmethod
    def on(cls, system: System, grid: Grid) -> Outages:
        return cls(RatedScenario(UP.on(system, grid)[0], grid.hazards))

    def of_copies(self, batch: Batch, lost: Lost | None) -> Array:
        return decision_of(batch.subsystem).outages(batch, self.rated, lost)

    def of_fixed_parts(self, system: System) -> Array:
        up, down = self.scenario.fixed
        if not len(system.fixed):
            return np.zeros((3, *up.shape))
        return np.array([up, down, up * self.hazards(fixed_numbers(system))])

    def in_series(self, first: Array, second: Array) -> Array:
        return outages_in_series(first, second)

    def of_module(self, batch: Batch, shared_down: Array | None = None, lost: Lost | None = None) -> Array:
        def after_shock(repeats: Batch, origin: Array, struck: Struck) -> Block:
            down = None if shared_down is None else shared_down[origin]
            return Working(self.scenario).of_module(repeats, down, struck[0])

        ties = ties_of(batch, [lost]) if len(batch.subsystem.own_groups) else []
        return self.with_shocks(super().of_module(batch, shared_down, lost), batch, ties, [lost], after_shock)

    def of_modules(self, batch: Batch, lost: Struck | None = None) -> Array:
        def after_shock(repeats: Batch, origin: Array, struck: Struck) -> Block:
            return Working(self.scenario).of_modules(repeats, struck)

        ties = self.ties_between_modules(batch, lost)
        return self.with_shocks(super().of_modules(batch, lost), batch, ties, lost, after_shock)

    def with_shocks(
        self, block: Array, batch: Batch, ties: list[Array], lost: Struck | None, after_shock: BlockOf
    ) -> Array:
        """A shock to a group may take rows of several modules at once, so it is counted where its tie is settled."""
        if ties:
            block[RATE] += outages_by_shocks(batch, ties, partial(shock_rates, self.rated), lost, block, after_shock)
        return block

    def mean(self, states: States, block: Array) -> Array:
        """A fixed part's failure is an outage too, in a state where the block is up with it and down without it."""
        numbers = fixed_numbers(states.batch.system)
        for part in np.flatnonzero(states.steps.any(axis=0)).tolist():
            part_up = np.flatnonzero(states.steps[:, part])
            part_down = part_up + states.steps[part_up, part]
            is_critical = difference(block[:, part_up], block[:, part_down])
            block[RATE, part_up] += is_critical * self.hazards(numbers[[part]])
        return states.mean(block)


def _levels(grid: Grid, subsystem: Subsystem, rows: Array, maintenance: Array) -> Array:
    """Both the rows' chances to be struck and the rates of their shocks can cross."""
    rates = shock_rates(Outages.on(subsystem.system, grid).rated, subsystem, rows, maintenance)
    return np.vstack([UP.levels(grid, subsystem, rows, maintenance), rates])


def _on_grid(fields: list[int], batch: Batch, curves: Curves, designs: Array, level: int) -> Array:
    """Those fields × those designs × the times of one level of a grid."""
    outages = Outages.on(batch.system, Grid(curves, level))
    in_cache = pieces(len(designs), ENTRIES_IN_CACHE // outages.scenario.cases)
    return np.concatenate([outages.of_batch(batch.take(designs[piece]))[fields] for piece in in_cache], axis=1)


def _means(fields: list[int], batch: Batch) -> Array:
    """Those fields × designs, in the mean over the horizon."""
    figures = np.empty((len(fields), len(batch)))
    for designs, curves in by_smooth_grid(batch, _levels):
        on_grid = partial(_on_grid, fields, batch.take(designs), curves)
        figures[:, designs] = means(curves, len(designs), len(fields), on_grid)
    return figures


def outage_rate(batch: Batch) -> Array:
    """For each design: the mean of its rate over the horizon."""
    if not pools_are_apart(batch) or not any(subsystem.module.hardware for subsystem in batch.subsystems):
        return once_each(batch, Reads.ALL, "outages", partial(_means, [RATE]))[0]

    # A failure of the software or of a pool is an outage only while the other is up.
    software_up, software_rate = once_each(batch, Reads.SOFTWARE, "outages of software", partial(_means, [IS_UP, RATE]))
    pools = outages_of_pools(batch, UP.on_first_grid(batch.system)[0])
    return software_rate * pools[IS_UP] + software_up * pools[RATE]
