"""The chance that a system works over the horizon: its curve, and the least, the mean and the last value of that."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial, reduce

import numpy as np

from ...evaluators.availability import Availability, Curves, means, summary
from ...evaluators.base import Array, Chance, pieces
from ...problems.metrics.batch import Batch
from ...problems.metrics.sharing import Reads, once_each
from ...problems.system import Subsystem, System
from ..parts.grids import Grid, LookUp, at_times, first_grid
from .fold import Block
from .group_states import spared_rows
from .kinks import by_smooth_grid
from .pool import pools_are_apart, pools_work
from .scenario import ENTRIES_IN_CACHE, Scenario
from .timing import Stages, stages_in_time
from .working import works

_MOST_MODULES_IN_CACHE = 8
"""With several modules, larger pieces save more calls than they lose in the cache, up to this factor."""

BlockOf = Callable[[Batch, Sequence[Scenario]], Block]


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

    def levels(self, grid: Grid, subsystem: Subsystem, rows: Array, maintenance: Array) -> Array:
        """Categories of run × rows × times: the chance that a shock has struck the row."""
        scenarios = self.on(subsystem.system, grid)
        return np.array([spared_rows(scenario, subsystem, rows, maintenance)[1] for scenario in scenarios])

    def at(self, batch: Batch, times: Array) -> Chance:
        """Designs × times."""
        return works(batch, self.scenarios(batch.system, at_times(batch.system, times))).tidy()

    def _on_grid(self, block_of: BlockOf, batch: Batch, curves: Curves, designs: Array, level: int) -> Array:
        """Fields × those designs × the times of one level of a grid."""
        scenarios = self.on(batch.system, Grid(curves, level))
        entries = ENTRIES_IN_CACHE * min(len(batch.subsystems), _MOST_MODULES_IN_CACHE)
        in_cache = pieces(len(designs), entries // scenarios[0].cases)
        return np.concatenate([block_of(batch.take(designs[piece]), scenarios) for piece in in_cache], axis=1)

    def _curve(self, batch: Batch, curves: Curves, designs: Array, level: int) -> Chance:
        return Chance(*self._on_grid(works, batch, curves, designs, level))

    def _summarised(self, extremes: bool, batch: Batch) -> Array:
        """The arrays of `Availability`, as fields × designs."""
        fields = np.empty((7, len(batch)))
        for designs, curves in by_smooth_grid(batch, self.levels):
            figures = summary(curves, len(designs), partial(self._curve, batch.take(designs), curves), extremes)
            fields[:, designs] = *figures.minimum, *figures.mean, *figures.final, figures.worst_time
        return fields

    def summary(self, batch: Batch, extremes: bool = True) -> Availability:
        """For each design. Finding the least value and its time takes longest; without `extremes` they are NaN."""
        scenario = self.on_first_grid(batch.system)[0]
        software_alone = pools_are_apart(batch) and not scenario.deadline
        reads = Reads.SOFTWARE if software_alone else Reads.ALL
        fields = once_each(batch, reads, (self, extremes), partial(self._summarised, extremes))

        chances = Chance(good=fields[0:6:2], bad=fields[1:6:2])
        if software_alone:
            chances = chances.both(pools_work(batch, scenario)).tidy()
        return Availability(chances.take(0), chances.take(1), chances.take(2), worst_time=fields[6])

    def mean(self, batch: Batch) -> Chance:
        """For each design: the mean alone. Even under a deadline, that lets the software be followed on its own."""
        scenario = self.on_first_grid(batch.system)[0]
        if not scenario.deadline or scenario.fails_over or len(batch.subsystems) > 1 or not pools_are_apart(batch):
            return self.summary(batch, extremes=False).mean

        def mean_stages(designs: Batch, fields: int) -> Array:
            return once_each(designs, Reads.SOFTWARE, (self, "stages", fields), partial(self._mean_stages, fields))

        return stages_in_time(batch, scenario, mean_stages).tidy()

    def _mean_stages(self, fields: int, batch: Batch) -> Array:
        figures = np.empty((fields, len(batch)))
        for designs, curves in by_smooth_grid(batch, self.levels):
            on_grid = partial(self._on_grid, _stages, batch.take(designs), curves)
            figures[:, designs] = means(curves, len(designs), fields, on_grid)
        return figures


def _stages(batch: Batch, scenarios: Sequence[Scenario]) -> Array:
    """The fields of `Stages`, in the mean over the categories of run."""
    return reduce(np.add, (scenario.share * Stages(scenario).of_batch(batch) for scenario in scenarios))
