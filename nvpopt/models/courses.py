"""Figures that follow the parts' outages over the horizon: their curves, their summaries and their bounds."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, cast

import numpy as np

from ..evaluators.availability import Availability, Curves, Rates, geometric_rates, summary
from ..evaluators.base import Array, Chance, pieces
from ..problems.batch import Batch
from ..problems.bound import QUADRATURE, Bound, Channels, ModuleOptions, Outlook, Pool, SeriesBound, StructureBound
from ..problems.system import Subsystem, System, built_once
from ..study.schema import Fixed, Version
from .floors import channels_of, every_option, least_failing, option_hazards, options_on_structure, pool_of
from .over_time import Hazards, Stretches, mean_time_bound, telling_instants, worst_time_bound
from .situation import Situation, untimed, works

LookUp = Callable[[Array], Chance]
"""Gives the curves with these numbers, with the times along a new last axis."""
_RATES = ("hazard_rate", "hazard_factor", "repair_rate", "repair_factor", "faults")


def has_outages(row: Version | Fixed) -> bool:
    """It fails, and its repair is stated, if only as a rate of 0."""
    return bool(row.hazard_rate) and row.repair_rate is not None


def _rates(row: Version | Fixed, maintenance: int) -> Rates:
    hazard, repair = (row.hazard_rate or 0.0, row.repair_rate or 0.0) if has_outages(row) else (0.0, 0.0)
    if row.faults is None:
        return np.array(hazard), np.array(repair * maintenance)
    return geometric_rates(hazard, row.hazard_factor, repair, row.repair_factor, row.faults, maintenance)


class CurveBook:
    """The curves of a system's parts, on one time grid. Each is added when first asked for, and like parts share
    one."""

    def __init__(self, system: System) -> None:
        rows = [(row, max(module.choose.maintenance)) for module in system.modules for row in module.versions.rows]
        rows += [(row, 1) for row in system.fixed.table.rows]
        fastest = max(np.max(_rates(*each), initial=0.0) for each in rows)
        self.curves = Curves([(np.array([fastest]), np.array([fastest]))], system.spec.horizon or 0.0)
        self._numbers: dict[tuple[Any, ...], int] = {}

    def number(self, row: Version | Fixed, maintenance: int) -> int:
        if (key := (maintenance, *(getattr(row, name) for name in _RATES))) not in self._numbers:
            self._numbers[key] = len(self.curves.versions)
            self.curves.versions.append(_rates(row, maintenance))
        return self._numbers[key]


@built_once
def curve_book(system: System) -> CurveBook:
    return CurveBook(system)


def curves_in(system: System) -> Curves:
    return curve_book(system).curves


def curve_numbers(subsystem: Subsystem, rows: Array, maintenance: Array) -> Array:
    """The number in `curves_in` of each row's curve under that maintenance."""
    width = len(subsystem.module.versions)
    known = subsystem.memo.get("curve numbers", np.zeros((0, width), dtype=np.int32))
    if (more := int(maintenance.max(initial=0)) + 1 - len(known)) > 0:
        known = subsystem.memo["curve numbers"] = np.vstack([known, np.zeros((more, width), dtype=np.int32)])
    numbers = known[maintenance, rows]
    if numbers.all():
        return numbers
    for code in np.unique((maintenance.astype(np.int64) * width + rows)[numbers == 0]).tolist():
        level, row = divmod(code, width)
        known[level, row] = curve_book(subsystem.system).number(subsystem.module.versions.rows[row], level)
    return known[maintenance, rows]


@built_once
def fixed_numbers(system: System) -> Array:
    return np.array([curve_book(system).number(row, 1) for row in system.fixed.table.rows], dtype=int)


def fixed_up(system: System, look_up: LookUp) -> Chance:
    """Parts × times."""
    # Curve 0 stands in where there are no parts, so that the number of times is known.
    curves = look_up(np.append(fixed_numbers(system), fixed_numbers(system)[:1] if len(system.fixed) else 0))
    return curves.take(slice(-1)).both(system.fixed.there.take((..., None)))


def on_grid(system: System, level: int) -> LookUp:
    return partial(curves_in(system).at, level=level)


def smooth_level(system: System, numbers: list[Array]) -> int:
    """The first level of the grid that resolves these curves, and those of the fixed parts."""
    return curves_in(system).smooth_level(np.unique(np.concatenate([fixed_numbers(system), *map(np.ravel, numbers)])))


def level_for(options: ModuleOptions) -> int:
    numbers = []
    for batch in options.batches:
        designs, rows = np.nonzero(batch.columns.versions)
        numbers.append(curve_numbers(batch.subsystem, rows, batch.columns.maintenance[designs, rows]))
    return smooth_level(options.system, numbers)


def shares_of_horizon(system: System, level: int) -> Array:
    """For each time of the grid. The last is the horizon itself, which has none."""
    return np.append(curves_in(system).panels(level).weights / curves_in(system).horizon, 0.0)


@dataclass(frozen=True, eq=False)
class Course:
    """The chance to work at each time, in situations that depend on which parts are up."""

    situations: Callable[[System, LookUp], list[Situation]]

    def at_level(self, system: System, level: int) -> list[Situation]:
        if (key := (self.situations, level)) not in system.memo:
            system.memo[key] = self.situations(system, on_grid(system, level))
        return system.memo[key]

    def at(self, batch: Batch, times: Array) -> Chance:
        """Designs × times."""
        return works(batch, self.situations(batch.system, partial(curves_in(batch.system).sampled, times=times))).tidy()

    def summary(self, batch: Batch, extremes: bool = True) -> Availability:
        def curve_of(designs: Array, level: int) -> Chance:
            situations = self.at_level(batch.system, level)
            size = 30_000 * min(len(batch.subsystems), 8) // situations[0].cases  # this stays in the processor's cache
            parts = [works(batch.take(designs[rows]), situations) for rows in pieces(len(designs), size)]
            return Chance(*(np.concatenate(side) for side in zip(*parts, strict=True)))

        return summary(curves_in(batch.system), len(batch), curve_of, extremes)

    def sampled_failures(self, subsystem: Subsystem, level: int) -> Array:
        """Random designs × times, which show where the channels should lie."""
        sample = subsystem.space.sample(160, np.random.default_rng(0))
        batch = Batch(subsystem.system, [subsystem], sample, cast(Any, None), whole=False)
        # What the fixed parts add is much the same for all designs, and may be out of reach for some.
        situations = [each.without_fixed() for each in untimed(self.at_level(subsystem.system, level))]
        return works(batch, situations).bad

    def instants(self, subsystem: Subsystem) -> Channels:
        if (key := (self.situations, "instants")) not in subsystem.memo:
            times = telling_instants(self.sampled_failures(subsystem, 0))
            times = np.union1d(times, [-1]) if len(subsystem.system.fixed) else times
            situations = self.at_level(subsystem.system, 0)
            subsystem.memo[key] = channels_of(subsystem, situations, partial(np.take, indices=times, axis=-1))
        return subsystem.memo[key]

    def cut_horizon(self, subsystem: Subsystem) -> tuple[Stretches, int]:
        """The stretches of time that suit a module, and the level of their grid."""
        if (key := (self.situations, "cuts")) not in subsystem.memo:
            level = smooth_level(subsystem.system, [curve_numbers(subsystem, *every_option(subsystem))])
            shares = shares_of_horizon(subsystem.system, level)[:-1]
            subsystem.memo[key] = Stretches(self.sampled_failures(subsystem, level), shares), level
        return subsystem.memo[key]

    def stretches(self, subsystem: Subsystem) -> Channels:
        if (key := (self.situations, "stretches")) not in subsystem.memo:
            cuts, level = self.cut_horizon(subsystem)
            situations = self.at_level(subsystem.system, level)
            subsystem.memo[key] = channels_of(subsystem, situations, cuts.geometric_means, cuts.shares)
        return subsystem.memo[key]

    def pool(self, subsystem: Subsystem, n: int) -> Pool:
        return pool_of(subsystem, self.at_level(subsystem.system, 0)[0], n)

    def _worst_floor(self, whole: bool, outlook: Outlook) -> Array:
        first = self.at_level(outlook.subsystem.system, 0)[0]
        return least_failing(outlook, self.instants, self.pool, first, whole).max(axis=1) * QUADRATURE

    def _mean_floor(self, whole: bool, factor: float, outlook: Outlook) -> Array:
        first, shares = self.at_level(outlook.subsystem.system, 0)[0], self.cut_horizon(outlook.subsystem)[0].shares
        return least_failing(outlook, self.stretches, self.pool, first, whole) @ shares * factor * QUADRATURE

    def _all_hazards(self, options: ModuleOptions) -> Hazards:
        level = level_for(options)
        return option_hazards(
            options, self.at_level(options.system, level)[0], shares_of_horizon(options.system, level)
        )

    def _failures_of_modules(self, system: System, level: int) -> Array:
        return np.vstack([self.sampled_failures(subsystem, level) for subsystem in system.subsystems[:20]])

    def _at_a_few_times(self, system: System, count: int) -> Situation:
        times = np.union1d(telling_instants(self._failures_of_modules(system, 0), count), [-1])
        return self.situations(system, lambda numbers: on_grid(system, 0)(numbers).take((..., times)))[0]

    def _worst_in_series(self, options: ModuleOptions) -> SeriesBound:
        # Each state of the shared parts multiplies the features, so then a few times must do.
        system = options.system
        situation = self._at_a_few_times(system, 3) if system.fixed.shared.any() else self.at_level(system, 0)[0]
        return worst_time_bound(option_hazards(options, situation))

    def _worst_on_structure(self, options: ModuleOptions) -> StructureBound:
        situation = self._at_a_few_times(options.system, 5)
        return options_on_structure(options, situation, np.eye(situation.cases) * QUADRATURE, decisive=False)

    def _mean_on_structure(self, factor: float, options: ModuleOptions) -> StructureBound:
        system, level = options.system, level_for(options)
        cuts = Stretches(self._failures_of_modules(system, level), shares_of_horizon(system, level)[:-1])
        weights = cuts.shares[:, None] * factor * QUADRATURE
        return options_on_structure(options, self.at_level(system, level)[0], weights, chosen=cuts.geometric_means)

    def _mean_in_series(self, factor: float | None, options: ModuleOptions) -> SeriesBound:
        return mean_time_bound(options.shared(self._all_hazards), factor)

    def _at_worst_time(self, design: Batch, options: ModuleOptions) -> list[Array]:
        look_up = partial(curves_in(design.system).sampled, times=self.summary(design).worst_time)
        return option_hazards(options, self.situations(design.system, look_up)[0]).features

    def worst_bound(self, system: System, whole: bool, linear: bool = True) -> Bound:
        """If the hazards of modules add exactly, the bound is `linear`, and MILP can use it."""
        bound = Bound(floor=partial(self._worst_floor, whole), channels=(self.instants,), pools=(self.pool,))
        if system.has_structure:
            return replace(bound, on_structure=self._worst_on_structure)
        cut = self._at_worst_time if linear and not system.fixed.shared.any() else None
        return replace(bound, in_series=self._worst_in_series, cut=cut)

    def mean_bound(self, system: System, whole: bool, factor: float | None = None) -> Bound:
        """The bound of the mean chance of failure or, with a factor, of that multiple of it."""
        times = 1.0 if factor is None else factor
        bound = Bound(floor=partial(self._mean_floor, whole, times), channels=(self.stretches,), pools=(self.pool,))
        if system.has_structure:
            return replace(bound, on_structure=partial(self._mean_on_structure, times))
        return replace(bound, in_series=partial(self._mean_in_series, factor))
