"""Figures that follow the parts' outages over the horizon: their curves, their summaries and their bounds."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar, cast

import numpy as np

from ...evaluators.availability import Availability, Curves, summary
from ...evaluators.base import Array, Chance, pieces
from ...problems.metrics.batch import Batch
from ...problems.metrics.bound import (
    QUADRATURE,
    Bound,
    Cases,
    ModuleOptions,
    Outlook,
    Pool,
    SeriesBound,
    StructureBound,
)
from ...problems.system import Subsystem, System
from ..bounds.module import channels_of, every_option, least_failing, option_hazards, options_on_structure, pool_of
from ..bounds.series import Hazards, Stretches, mean_time_bound, telling_instants, worst_time_bound
from ..parts.curve_book import (
    Grid,
    LookUp,
    at_times,
    by_grid,
    curve_numbers,
    curves_in,
    first_grid,
    grid_for,
    has_tests,
    smooth_grid,
)
from .scenario import Situation, untimed, works


@dataclass(frozen=True, eq=False)
class Course:
    """The chance to work at each time, in situations that depend on which parts are up."""

    situations: Callable[[System, LookUp], list[Situation]]
    margin: ClassVar[float] = 1.0
    """On a whole floor. None is needed at the times of the first grid, since a worst value is never below those, and
    none for what all designs share, which that grid integrates to rounding."""

    def on(self, system: System, grid: Grid) -> list[Situation]:
        if grid.curves is not curves_in(system):
            return self.situations(system, grid.look_up)
        if (key := (self.situations, grid.level)) not in system.memo:
            system.memo[key] = self.situations(system, grid.look_up)
        return system.memo[key]

    def _first(self, system: System) -> Situation:
        return self.on(system, first_grid(system))[0]

    def at(self, batch: Batch, times: Array) -> Chance:
        """Designs × times."""
        return works(batch, self.situations(batch.system, at_times(batch.system, times))).tidy()

    def summary(self, batch: Batch, extremes: bool = True) -> Availability:
        def curve_of(rows: Array, curves: Curves, designs: Array, level: int) -> Chance:
            situations = self.on(batch.system, Grid(curves, level))
            size = 30_000 * min(len(batch.subsystems), 8) // situations[0].cases  # this stays in the processor's cache
            parts = [works(batch.take(rows[designs[some]]), situations) for some in pieces(len(designs), size)]
            return Chance(*(np.concatenate(side) for side in zip(*parts, strict=True)))

        figures = np.empty((7, len(batch)))
        for rows, curves in by_grid(batch):
            found = summary(curves, len(rows), partial(curve_of, rows, curves), extremes)
            figures[:, rows] = [*found.minimum, *found.mean, *found.final, found.worst_time]
        return Availability(Chance(*figures[:2]), Chance(*figures[2:4]), Chance(*figures[4:6]), figures[6])

    @staticmethod
    def sample(subsystem: Subsystem, count: int) -> Batch:
        sample = subsystem.space.sample(count, np.random.default_rng(0))
        return Batch(subsystem.system, [subsystem], sample, cast(Any, None), whole=False)

    def _sampled_failures(self, subsystems: Sequence[Subsystem], grid: Grid) -> Array:
        """Random designs × times, which show where the channels should lie."""
        # What the fixed parts add is much the same for all designs, and may be out of reach for some.
        situations = [each.without_fixed() for each in untimed(self.on(subsystems[0].system, grid))]
        return np.vstack([works(self.sample(subsystem, 160), situations).bad for subsystem in subsystems[:20]])

    def at_a_few_times(self, subsystems: Sequence[Subsystem], count: int) -> list[Situation]:
        """Times at which the designs of these modules tend to be at their worst."""
        system, grid = subsystems[0].system, first_grid(subsystems[0].system)
        times = telling_instants(self._sampled_failures(subsystems, grid), count)
        times = np.union1d(times, [-1]) if len(system.fixed) or len(subsystems) > 1 else times
        return self.situations(system, lambda numbers: grid.look_up(numbers).take((..., times)))

    def stretches_for(self, subsystems: Sequence[Subsystem], grid: Grid) -> Stretches:
        return Stretches.where_curves_change(self._sampled_failures(subsystems, grid), grid.shares[:-1])

    def instants(self, subsystem: Subsystem) -> Cases:
        if (key := (self.situations, "instants")) not in subsystem.memo:
            subsystem.memo[key] = channels_of(
                subsystem, self.at_a_few_times([subsystem], subsystem.system.bound_instants)
            )
        return subsystem.memo[key]

    def cut_horizon(self, subsystem: Subsystem) -> tuple[Stretches, Grid]:
        """The stretches of time that suit a module, and their grid."""
        if (key := (self.situations, "cuts")) not in subsystem.memo:
            grid = smooth_grid(subsystem.system, [curve_numbers(subsystem, *every_option(subsystem))])
            subsystem.memo[key] = self.stretches_for([subsystem], grid), grid
        return subsystem.memo[key]

    def stretches(self, subsystem: Subsystem) -> Cases:
        if (key := (self.situations, "stretches")) not in subsystem.memo:
            cuts, grid = self.cut_horizon(subsystem)
            subsystem.memo[key] = channels_of(subsystem, self.on(subsystem.system, grid), cuts)
        return subsystem.memo[key]

    def pool(self, subsystem: Subsystem, n: int) -> Pool:
        return pool_of(subsystem, self._first(subsystem.system), n)

    def _worst_floor(self, whole: bool, outlook: Outlook) -> Array:
        first = self._first(outlook.subsystem.system)
        return least_failing(outlook, self.instants, self.pool, first, whole).max(axis=1) * self.margin

    def _mean_floor(self, whole: bool, factor: float, outlook: Outlook) -> Array:
        first, shares = self._first(outlook.subsystem.system), self.cut_horizon(outlook.subsystem)[0].shares
        return (
            least_failing(outlook, self.stretches, self.pool, first, whole, QUADRATURE) @ shares * factor * self.margin
        )

    def _all_hazards(self, options: ModuleOptions) -> Hazards:
        grid = grid_for(options.batches)
        return option_hazards(options, self.on(options.system, grid)[0], grid.shares)

    def _worst_in_series(self, options: ModuleOptions) -> SeriesBound:
        # Each state of the shared parts multiplies the features, so then a few times must do.
        system = options.system
        few = system.fixed.shared.any() or has_tests(system)
        situation = self.at_a_few_times(system.subsystems, 3)[0] if few else self._first(system)
        return worst_time_bound(option_hazards(options, situation), self.margin)

    def _worst_on_structure(self, options: ModuleOptions) -> StructureBound:
        situation = self.at_a_few_times(options.system.subsystems, 5)[0]
        return options_on_structure(options, situation, np.eye(situation.cases) * QUADRATURE, decisive=False)

    def mean_on_structure(self, factor: float, options: ModuleOptions) -> StructureBound:
        system, grid = options.system, grid_for(options.batches)
        cuts = self.stretches_for(system.subsystems, grid)
        weights = cuts.shares[:, None] * factor * QUADRATURE
        return options_on_structure(options, self.on(system, grid)[0], weights, chosen=cuts.geometric_means)

    def mean_in_series(self, factor: float | None, options: ModuleOptions) -> SeriesBound:
        return mean_time_bound(options.shared(self._all_hazards), factor)

    def _at_worst_time(self, design: Batch, options: ModuleOptions) -> list[Array]:
        look_up = at_times(design.system, self.summary(design).worst_time)
        return option_hazards(options, self.situations(design.system, look_up)[0]).features

    def worst_bound(self, system: System, whole: bool, linear: bool = True) -> Bound:
        """If the hazards of modules add exactly, the bound is `linear`, and MILP can use it."""
        bound = Bound(in_module=partial(self._worst_floor, whole), cases=(self.instants,), pools=(self.pool,))
        if system.has_structure:
            return replace(bound, on_structure=self._worst_on_structure)
        cut = self._at_worst_time if linear and not system.fixed.shared.any() else None
        return replace(bound, in_series=self._worst_in_series, cut=cut)

    def mean_bound(self, system: System, whole: bool, factor: float | None = None) -> Bound:
        """The bound of the mean chance of failure or, with a factor, of that multiple of it."""
        times = 1.0 if factor is None else factor
        bound = Bound(in_module=partial(self._mean_floor, whole, times), cases=(self.stretches,), pools=(self.pool,))
        if system.has_structure:
            return replace(bound, on_structure=partial(self.mean_on_structure, times))
        return replace(bound, in_series=partial(self.mean_in_series, factor))
