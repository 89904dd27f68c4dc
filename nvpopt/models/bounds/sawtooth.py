"""The bounds over time where proof tests make the curves a sawtooth.

Such a curve takes thousands of times to integrate, which is too many for each option of each module. So like times
are pooled into a few dozen sets, and each part gets the geometric means of its chances in each. A module's chance to
fail is a sum of products of those, and so comes out no higher than its true mean (`stretches.py`). Its chance to work
comes out too high, and is replaced by that with every part at its peak.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...evaluators.base import Array, Chance
from ...problems.metrics.bound import (
    QUADRATURE,
    Bound,
    LinearBounds,
    ModuleOptions,
    Outlook,
    SeriesBound,
    StructureBound,
)
from ...problems.system import Subsystem, System, built_once
from ..parts.curve_book import curve_book, curve_numbers, fixed_are_resolved, fixed_numbers, has_tests
from ..parts.grids import Grid, LookUp, at_times, grid_for
from ..system.fixed_states import States, series_chance
from ..system.over_time import OverTime
from ..system.scenario import Scenario
from ..system.working import Working
from .groups import PooledTies, every_option
from .likely_states import shared_states
from .options import all_option_chances, finite_hazard
from .over_time import TimeBounds, sample_of
from .stretches import Stretches
from .structure import structure_bound

_FEW_SETS, _MANY_SETS = 24, 48
"""In series the sets are summed before the search, so there can be more of them."""
_MOST_STATES = 8
_MOST_TYPICAL_CURVES = 32
_MOST_TESTS_TIMES_CURVES = 500_000
"""Beyond this, one grid for all curves takes too much memory."""
_SAMPLED_DESIGNS, _SAMPLED_MODULES = 24, 8
"""Fewer than for smooth curves, since each has a grid of its own."""
_ABOVE_PEAK = 1.001
"""A peak is interpolated, and this is far more than its error."""
_BARELY_UP = 1e-9
"""A part that wears out is down for certain at some times, so its geometric mean to be up is 0 although it is up at
others. It counts with this instead, which raises a bound by far less than its margin."""


def _split_below(chance: Chance, beta: Array) -> tuple[Chance, Chance]:
    """`split_chance`, rounded down to products of powers, which geometric means can stand in for.

    Alone, a copy is bad with (1 − β)u/(1 − βu) ≥ (1 − β)u. Its row is spared with 1 − βu ≥ (1 − u)^β, by Bernoulli.
    """
    alone = Chance(chance.good, (1 - beta) * chance.bad)
    spared = Chance(chance.good**beta, beta * chance.bad)
    return alone, spared


def _curves_on_offer(subsystems: Sequence[Subsystem]) -> Array:
    """The numbers of all curves that the designs of these modules can have."""
    of_versions = [curve_numbers(subsystem, *every_option(subsystem)).ravel() for subsystem in subsystems]
    return np.unique(np.concatenate([fixed_numbers(subsystems[0].system), *of_versions]))


@built_once
def too_many_tests(system: System) -> bool:
    """One grid cannot follow the tests of all rows, so there is no bound on a mean."""
    if not has_tests(system):
        return False
    numbers = _curves_on_offer(system.subsystems)
    return len(numbers) * len(curve_book(system).test_times(numbers)) > _MOST_TESTS_TIMES_CURVES


def _like_times(subsystems: Sequence[Subsystem], grid: Grid, count: int) -> Stretches:
    """One curve of each schedule of tests stands for the others."""
    intervals = curve_book(subsystems[0].system).test_intervals
    by_schedule = {intervals[number]: number for number in _curves_on_offer(subsystems).tolist()}
    typical = np.array(list(by_schedule.values())[:_MOST_TYPICAL_CURVES])
    return Stretches.of_like_times(grid.look_up(typical).bad, grid.shares[:-1], count)


def _sound_side(good: Array, bad: Array) -> Array:
    """A chance above one half was taken from the other side, and so is no bound, unless the module cannot work."""
    return np.where(good == 0, 1.0, bad * (bad <= 0.5))


class _PooledWorking(Working):
    """In a rare state the chance to fail may be above one half, which the mean would no longer show."""

    def mean(self, states: States, block: Array) -> Array:
        return states.mean(np.array([block[0], _sound_side(*block)]))


class Pooled:
    """The options of all modules, in each set of like times and each likely state of the shared parts."""

    def __init__(self, over_time: OverTime, options: ModuleOptions, count: int) -> None:
        system = options.system
        grid = grid_for(options.batches)
        self.options = options
        self.sets = _like_times(system.subsystems, grid, count)

        numbers = np.append(0, _curves_on_offer(system.subsystems))  # curve 0 stands in where there is no fixed part
        means = np.zeros((3, numbers.max() + 1, len(self.sets.shares)))
        peaks = np.zeros((numbers.max() + 1, 1))
        self.least_hazards = np.zeros(numbers.max() + 1)
        """For each curve: the least rate at which it fails, at any time."""
        for number in numbers[:, None]:  # one at a time, since each is long
            up, down = grid.look_up(number)
            means[:, number] = self.sets.geometric_means(np.array([up, down, grid.hazards(number)]))
            self.least_hazards[number] = grid.hazards(number).min()
            peak, _, _ = grid.curves.panels(grid.level).maximum(down[:, :-1])
            peaks[number] = np.minimum(peak * _ABOVE_PEAK, 1.0)

        self.hazards = means[2]
        """Curves × sets: the rate at which a part fails while it is up."""
        self.on_grid = over_time.on(system, grid)[0]
        in_sets = over_time.scenarios(system, lambda curves: Chance(*means[:2, curves]))[0]
        self.in_sets = replace(in_sets, split=_split_below, round_tie=PooledTies(self.on_grid, self.sets))
        up_in_sets = np.maximum(means[0], _BARELY_UP)
        barely_up = over_time.scenarios(system, lambda curves: Chance(up_in_sets[curves], means[1, curves]))[0]
        self._never_worn_out = replace(self.in_sets, versions=barely_up.versions, fixed=barely_up.fixed)
        self.at_peaks = over_time.scenarios(system, lambda curves: Chance.of_failure(peaks[curves]))[0]

        states = shared_states(system, self.on_grid, _MOST_STATES)
        self.states = states._replace(chances=self.sets.geometric_means(states.chances))
        self.state_shares = self.sets.means(states.chances) @ self.sets.shares
        """Each state's mean chance over the horizon."""

    def peaks(self) -> list[Array]:
        """For each module, options × states: its hazard is at most this at any time."""
        modules = all_option_chances(self.options, self.at_peaks, self.states)
        return [finite_hazard(Chance(*module))[..., 0] for module in modules]

    def failing(self) -> list[Array]:
        """For each module, options × states × sets: its mean chance to fail is at least this.

        It is 1 only for an option that cannot work in that state at any time.
        """
        bounds = []
        for module in all_option_chances(self.options, self._never_worn_out, self.states, _PooledWorking):
            bounds.append(_sound_side(*module))
        return bounds

    def series_parts(self) -> tuple[Array, float]:
        """The same two for the fixed parts in series: their chance to fail in each set, and their peak hazard."""
        on_grid = series_chance(self.options.system, self.on_grid.fixed)
        at_peaks = series_chance(self.options.system, self.at_peaks.fixed)
        if on_grid is None or at_peaks is None:
            return np.zeros(len(self.sets.shares)), 0.0
        return self.sets.geometric_means(on_grid.bad), float(finite_hazard(at_peaks)[0])


class SummedWhileUp(SeriesBound):
    """In each state of the shared parts, the system's figure ≥ (Σ figures) · e^−Σ peak hazards.

    A module's failures count while all others are up, since those events are disjoint. The others are up at least as
    often as at their peaks. This is the rare-event approximation, corrected so that it is a lower bound.

    For each state an option has three features: its figure, minus its peak hazard, and whether it is down for certain.
    Then the system's figure in that state is `if_certain`. The arguments are options × states for each module.
    """

    def __init__(
        self, figures: list[Array], peaks: list[Array], certain: list[Array], if_certain: Array, plain: bool
    ) -> None:
        self.features = [
            np.hstack([figure * QUADRATURE, -peak, is_down])
            for figure, peak, is_down in zip(figures, peaks, certain, strict=True)
        ]
        self.if_certain = if_certain * QUADRATURE
        self.scale = "plain" if plain else "share"

    def lower_bound(self, summed: Array) -> Array:
        figures, log_all_up, modules_down = np.split(summed, 3, axis=1)
        while_up = figures * np.exp(np.minimum(log_all_up, 0.0))
        return np.where(modules_down > 0.5, self.if_certain, while_up).sum(axis=1)

    def linear_bounds(self, low: Array, high: Array, is_goal: bool) -> LinearBounds:
        _, log_all_up, modules_down = np.split(low, 3)
        is_down = modules_down > 0.5
        slopes = np.exp(np.minimum(log_all_up, 0.0)) * ~is_down
        weights = np.append(slopes, np.zeros(2 * len(slopes)))
        return LinearBounds(weights[None], np.array([self.if_certain @ is_down]))


class NoBound(SeriesBound):
    """The figure ≥ 0."""

    scale = "plain"

    def __init__(self, options: ModuleOptions) -> None:
        self.features = [np.zeros((len(batch), 0)) for batch in options.batches]

    def lower_bound(self, summed: Array) -> Array:
        return np.zeros(len(summed))

    def linear_bounds(self, low: Array, high: Array, is_goal: bool) -> LinearBounds:
        return LinearBounds(np.zeros((1, 0)), np.zeros(1))


def _zero(outlook: Outlook) -> Array:
    return np.zeros(outlook.count)


class SawtoothBounds(TimeBounds):
    def at_worst_times(self, subsystems: Sequence[Subsystem], count: int) -> list[Scenario]:
        """The peaks are just before tests, and on no common grid. So the samples' own worst times are taken."""

        def chosen_parts_only(system: System, look_up: LookUp) -> list[Scenario]:
            return [scenario.chosen_parts_only() for scenario in self.over_time.scenarios(system, look_up)]

        worst_times: Counter[float] = Counter()
        for subsystem in subsystems[:_SAMPLED_MODULES]:
            summary = OverTime(chosen_parts_only).summary(sample_of(subsystem, _SAMPLED_DESIGNS))
            worst_times.update(float(f"{time:.13g}") for time in summary.worst_time)  # equal but for rounding

        system = subsystems[0].system
        commonest = [time for time, _ in worst_times.most_common(3 * count)]
        times = np.unique([system.spec.horizon or 0.0, *commonest])
        return self.over_time.scenarios(system, at_times(system, times))

    def stretches_for(self, subsystems: Sequence[Subsystem], grid: Grid) -> Stretches:
        return _like_times(subsystems, grid, _FEW_SETS)

    def pooled(self, options: ModuleOptions) -> Pooled:
        return Pooled(self.over_time, options, _FEW_SETS if options.system.has_structure else _MANY_SETS)

    def mean_in_series(self, factor: float | None, options: ModuleOptions) -> SeriesBound:
        pooled = options.shared(self.pooled)
        weights = pooled.states.chances * pooled.sets.shares * (factor or 1.0)  # states × sets
        failing = pooled.failing()
        figures = [(module * weights).sum(axis=2) for module in failing]
        peaks = pooled.peaks()
        always_down = [(module == 1).all(axis=2) for module in failing]

        # The fixed parts in series go with the first module.
        parts_failing, parts_peak = pooled.series_parts()
        figures[0] = figures[0] + weights @ parts_failing
        peaks[0] = peaks[0] + parts_peak
        if_certain = pooled.state_shares * (factor or 1.0)
        return SummedWhileUp(figures, peaks, always_down, if_certain, plain=factor is not None)

    def mean_on_structure(self, factor: float, options: ModuleOptions) -> StructureBound:
        pooled = options.shared(self.pooled)
        failing = pooled.failing()
        modules = []
        for batch, peaks, bad in zip(options.batches, pooled.peaks(), failing, strict=True):
            # All options that are there get the same chance to work, so one that fails less can stand in for another.
            is_there = ~batch.left_out
            good = np.exp(-peaks[is_there].max(axis=0, initial=0.0))[:, None] * is_there[:, None, None]
            modules.append(np.stack(np.broadcast_arrays(good, bad)))

        fixed = Chance(*pooled.sets.geometric_means(np.array(pooled.on_grid.fixed)))
        weights = pooled.sets.shares[:, None] * factor * QUADRATURE
        bound = structure_bound(options.system, modules, fixed, pooled.states, weights, decisive=False)
        return bound._replace(risks=[bad.reshape(len(bad), -1) for bad in failing])

    def mean_bound(self, system: System, whole: bool, factor: float | None = None) -> Bound:
        if system.spec.horizon and too_many_tests(system):
            return Bound(in_module=_zero, in_series=NoBound)
        return super().mean_bound(system, whole, factor)


def time_bounds(over_time: OverTime, system: System) -> TimeBounds:
    """The bounds that suit a system's curves. All metrics get the same object, and so share the solver's tables."""
    key = "time bounds", over_time.scenarios
    if key not in system.memo:
        kind = SawtoothBounds if has_tests(system) else TimeBounds
        has_other_grids = has_tests(system) or system.has_groups or not fixed_are_resolved(system)
        system.memo[key] = kind(over_time, QUADRATURE if has_other_grids else 1.0)
    return system.memo[key]
