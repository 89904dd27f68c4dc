"""The bounds of a chance to work in a single case, such as one run or the end of a mission."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...evaluators.base import Array
from ...problems.metrics.bound import ROUNDING, Bound, Cases, ModuleOptions, Outlook, Pool, SeriesBound, StructureBound
from ...problems.metrics.definition import Definition
from ...problems.system import Subsystem, System
from ..system.fixed_states import series_chance
from ..system.questions import one_run
from ..system.scenario import Scenario
from .module import cases_of, least_failing, pool_of
from .series import option_hazards, worst_time_bound
from .structure import options_on_structure


@dataclass(frozen=True, eq=False)
class OneCaseBounds:
    """Those of `module.py`, `series.py` and `structure.py`, for scenarios with one case."""

    scenarios: Callable[[System], list[Scenario]]
    """It is called often, so it should keep what it builds."""
    margin: float = 1.0
    """Allows for the metric's own function being less exact than these scenarios."""

    def cases(self, subsystem: Subsystem) -> Cases:
        if self.scenarios not in subsystem.memo:
            subsystem.memo[self.scenarios] = cases_of(subsystem, self.scenarios(subsystem.system))
        return subsystem.memo[self.scenarios]

    def pool(self, subsystem: Subsystem, n: int) -> Pool:
        return pool_of(subsystem, self.scenarios(subsystem.system)[0], n)

    def in_module(self, whole: bool, outlook: Outlook) -> Array:
        """For each node: the least chance to fail."""
        scenario = self.scenarios(outlook.subsystem.system)[0]
        return least_failing(outlook, self.cases, self.pool, scenario, whole)[:, 0] * self.margin

    def in_series(self, options: ModuleOptions) -> SeriesBound:
        """Under a deadline this asks only that each module be on time alone, which all must be."""
        return worst_time_bound(option_hazards(options, self.scenarios(options.system)[0]))

    def on_structure(self, options: ModuleOptions) -> StructureBound:
        return options_on_structure(options, self.scenarios(options.system)[0], np.full((1, 1), ROUNDING))

    def bound(self, whole: bool) -> Bound:
        """That within a module."""
        return Bound(in_module=partial(self.in_module, whole), cases=(self.cases,), pools=(self.pool,))

    def adapted(self, definition: Definition, system: System, whole: bool) -> Definition:
        """The metric multiplies over modules in series, unless they share failures, a deadline or a varying demand."""
        scenario = self.scenarios(system)[0]
        bound = self.bound(whole)
        joint = replace(definition.metric, across="joint")
        if whole and system.has_structure:
            return replace(definition, metric=joint, bound=replace(bound, on_structure=self.on_structure))
        demand_varies = len(scenario.levels(system)) > 1
        if whole and (system.modules_fail_together or scenario.deadline or demand_varies):
            return replace(definition, metric=joint, bound=replace(bound, in_series=self.in_series))

        in_series = series_chance(system, scenario.fixed) if whole else None
        times_fixed = None if in_series is None else in_series.take(0)
        product = replace(definition.metric, across="product")
        return replace(definition, metric=product, bound=bound, times_fixed=times_fixed)


ONE_RUN = OneCaseBounds(one_run)
