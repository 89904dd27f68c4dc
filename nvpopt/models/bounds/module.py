"""The bound of any figure that is the chance to work in some situations: within a module, and over modules."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ...evaluators.base import Array, Chance, pieces
from ...evaluators.copies import unless
from ...evaluators.execution_time import stage_work
from ...evaluators.vote import RelatedFaults, survivors
from ...problems.metrics.batch import Batch
from ...problems.metrics.bound import (
    MOST_HAZARD,
    ROUNDING,
    Bound,
    Cases,
    CasesOf,
    ModuleOptions,
    Outlook,
    Pool,
    PoolOf,
    SeriesBound,
    StructureBound,
    Unfinished,
    either,
)
from ...problems.metrics.definition import Definition
from ...problems.system import Subsystem, System
from ..system.fixed_states import likely_states, series_chance
from ..system.scenario import Situation, given_shared, works
from .series import Hazards, Stretches, worst_time_bound
from .structure import around_one_module, structure_bound

_MOST_ALTERNATIVES = 16
_MOST_CHANNELS = 64


def every_option(subsystem: Subsystem) -> tuple[Array, Array]:
    """Rows × maintenance levels: the row, and the level."""
    rows, levels = np.meshgrid(np.arange(len(subsystem.module.versions)), subsystem.space.levels, indexing="ij")
    return rows, levels


def split_options(subsystem: Subsystem, situation: Situation) -> tuple[Chance, Chance]:
    """Rows × maintenance levels × cases: a copy is good on its own, and its row is spared."""
    betas = subsystem.betas["versions"] * (subsystem.space.software.high > 1)
    chance = situation.versions(subsystem, *every_option(subsystem))
    if not betas.any():
        return chance, Chance.of_failure(np.zeros(chance.good.shape))
    return situation.split(chance, betas[:, None, None])


def channels_of(subsystem: Subsystem, situations: list[Situation], cuts: Stretches | None = None) -> Cases:
    """Each case is a channel or, if there are `cuts`, each stretch of the cases.

    Each kind of run in each state of the fixed parts is an alternative. Only those that hold most failures are kept.
    """
    depends, first = subsystem.depends["versions"], situations[0]
    chosen: Callable[[Array], Array] = cuts.geometric_means if cuts else np.asarray
    states, chances = likely_states(np.any(depends, axis=0), first.fixed, _MOST_CHANNELS)
    alternatives = []
    for situation in situations:
        alone, spared = (Chance(*chosen(np.array(each))) for each in split_options(subsystem, situation))
        for down, chance in zip(states, chosen(chances), strict=True):
            alternatives.append((situation.share * chance, unless((depends @ down)[:, None, None], alone), spared))
    alternatives.sort(key=lambda each: -each[0].mean() * each[1].bad.mean() ** 2)
    mixture, alones, spareds = zip(*alternatives[: max(_MOST_ALTERNATIVES, _MOST_CHANNELS // len(chance))], strict=True)
    in_series = around_one_module(subsystem.system, first.fixed)
    return Cases(
        Chance(*np.concatenate(alones, axis=-1)),
        cuts.shares if cuts else None,
        "up to the vote" if first.related.pair else "vote",
        Chance(*np.concatenate(spareds, axis=-1)) if subsystem.betas["versions"].any() else None,
        np.array(mixture) if len(alternatives) > 1 or len(states) > 1 else None,
        in_series and Chance(chosen(in_series.good), cuts.means(in_series.bad) if cuts else in_series.bad),
    )


def pool_of(subsystem: Subsystem, situation: Situation, n: int) -> Pool:
    """The units, whatever fixed parts they depend on. Leaving those out only lowers a floor."""
    if (key := ("pool", situation.units, situation.split)) not in subsystem.memo:
        subsystem.memo[key] = situation.split_units(subsystem)
    alone, spared = subsystem.memo[key]
    if not situation.deadline:
        return Pool(alone, spared=spared)
    heaviest = np.sort(np.repeat(subsystem.column("versions", "complexity"), subsystem.space.software.high))[-n:]
    return Pool(alone, subsystem.column("hardware", "speed"), heaviest.sum() / situation.deadline, spared)


def least_wrong(outlook: Outlook, channels: CasesOf, related: RelatedFaults, margin: float = 1.0) -> Array:
    """Branches × channels: the least chance that the vote fails, with related faults. The tails get a `margin`.

    With pair faults the vote can fail although few versions have faults of their own. Each further such version makes
    that likelier, so the chance is a sum of tails whose weights are not negative.
    """
    n, m, wrong = outlook.n, outlook.m, outlook.tail(channels) * margin
    if related.pair:
        given_bad = survivors(n, related.pair)[::-1, :m].sum(axis=1)[: n - m + 2]
        rises = np.maximum(np.diff(given_bad), 0.0)
        wrong = given_bad[0] + rises[-1] * wrong
        for bad, rise in enumerate(rises[:-1], 1):
            wrong = wrong + rise * margin * outlook.tail(channels, bad)
    return either(related.common(n).bad, wrong)


def lightest_stages(branches: Unfinished) -> Array:
    """Branches × stages: the least work until the m-th version ends, and each later one.

    Free slots are filled with the lightest versions left.
    """
    complexity = branches.batch.subsystem.column("versions", "complexity")
    return stage_work(np.sort(complexity[branches.filled(complexity)], axis=0))[branches.m - 1 :].T


def least_failing(
    outlook: Outlook, channels: CasesOf, pool: PoolOf, situation: Situation, whole: bool, margin: float = 1.0
) -> Array:
    """Branches × channels: the vote fails, or the hardware does, or a fixed part in series.

    Under a deadline the hardware fails if it is too slow even for a task whose first m answers are right.
    """
    if situation.deadline:
        hardware = outlook.too_slow(pool, outlook.of_chosen(lightest_stages)[:, :1] / situation.deadline)
    else:
        hardware = outlook.no_unit(pool)[:, None]
    return with_series(
        outlook, channels, whole, either(hardware, least_wrong(outlook, channels, situation.related, margin))
    )


def with_series(outlook: Outlook, channels: CasesOf, whole: bool, failing: Array) -> Array:
    in_series = channels(outlook.subsystem).in_series
    return in_series.bad + in_series.good * failing if whole and in_series is not None else failing


def option_chances(options: ModuleOptions, situation: Situation, states: Array) -> Iterator[Array]:
    """For each module, 2 × options × states × cases."""

    def chances(batch: Batch) -> Array:
        return np.stack([given_shared(batch, situation, np.tile(down, (len(batch), 1))).tidy() for down in states], 2)

    for batch in options.batches:
        yield np.hstack([chances(batch.take(rows)) for rows in pieces(len(batch), 30_000 // situation.cases)])


def options_on_structure(options: ModuleOptions, situation: Situation, weights: Array, **more: Any) -> StructureBound:
    states = likely_states(options.system.fixed.shared, situation.fixed, 2 * _MOST_ALTERNATIVES)
    modules = list(option_chances(options, situation, states[0]))
    return structure_bound(options.system, modules, situation.fixed, states, weights, **more)


def option_hazards(options: ModuleOptions, situation: Situation, shares: Array | None = None) -> Hazards:
    """What each option adds in each case, and in each likely state of the fixed parts that modules share."""
    states, chances = likely_states(options.system.fixed.shared, situation.fixed, _MOST_ALTERNATIVES)
    features = [
        np.minimum(Chance(*each).hazard(), MOST_HAZARD).reshape(each.shape[1], -1)
        for each in option_chances(options, situation, states)
    ]
    if (in_series := series_chance(options.system, situation.fixed)) is not None:
        features[0] = features[0] + np.tile(np.minimum(in_series.hazard(), MOST_HAZARD), len(states))
    return Hazards(features, np.ones(1) if shares is None else shares, chances)


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A figure that is the chance to work in situations with one case, such as a run or the end of a mission."""

    situations: Callable[[System], list[Situation]]
    """It is called often, so it should keep what it builds."""
    margin: float = 1.0
    """Allows for the metric's own function being less exact than these situations."""

    def value(self, batch: Batch) -> Chance:
        return works(batch, self.situations(batch.system)).take((slice(None), 0)).tidy()

    def channels(self, subsystem: Subsystem) -> Cases:
        if self.situations not in subsystem.memo:
            subsystem.memo[self.situations] = channels_of(subsystem, self.situations(subsystem.system))
        return subsystem.memo[self.situations]

    def pool(self, subsystem: Subsystem, n: int) -> Pool:
        return pool_of(subsystem, self.situations(subsystem.system)[0], n)

    def floor(self, whole: bool, outlook: Outlook) -> Array:
        first = self.situations(outlook.subsystem.system)[0]
        return least_failing(outlook, self.channels, self.pool, first, whole)[:, 0] * self.margin

    def in_series(self, options: ModuleOptions) -> SeriesBound:
        return worst_time_bound(option_hazards(options, self.situations(options.system)[0]))

    def on_structure(self, options: ModuleOptions) -> StructureBound:
        return options_on_structure(options, self.situations(options.system)[0], np.full((1, 1), ROUNDING))

    def bound(self, whole: bool, **more: Any) -> Bound:
        return Bound(in_module=partial(self.floor, whole), cases=(self.channels,), pools=(self.pool,), **more)

    def adapted(self, definition: Definition, system: System, whole: bool) -> Definition:
        """The metric multiplies over modules, unless they share a fixed part or a deadline, or are not in series."""
        first = self.situations(system)[0]
        if whole and system.has_structure:
            joint = replace(definition.metric, across="joint")
            return replace(definition, metric=joint, bound=self.bound(whole, on_structure=self.on_structure))
        if whole and (system.fixed.shared.any() or first.deadline):
            joint = replace(definition.metric, across="joint")
            return replace(definition, metric=joint, bound=self.bound(whole, in_series=self.in_series))
        in_series = series_chance(system, first.fixed) if whole else None
        metric = replace(definition.metric, across="product")
        return replace(definition, metric=metric, bound=self.bound(whole), times_fixed=in_series and in_series.take(0))
