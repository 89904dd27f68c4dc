"""Bounds where proof tests make the curves a sawtooth.

Such a curve takes thousands of times to integrate, which is too many for each option of each module. So like times
are pooled into a few dozen sets, and each part gets the geometric means of its chances in each. A module's chance to
fail is a sum of products of those, and so comes out no higher than its true mean. Its chance to work comes out too
high, and is replaced by that with every part at its peak.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...evaluators.base import Array, Chance
from ...problems.metrics.bound import (
    MOST_HAZARD,
    QUADRATURE,
    Bound,
    LinearBounds,
    ModuleOptions,
    Outlook,
    SeriesBound,
    StructureBound,
)
from ...problems.system import Subsystem, System, built_once
from ..parts.curve_book import Grid, at_times, curve_book, curve_numbers, fixed_numbers, grid_for, has_tests
from ..system.fixed_states import likely_states, series_chance
from ..system.over_time import Course
from ..system.scenario import Situation
from .module import every_option, option_chances
from .series import Stretches
from .structure import structure_bound

_FEW_SETS, _MANY_SETS, _MOST_STATES = 24, 48, 8
_MOST_TESTS_TIMES_CURVES = 500_000


def _split_below(chance: Chance, beta: Array) -> tuple[Chance, Chance]:
    """`split_chance`, rounded down to products of powers, which geometric means can stand in for."""
    return Chance(chance.good, (1 - beta) * chance.bad), Chance(chance.good**beta, beta * chance.bad)


def _numbers(subsystems: Sequence[Subsystem]) -> Array:
    each = [curve_numbers(subsystem, *every_option(subsystem)).ravel() for subsystem in subsystems]
    return np.unique(np.concatenate([fixed_numbers(subsystems[0].system), *each]))


@built_once
def too_many_tests(system: System) -> bool:
    """One grid cannot follow the tests of all rows, so there is no bound on a mean."""
    numbers = _numbers(system.subsystems) if has_tests(system) else np.zeros(0, dtype=int)
    return bool(len(numbers)) and len(numbers) * len(curve_book(system).tests(numbers)) > _MOST_TESTS_TIMES_CURVES


def _like_times(numbers: Array, grid: Grid, count: int) -> Stretches:
    """One curve of each test interval stands for the others."""
    versions = grid.curves.versions
    typical = {getattr(versions[number], "test", (0, 0))[1]: number for number in numbers.tolist()}
    return Stretches.of_like_times(grid.look_up(np.array([*typical.values()][:32])).bad, grid.shares[:-1], count)


class Pooled:
    """The options of all modules, in each likely state of the shared parts."""

    def __init__(self, course: Course, options: ModuleOptions, count: int) -> None:
        system, self.grid = options.system, grid_for(options.batches)
        numbers = np.append(0, _numbers(system.subsystems))
        self.cuts, self.fine = _like_times(numbers[1:], self.grid, count), course.on(system, self.grid)[0]
        self.means, peaks = np.zeros((3, numbers.max() + 1, len(self.cuts.shares))), np.zeros((numbers.max() + 1, 1))
        """For each curve: its chances to be up and down, and its hazard rate."""
        for number in numbers[:, None]:
            curve = self.grid.look_up(number)
            self.means[:, number] = self.cuts.geometric_means(np.array([*curve, self.grid.hazards(number)]))
            peaks[number] = self.grid.curves.panels(self.grid.level).maximum(curve.bad[:, :-1])[0] * 1.001
        self.situation = replace(
            course.situations(system, lambda each: Chance(*self.means[:2, each]))[0], split=_split_below
        )
        self.at_peaks = course.situations(system, lambda each: Chance.of_failure(np.minimum(peaks[each], 1.0)))[0]
        self.down, self.chances = likely_states(system.fixed.shared, self.fine.fixed, _MOST_STATES)
        self.options = options

    def peaks(self) -> list[Array]:
        """For each module, options × states: at most so much hazard at any time."""
        return [
            np.minimum(Chance(*each).hazard()[..., 0], MOST_HAZARD)
            for each in option_chances(self.options, self.at_peaks, self.down)
        ]

    def failing(self) -> list[Array]:
        """For each module, options × states × sets. Past one half it comes from the other side, and is no bound."""
        each = option_chances(self.options, self.situation, self.down)
        return [np.where(good == 0, 1.0, bad * (bad <= 0.5)) for good, bad in each]

    def series_parts(self) -> tuple[Array, float]:
        """The fixed parts in series: their chance to fail in each set, and their peak hazard."""
        fine, worst = (series_chance(self.options.system, each.fixed) for each in (self.fine, self.at_peaks))
        if fine is None or worst is None:
            return np.zeros(len(self.cuts.shares)), 0.0
        return self.cuts.geometric_means(fine.bad), min(float(worst.hazard()[0]), MOST_HAZARD)


class SummedWhileUp(SeriesBound):
    """Each module's figure counts while the others are up, which they are at least as often as at their peaks.

    For each state of the shared parts an option has three features: its figure, minus its peak hazard, and whether it
    is down for certain. Then the system's figure is `if_certain`.
    """

    def __init__(
        self, figures: list[Array], peaks: list[Array], certain: list[Array], if_certain: Array, plain: bool
    ) -> None:
        self.features = [
            np.hstack([figure * QUADRATURE, -peak, down])
            for figure, peak, down in zip(figures, peaks, certain, strict=True)
        ]
        self.if_certain, self.scale = if_certain * QUADRATURE, "plain" if plain else "share"

    def lower_bound(self, summed: Array) -> Array:
        figures, hazards, certain = np.split(summed, 3, axis=1)
        return np.where(certain > 0.5, self.if_certain, figures * np.exp(np.minimum(hazards, 0.0))).sum(axis=1)

    def linear_bounds(self, low: Array, high: Array, is_goal: bool) -> LinearBounds:
        _, hazards, certain = np.split(low, 3)
        slopes = np.exp(np.minimum(hazards, 0.0)) * (certain < 0.5)
        return LinearBounds(np.append(slopes, [0 * slopes] * 2)[None], np.array([self.if_certain @ (certain > 0.5)]))


class Sawtooth(Course):
    """The same figures as its course, with bounds that suit proof tests."""

    margin = QUADRATURE

    def at_a_few_times(self, subsystems: Sequence[Subsystem], count: int) -> list[Situation]:
        system, bare = (
            subsystems[0].system,
            Course(lambda *given: [replace(each.without_fixed(), deadline=None) for each in self.situations(*given)]),
        )
        worst = Counter(
            float(f"{t:.13g}") for each in subsystems[:8] for t in bare.summary(self.sample(each, 24)).worst_time
        )
        times = np.array([system.spec.horizon, *(time for time, _ in worst.most_common(3 * count))])
        look_up = at_times(system, np.unique(times))
        return self.situations(system, look_up)

    def stretches_for(self, subsystems: Sequence[Subsystem], grid: Grid) -> Stretches:
        return _like_times(_numbers(subsystems), grid, _FEW_SETS)

    def pooled(self, options: ModuleOptions) -> Pooled:
        return Pooled(self, options, _FEW_SETS if options.system.has_structure else _MANY_SETS)

    def mean_in_series(self, factor: float | None, options: ModuleOptions) -> SeriesBound:
        pooled = options.shared(self.pooled)
        weights = pooled.cuts.geometric_means(pooled.chances) * pooled.cuts.shares * (factor or 1.0)
        failing, peaks, (fixed, fixed_peak) = pooled.failing(), pooled.peaks(), pooled.series_parts()
        figures = [(each * weights).sum(axis=2) for each in failing]
        figures[0], peaks[0] = figures[0] + weights @ fixed, peaks[0] + fixed_peak
        return SummedWhileUp(
            figures, peaks, [(each == 1).all(axis=2) for each in failing], weights.sum(axis=1), factor is not None
        )

    def mean_on_structure(self, factor: float, options: ModuleOptions) -> StructureBound:
        pooled = options.shared(self.pooled)
        failing, means = pooled.failing(), pooled.cuts.geometric_means
        # All options get the same chance to work, so that one that fails less can stand in for another.
        modules = [
            np.stack(np.broadcast_arrays(np.exp(-peak.max(axis=0))[:, None], bad))
            for peak, bad in zip(pooled.peaks(), failing, strict=True)
        ]
        fixed, weights = Chance(*means(np.array(pooled.fine.fixed))), pooled.cuts.shares[:, None] * factor * QUADRATURE
        bound = structure_bound(
            options.system, modules, fixed, (pooled.down, means(pooled.chances)), weights, decisive=False
        )
        return bound._replace(risks=[each.reshape(len(each), -1) for each in failing])

    def mean_bound(self, system: System, whole: bool, factor: float | None = None) -> Bound:
        return (
            Bound(in_module=_no_floor, in_series=NoBound)
            if system.spec.horizon and too_many_tests(system)
            else super().mean_bound(system, whole, factor)
        )


class NoBound(SeriesBound):
    scale = "plain"

    def __init__(self, options: ModuleOptions) -> None:
        self.features = [np.zeros((len(batch), 0)) for batch in options.batches]

    def lower_bound(self, summed: Array) -> Array:
        return np.zeros(len(summed))

    def linear_bounds(self, low: Array, high: Array, is_goal: bool) -> LinearBounds:
        return LinearBounds(np.zeros((1, 0)), np.zeros(1))


def _no_floor(outlook: Outlook) -> Array:
    return np.zeros(outlook.count)


def bounded(course: Course, system: System) -> Course:
    """The course whose bounds suit a system."""
    if (key := ("sawtooth", course.situations)) not in system.memo:
        system.memo[key] = Sawtooth(course.situations) if has_tests(system) else course
    return system.memo[key]
