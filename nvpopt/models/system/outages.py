"""How often a system goes from up to down: the failure frequency of a coherent system.

It is the sum, over all parts and shocks, of the rate of each times the chance that the system is up and would be down
without what that takes.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from ...evaluators.availability import Curves, mean_rate
from ...evaluators.base import Array, pieces
from ...evaluators.diagram import difference
from ...problems.metrics.batch import Batch
from ...problems.system import System
from ..parts.curve_book import fixed_numbers
from ..parts.grids import Grid, by_grid
from .decision import outages_in_series
from .decisions import decision_of
from .fixed_states import Lost, States
from .fold import Fold
from .questions import UP
from .scenario import ENTRIES_IN_CACHE, RatedScenario

RATE = 2
"""The field that holds the rate."""


class Outages(Fold):
    """The fields are the chances to be up and to be down, and the rate of outages."""

    def __init__(self, rated: RatedScenario) -> None:
        super().__init__(rated.scenario)
        self.rated = rated

    @classmethod
    def on(cls, system: System, grid: Grid) -> Outages:
        return cls(RatedScenario(UP.on(system, grid)[0], grid.hazards))

    def of_copies(self, batch: Batch, lost: Lost | None) -> Array:
        return decision_of(batch.subsystem).outages(batch, self.rated, lost)

    def of_fixed_parts(self, system: System) -> Array:
        up, down = self.scenario.fixed
        if not len(system.fixed):
            return np.zeros((3, *up.shape))
        return np.array([up, down, up * self.rated.hazards(fixed_numbers(system))])

    def in_series(self, first: Array, second: Array) -> Array:
        return outages_in_series(first, second)

    def mean(self, states: States, block: Array) -> Array:
        """A fixed part's failure is an outage too, in a state where the block is up with it and down without it."""
        numbers = fixed_numbers(states.batch.system)
        for part in np.flatnonzero(states.steps.any(axis=0)).tolist():
            part_up = np.flatnonzero(states.steps[:, part])
            part_down = part_up + states.steps[part_up, part]
            is_critical = difference(block[:, part_up], block[:, part_down])
            block[RATE, part_up] += is_critical * self.rated.hazards(numbers[[part]])
        return states.mean(block)


def _rates_on_grid(batch: Batch, curves: Curves, designs: Array, level: int) -> Array:
    """Those designs × the times of one level of a grid."""
    outages = Outages.on(batch.system, Grid(curves, level))
    in_cache = pieces(len(designs), ENTRIES_IN_CACHE // outages.scenario.cases)
    return np.concatenate([outages.of_batch(batch.take(designs[piece]))[RATE] for piece in in_cache])


def outage_rate(batch: Batch) -> Array:
    """For each design: the mean of its rate over the horizon."""
    rates = np.empty(len(batch))
    for designs, curves in by_grid(batch):
        rates[designs] = mean_rate(curves, len(designs), partial(_rates_on_grid, batch.take(designs), curves))
    return rates
