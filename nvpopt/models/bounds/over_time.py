"""The bounds of a chance to work that changes over the horizon.

The worst chance to fail is at least that at any instant, and the mean is at least what the geometric means over a few
stretches give (`stretches.py`). Each instant or stretch is then a case for `module.py`, `series.py` or `structure.py`.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np

from ...evaluators.base import Array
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
from ..parts.curve_book import curve_numbers, has_tests
from ..parts.grids import Grid, at_times, first_grid, grid_for, smooth_grid
from ..system.over_time import OverTime
from ..system.scenario import Scenario
from ..system.working import works
from .groups import every_option, with_kink_margin
from .module import cases_of, least_failing, pool_of
from .series import Hazards, mean_time_bound, option_hazards, worst_time_bound
from .stretches import Stretches, telling_instants
from .structure import options_on_structure

_SAMPLED_DESIGNS, _SAMPLED_MODULES = 160, 20
"""Random designs show where the instants and stretches should lie. Any choice of those is sound."""
_INSTANTS_IN_SERIES, _INSTANTS_ON_STRUCTURE = 3, 5
"""Each instant is there once for each state of the shared parts, so a few must do."""
_STRETCHES_WITH_CAPACITY = 3
"""Within a module, each is there once for each step of capacity as well."""


def sample_of(subsystem: Subsystem, count: int) -> Batch:
    """Random designs of one module, the same in every run. They can be folded, but know no metric by name."""
    designs = subsystem.space.sample(count, np.random.default_rng(0))
    return Batch(subsystem.system, [subsystem], designs, scorer=cast(Any, None), whole=False).not_left_out


class TimeBounds:
    """For curves that change smoothly."""

    def __init__(self, over_time: OverTime, margin: float) -> None:
        self.over_time = over_time
        self.margin = margin
        """On a whole bound. None is needed while all designs are scored on the first grid: a worst value is never below
        those at its times, and what all designs share it integrates to rounding."""

    # Where the cases lie.

    def _sampled_failures(self, subsystems: Sequence[Subsystem], grid: Grid) -> Array:
        """Random designs × times."""
        # What the fixed parts add is much the same for all designs, and may be out of reach for some.
        scenarios = [scenario.chosen_parts_only() for scenario in self.over_time.on(subsystems[0].system, grid)]
        samples = [sample_of(subsystem, _SAMPLED_DESIGNS) for subsystem in subsystems[:_SAMPLED_MODULES]]
        return np.vstack([works(sample, scenarios).bad for sample in samples])

    def at_worst_times(self, subsystems: Sequence[Subsystem], count: int) -> list[Scenario]:
        """The scenarios at about so many times, at which the designs of these modules tend to be at their worst."""
        system = subsystems[0].system
        grid = first_grid(system)
        times = telling_instants(self._sampled_failures(subsystems, grid), count)
        if len(system.fixed) or len(subsystems) > 1:
            times = np.union1d(times, [-1])  # what the samples leave out is mostly worst at the horizon
        return self.over_time.scenarios(system, lambda numbers: grid.look_up(numbers).take((..., times)))

    def stretches_for(self, subsystems: Sequence[Subsystem], grid: Grid) -> Stretches:
        failures = self._sampled_failures(subsystems, grid)
        if len(subsystems) == 1 and subsystems[0].module.has_capacity:
            return Stretches.where_curves_change(failures, grid.shares[:-1], _STRETCHES_WITH_CAPACITY)
        return Stretches.where_curves_change(failures, grid.shares[:-1])

    def cut_horizon(self, subsystem: Subsystem) -> tuple[Stretches, Grid]:
        """The stretches that suit one module, and their grid."""
        key = self.over_time.scenarios, "cuts"
        if key not in subsystem.memo:
            grid = smooth_grid(subsystem.system, [curve_numbers(subsystem, *every_option(subsystem))])
            subsystem.memo[key] = self.stretches_for([subsystem], grid), grid
        return subsystem.memo[key]

    # Within a module.

    def instants(self, subsystem: Subsystem) -> Cases:
        key = self.over_time.scenarios, "instants"
        if key not in subsystem.memo:
            scenarios = self.at_worst_times([subsystem], subsystem.system.bound_instants)
            subsystem.memo[key] = cases_of(subsystem, scenarios)
        return subsystem.memo[key]

    def stretches(self, subsystem: Subsystem) -> Cases:
        key = self.over_time.scenarios, "stretches"
        if key not in subsystem.memo:
            stretches, grid = self.cut_horizon(subsystem)
            subsystem.memo[key] = cases_of(subsystem, self.over_time.on(subsystem.system, grid), stretches)
        return subsystem.memo[key]

    def _on_first_grid(self, system: System) -> Scenario:
        return self.over_time.on_first_grid(system)[0]

    def pool(self, subsystem: Subsystem, n: int) -> Pool:
        return pool_of(subsystem, self._on_first_grid(subsystem.system), n)

    def _worst_in_module(self, whole: bool, outlook: Outlook) -> Array:
        scenario = self._on_first_grid(outlook.subsystem.system)
        by_instant = least_failing(outlook, self.instants, self.pool, scenario, whole)
        return by_instant.max(axis=1) * self.margin

    def _mean_in_module(self, whole: bool, factor: float, outlook: Outlook) -> Array:
        scenario = self._on_first_grid(outlook.subsystem.system)
        stretches, _ = self.cut_horizon(outlook.subsystem)
        by_stretch = least_failing(outlook, self.stretches, self.pool, scenario, whole, QUADRATURE)
        return by_stretch @ stretches.shares * factor * self.margin

    # Over several modules.

    def _worst_in_series(self, options: ModuleOptions) -> SeriesBound:
        system = options.system
        if system.modules_fail_together or system.demand_varies or has_tests(system):
            scenario = self.at_worst_times(system.subsystems, _INSTANTS_IN_SERIES)[0]
        else:
            scenario = self._on_first_grid(system)
        return worst_time_bound(option_hazards(options, scenario), self.margin)

    def _hazards_at_worst_time(self, design: Batch, options: ModuleOptions) -> list[Array]:
        """A cutting plane for MILP: no design's worst hazard is below that at the time when this one is worst."""
        look_up = at_times(design.system, self.over_time.summary(design).worst_time)
        return option_hazards(options, self.over_time.scenarios(design.system, look_up)[0]).features

    def _worst_on_structure(self, options: ModuleOptions) -> StructureBound:
        scenario = self.at_worst_times(options.system.subsystems, _INSTANTS_ON_STRUCTURE)[0]
        each_instant_alone = np.eye(scenario.cases) * QUADRATURE
        return options_on_structure(options, scenario, each_instant_alone, decisive=False)

    def _all_hazards(self, options: ModuleOptions) -> Hazards:
        grid = grid_for(options.batches)
        return option_hazards(options, with_kink_margin(self.over_time.on(options.system, grid)[0]), grid.shares)

    def mean_in_series(self, factor: float | None, options: ModuleOptions) -> SeriesBound:
        return mean_time_bound(options.shared(self._all_hazards), factor)

    def mean_on_structure(self, factor: float, options: ModuleOptions) -> StructureBound:
        grid = grid_for(options.batches)
        stretches = self.stretches_for(options.system.subsystems, grid)
        weights = stretches.shares[:, None] * factor * QUADRATURE
        scenario = with_kink_margin(self.over_time.on(options.system, grid)[0])
        is_exact = not options.system.has_groups
        return options_on_structure(options, scenario, weights, stretches.geometric_means, decisive=is_exact)

    # All of it, as a metric declares it.

    def worst_bound(self, system: System, whole: bool, linear: bool = True) -> Bound:
        """That of the worst chance to fail. If modules' hazards add exactly it is `linear`, and MILP can use it."""
        bound = Bound(in_module=partial(self._worst_in_module, whole), cases=(self.instants,), pools=(self.pool,))
        if system.has_structure:
            return replace(bound, on_structure=self._worst_on_structure)
        if linear and not system.modules_fail_together and not system.demand_varies:
            bound = replace(bound, cut=self._hazards_at_worst_time)
        return replace(bound, in_series=self._worst_in_series)

    def mean_bound(self, system: System, whole: bool, factor: float | None = None) -> Bound:
        """That of the mean chance to fail or, with a factor, of that multiple of it as a plain number."""
        multiple = 1.0 if factor is None else factor
        in_module = partial(self._mean_in_module, whole, multiple)
        bound = Bound(in_module=in_module, cases=(self.stretches,), pools=(self.pool,))
        if system.has_structure:
            return replace(bound, on_structure=partial(self.mean_on_structure, multiple))
        return replace(bound, in_series=partial(self.mean_in_series, factor))
