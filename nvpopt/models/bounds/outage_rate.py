"""Lower bounds of the outage rate: within a module, in series, and on a structure."""

from __future__ import annotations

from functools import reduce
from typing import cast

import numpy as np

from ...evaluators.base import Array, Chance, pieces
from ...problems.metrics.batch import Batch
from ...problems.metrics.bound import MOST_HAZARD, QUADRATURE, Cases, LinearBounds, ModuleOptions, Outlook, SeriesBound
from ...problems.system import Subsystem, System, built_once
from ..metrics import availability
from ..parts.curve_book import curve_book, curve_numbers, grid_for
from ..system.fixed_states import likely_states
from ..system.outages import Moments, blocks_in_series, fixed_blocks, module_block, series_parts
from .module import every_option, split_options
from .sawtooth import Sawtooth, SummedWhileUp, bounded

_TINY = 1e-9


def _fatal_counts(subsystem: Subsystem) -> list[int]:
    return sorted({block.n - block.m + 1 for block in subsystem.space.architectures})


@built_once
def last_straws(subsystem: Subsystem) -> Cases:
    """Cases whose tails bound the rate from below, for each number k of bad versions that loses the vote.

    An outage leaves k versions down, of which any may have been the last. So it adds Π u · Σ f/u over each set of k,
    where u is a version's chance to be down and f its flow of failures. The sum is at least k times the geometric mean,
    which makes a product of one factor for each version: u·(f/u)^(1/k). Scaled by a tiny number, that is a chance of
    being bad in whose tail the sets of more than k vanish.
    """
    system = subsystem.system
    cuts, grid = bounded(availability.UP, system).cut_horizon(subsystem)
    situation = Moments.of(system, grid).situation
    (up, down), spared = split_options(subsystem, situation)
    betas = (subsystem.betas["versions"] * (subsystem.space.software.high > 1))[:, None, None]
    flow = up * (1 - betas) * grid.hazards(curve_numbers(subsystem, *every_option(subsystem)))
    flow = flow / _reference_rate(system)
    bad = [np.minimum(down ** (1 - 1 / k) * flow ** (1 / k), up * 1e3) * _TINY for k in _fatal_counts(subsystem)]
    sides = [np.concatenate([cuts.geometric_means(each) for each in side], axis=-1) for side in ([up] * len(bad), bad)]
    no_shock = np.tile(cuts.geometric_means(spared.good), len(bad))
    fixed_up = cuts.geometric_means(
        situation.fixed.good[system.fixed.in_series | subsystem.fixed_on_offer].prod(axis=0)
    )
    return Cases(Chance(*sides), cuts.shares * fixed_up, spared=Chance(no_shock, 0 * no_shock))


@built_once
def _reference_rate(system: System) -> float:
    """Any rate will do that keeps the channels' chances small. This is the fastest."""
    return max(curve_book(system).fastest, 1e-300)


def single_outages(outlook: Outlook) -> Array:
    """The outages that single versions cause while all fixed parts are up, and the units are."""
    subsystem, k = outlook.subsystem, outlook.n - outlook.m + 1
    if k > 25:
        return np.zeros(outlook.count)
    counts, shares = _fatal_counts(subsystem), last_straws(subsystem).weights
    tails = outlook.tail(last_straws).reshape(outlook.count, len(counts), -1)[:, counts.index(k)]
    units = subsystem.units.good.min(initial=1.0) ** (outlook.n if subsystem.lanes else 1)
    larger_sets = (1 + 1e3 * _TINY) ** outlook.n
    return tails @ shares * (k * _reference_rate(subsystem.system) / _TINY**k * units / larger_sets * QUADRATURE)


def _all_shared_up(batch: Batch, moments: Moments) -> Array:
    parts = [batch.take(rows) for rows in pieces(len(batch), 30_000 // moments.situation.cases)]
    return np.hstack(
        [module_block(part, moments, np.zeros((len(part), len(batch.system.fixed)), dtype=bool)) for part in parts]
    )


class SummedOutages(SeriesBound):
    """Each module's outages count while the others are up, which they are at least as often as their worst options.

    Of the shared parts, only the state with all of them up is counted.
    """

    scale = "plain"

    def __init__(self, options: ModuleOptions) -> None:
        system, moments = options.system, Moments.of(options.system, grid := grid_for(options.batches))
        shares, all_up = (
            grid.shares,
            likely_states(system.fixed.shared, moments.situation.fixed, 10**6),
        )
        shares = shares * all_up[1][~all_up[0].any(axis=1)][0]
        blocks = [_all_shared_up(batch, moments) for batch in options.batches]
        blocks[0] = reduce(blocks_in_series, series_parts(system, moments), blocks[0])
        others_up = np.prod([block[0].min(axis=0) for block in blocks], axis=0)
        self.features = [(block[2] @ (shares * others_up))[:, None] * QUADRATURE for block in blocks]

    def lower_bound(self, summed: Array) -> Array:
        return summed[:, 0]

    def linear_bounds(self, low: Array, high: Array, is_goal: bool) -> LinearBounds:
        return LinearBounds(np.ones((1, 1)), np.zeros(1))


class OutagesOnStructure(SeriesBound):
    """The rate of the system in which each open module has the least chance to be down, and the fewest outages.

    A real module is down more often, and so may hide the outages of others. But each state of that best system still
    occurs at least in the share of the time in which no module is worse than there. The first features measure that.
    Of the shared parts, only the state with all of them up is counted.
    """

    scale = "plain"

    def __init__(self, options: ModuleOptions) -> None:
        system, moments = options.system, Moments.of(options.system, grid := grid_for(options.batches))
        self.diagram, shared = system.arrangement.diagram, system.fixed.shared
        shares = grid.shares * moments.situation.fixed.good[shared].prod(axis=0)
        self.shares, fixed = shares * QUADRATURE, fixed_blocks(system, moments)
        fixed[:, shared] = np.array([1.0, 0.0, 0.0])[:, None, None]
        self.fixed, self.features = list(fixed.swapaxes(0, 1)[:, :, None]), []
        for module, batch in enumerate(options.batches):
            up, down, rate = _all_shared_up(batch, moments)
            features = np.zeros((len(batch), 1 + 2 * len(options.batches), len(shares)))
            features[:, 1 + 2 * module] = np.minimum(Chance(up, down).hazard(), MOST_HAZARD)
            features[:, 0], features[:, 2 + 2 * module] = -features[:, 1 + 2 * module], rate
            self.features.append(features.reshape(len(batch), -1))

    def lower_bound(self, summed: Array) -> Array:
        summed = np.moveaxis(summed.reshape(-1, 1 + 2 * len(self.features), len(self.shares)), 1, 0)
        hazards, rates = np.maximum(summed[1::2], 0.0), np.maximum(summed[2::2], 0.0)
        modules = [np.array([*Chance.of_hazard(hazard), rate]) for hazard, rate in zip(hazards, rates, strict=True)]
        no_worse = np.exp(np.minimum(summed[0] + hazards.sum(axis=0), 0.0))
        return (self.diagram.evaluate([*modules, *self.fixed])[2] * no_worse) @ self.shares

    def linear_bounds(self, low: Array, high: Array, is_goal: bool) -> LinearBounds:
        return LinearBounds(np.zeros((0, len(low))), np.zeros(0))


def summed_over_tests(options: ModuleOptions) -> SeriesBound:
    """As `SummedOutages`, from the pooled times of a sawtooth."""
    system = options.system
    pooled = options.shared(cast(Sawtooth, bounded(availability.UP, system)).pooled)
    moments, all_up = Moments(pooled.situation, pooled.means[2].__getitem__, False), ~pooled.down.any(axis=1)
    weights = pooled.cuts.geometric_means(pooled.chances)[all_up] * pooled.cuts.shares
    figures, peaks = (
        [_all_shared_up(batch, moments)[2] @ weights.T for batch in options.batches],
        [each[:, all_up] for each in pooled.peaks()],
    )
    figures[0] += weights @ fixed_blocks(system, moments)[2, system.fixed.in_series].sum(axis=0)
    peaks[0] = peaks[0] + pooled.series_parts()[1]
    return SummedWhileUp(figures, peaks, [0 * each for each in peaks], np.zeros(all_up.sum()), plain=True)
