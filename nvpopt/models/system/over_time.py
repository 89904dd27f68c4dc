"""The chance that a system works over the horizon: its curve, and the least, the mean and the last value of that."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...evaluators.availability import Availability, Curves, summary
from ...evaluators.base import Array, Chance, pieces
from ...problems.metrics.batch import Batch
from ...problems.system import System
from ..parts.grids import Grid, LookUp, at_times, by_grid, first_grid
from .scenario import ENTRIES_IN_CACHE, Scenario
from .working import works

_MOST_MODULES_IN_CACHE = 8
"""With several modules, larger pieces save more calls than they lose in the cache, up to this factor."""


@dataclass(frozen=True, eq=False)
class OverTime:
    """Scenarios whose cases are times."""

    scenarios: Callable[[System, LookUp], list[Scenario]]
    """One for each category of run, at the times at which the curves are looked up."""

    def on(self, system: System, grid: Grid) -> list[Scenario]:
        """The scenarios at the times of a grid."""
        if grid.curves is not first_grid(system).curves:
            # Keeping these would keep a grid around tests alive after the book has dropped it.
            return self.scenarios(system, grid.look_up)
        key = self.scenarios, grid.level
        if key not in system.memo:
            system.memo[key] = self.scenarios(system, grid.look_up)
        return system.memo[key]

    def on_first_grid(self, system: System) -> list[Scenario]:
        return self.on(system, first_grid(system))

    def at(self, batch: Batch, times: Array) -> Chance:
        """Designs × times."""
        return works(batch, self.scenarios(batch.system, at_times(batch.system, times))).tidy()

    def _on_grid(self, batch: Batch, curves: Curves, designs: Array, level: int) -> Chance:
        """Those designs × the times of one level of a grid."""
        scenarios = self.on(batch.system, Grid(curves, level))
        entries = ENTRIES_IN_CACHE * min(len(batch.subsystems), _MOST_MODULES_IN_CACHE)
        in_cache = pieces(len(designs), entries // scenarios[0].cases)
        goods, bads = zip(*(works(batch.take(designs[piece]), scenarios) for piece in in_cache), strict=True)
        return Chance(np.concatenate(goods), np.concatenate(bads))

    def summary(self, batch: Batch, extremes: bool = True) -> Availability:
        """For each design. Finding the least value and its time takes longest; without `extremes` they are NaN."""
        minimum, mean, final = np.empty((3, 2, len(batch)))
        worst_time = np.empty(len(batch))
        for designs, curves in by_grid(batch):
            figures = summary(curves, len(designs), partial(self._on_grid, batch.take(designs), curves), extremes)
            minimum[:, designs] = figures.minimum
            mean[:, designs] = figures.mean
            final[:, designs] = figures.final
            worst_time[designs] = figures.worst_time
        return Availability(Chance(*minimum), Chance(*mean), Chance(*final), worst_time)
