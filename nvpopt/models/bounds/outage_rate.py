"""Lower bounds of the outage rate: within a module, in series, and on a structure.

The rate is no monotone function of the parts, since a system that is down has no outages. So each bound counts only
some of the outages, with the least chance that all else is up when they come.
"""

from __future__ import annotations

from typing import cast

import numpy as np

from ...evaluators.base import Array, Chance
from ...evaluators.rounding import TINY
from ...problems.metrics.batch import Batch
from ...problems.metrics.bound import QUADRATURE, Cases, LinearBounds, ModuleOptions, Outlook, SeriesBound
from ...problems.system import Subsystem, System, built_once
from ..parts.curve_book import curve_book, curve_numbers
from ..parts.grids import grid_for
from ..parts.table import units_of
from ..system.decisions import decision_of
from ..system.fixed_states import States
from ..system.outages import RATE, Outages
from ..system.questions import UP
from ..system.scenario import RatedScenario
from .common_outages import common_outages
from .groups import KINK_MARGIN, every_option, fatal_shock_rates, lost_in_range, no_shared_shock
from .module import betas_of_repeats, split_options
from .options import finite_hazard, in_cache
from .sawtooth import SawtoothBounds, SummedWhileUp, time_bounds

_SCALE = 1e-9
"""Makes the factors of `last_straws` so small that the tail of k bad versions holds hardly any larger sets."""
_MOST_ODDS = 1e3
"""A factor is cut at so many times the version's chance to be up, which limits what those larger sets add."""
_MOST_FATAL = 25
"""With more bad versions than this, the power of the scale could underflow."""


def _fatal_counts(subsystem: Subsystem) -> list[int]:
    """The numbers of bad versions that lose the votes on offer."""
    return sorted({architecture.n - architecture.m + 1 for architecture in subsystem.space.architectures})


def _reference_rate(system: System) -> float:
    """Any rate will do that keeps the factors small. This is the fastest."""
    return max(curve_book(system).fastest_rate, TINY)


@built_once
def last_straws(subsystem: Subsystem) -> Cases:
    """Cases whose tails bound the rate from below: one for each stretch, and each number k that loses a vote.

    An outage leaves k versions down, of which any may have been the last. So each set of k adds Π u · Σ f/u, where u is
    a version's chance to be down and f its flow of failures. By the inequality of arithmetic and geometric means

        Π u · Σ f/u ≥ k · Π u·(f/u)^(1/k),

    which has one factor for each version. Scaled down, that factor is handed to the solver as a chance to be bad.
    """
    system = subsystem.system
    stretches, grid = time_bounds(UP, system).cut_horizon(subsystem)
    scenario = UP.on(system, grid)[0]
    (up, down), spared = split_options(subsystem, scenario)  # rows × maintenance levels × times
    hazards = grid.hazards(curve_numbers(subsystem, *every_option(subsystem)))
    flow = up * (1 - betas_of_repeats(subsystem, scenario)) * hazards / _reference_rate(system)

    fatal_counts = _fatal_counts(subsystem)
    factors = []
    for k in fatal_counts:
        factor = np.minimum(down ** (1 - 1 / k) * flow ** (1 / k), up * _MOST_ODDS) * _SCALE
        factors.append(stretches.geometric_means(factor))
    versions = Chance(np.tile(stretches.geometric_means(up), len(fatal_counts)), np.concatenate(factors, axis=-1))

    # Only outages with no shock, and with all fixed parts up, are counted.
    no_shock = np.tile(stretches.geometric_means(spared.good), len(fatal_counts))
    fixed_up = scenario.fixed.good[system.fixed.in_series | subsystem.fixed_on_offer].prod(axis=0)
    weights = stretches.shares * stretches.geometric_means(fixed_up)
    return Cases(versions, weights, spared=Chance(no_shock, np.zeros_like(no_shock)))


def least_outages(outlook: Outlook) -> Array:
    """For each node. The two terms count outages that begin in different states, so they add."""
    decision = decision_of(outlook.subsystem)
    if not (decision.copies_are_independent and decision.is_plain_vote):
        return np.zeros(outlook.count)
    return _single_outages(outlook) + outlook.of_chosen(common_outages)


def _single_outages(outlook: Outlook) -> Array:
    """The outages that single versions cause, by `last_straws`, while the hardware is up."""
    subsystem = outlook.subsystem
    k = outlook.n - outlook.m + 1
    if k > _MOST_FATAL:
        return np.zeros(outlook.count)

    fatal_counts = _fatal_counts(subsystem)
    tails = outlook.tail(last_straws).reshape(outlook.count, len(fatal_counts), -1)[:, fatal_counts.index(k)]
    worst_unit = units_of(subsystem).present.good.min(initial=1.0)
    hardware_up = worst_unit ** (outlook.n if subsystem.lanes else 1)
    # The tail also holds the sets of more than k versions, which multiply it by at most this.
    larger_sets = (1 + _MOST_ODDS * _SCALE) ** outlook.n
    unscaled = k * _reference_rate(subsystem.system) / _SCALE**k
    return tails @ last_straws(subsystem).weights * (unscaled * hardware_up / larger_sets * QUADRATURE)


def _with_shared_parts_up(batch: Batch, outages: Outages) -> Array:
    """3 × options × times, for one module. No group that it shares has struck, and their shocks are left out."""
    blocks = []
    for piece in in_cache(batch, outages.scenario):
        none_down = np.zeros((len(piece), len(batch.system.fixed)), dtype=bool)
        blocks.append(outages.of_module(piece, none_down, lost_in_range(piece, None)))
    return np.hstack(blocks)


def _outages_and_shares(options: ModuleOptions) -> tuple[Outages, Array]:
    """The fold on a grid for all options; and each time's share of the horizon in which all shared parts are up."""
    grid = grid_for(options.batches)
    outages = Outages.on(options.system, grid)
    shared_up = outages.scenario.fixed.good[options.system.fixed.shared].prod(axis=0)
    if options.system.has_groups:
        shared_up = shared_up * no_shared_shock(options.system, outages.scenario) * KINK_MARGIN
    return outages, grid.shares * shared_up


class SummedOutages(SeriesBound):
    """In series: the rate ≥ Σ over modules of their mean rate × the least chance that all modules are up.

    A module's outage is the system's if the others are up, which they are at least as often as their worst options.
    Only the state with all shared parts up is counted. An option's one feature is its term of that sum, in the mean
    over the levels of demand.
    """

    scale = "plain"

    def __init__(self, options: ModuleOptions) -> None:
        outages, shares = _outages_and_shares(options)
        self.features = [np.zeros((len(batch), 1)) for batch in options.batches]
        for share_of_level, at_level in outages.at_each_level(options.system):
            blocks = [_with_shared_parts_up(batch, at_level) for batch in options.batches]
            blocks[0] = outages.with_series_parts(options.system, blocks[0])
            all_up = np.prod([up.min(axis=0) for up, _, _ in blocks], axis=0)
            for feature, block in zip(self.features, blocks, strict=True):
                feature[:, 0] += block[RATE] @ (shares * all_up) * share_of_level * QUADRATURE

    def lower_bound(self, summed: Array) -> Array:
        return summed[:, 0]

    def linear_bounds(self, low: Array, high: Array, is_goal: bool) -> LinearBounds:
        return LinearBounds(np.ones((1, 1)), np.zeros(1))


class OutagesOnStructure(SeriesBound):
    """The rate ≥ that of the *best system* × the chance that no module is worse than there.

    In the best system each open module has the least chance to be down, and the fewest outages. A real module is down
    more often, and so may hide the outages of others. But by a coupling argument each state of the best system still
    occurs whenever no module is worse, which has the chance e^−(real hazards − least hazards).

    For each time an option has these features: minus its hazard, which sums to the most that all can have; and, in
    its module's own two columns, its hazard and its rate. Only the state with all shared parts up is counted.
    """

    scale = "plain"

    def __init__(self, options: ModuleOptions) -> None:
        system = options.system
        outages, shares = _outages_and_shares(options)
        self.diagram = system.arrangement.diagram
        # Each time is there once for each level of demand.
        shares_of_levels, at_levels = zip(*outages.at_each_level(system), strict=True)
        self.shares = np.outer(shares_of_levels, shares).ravel() * QUADRATURE

        fixed = np.tile(outages.of_fixed_parts(system), len(at_levels))
        fixed[:, system.fixed.shared] = np.array([1.0, 0.0, 0.0])[:, None, None]
        self.fixed = list(fixed.swapaxes(0, 1)[:, :, None])

        self.features = []
        for module, batch in enumerate(options.batches):
            up, down, rate = np.concatenate([_with_shared_parts_up(batch, fold) for fold in at_levels], axis=2)
            hazard = finite_hazard(Chance(up, down))
            features = np.zeros((len(batch), 1 + 2 * len(options.batches), len(self.shares)))
            features[:, 0] = -hazard
            features[:, 1 + 2 * module] = hazard
            features[:, 2 + 2 * module] = rate
            self.features.append(features.reshape(len(batch), -1))

    def lower_bound(self, summed: Array) -> Array:
        columns = np.moveaxis(summed.reshape(-1, 1 + 2 * len(self.features), len(self.shares)), 1, 0)
        most_hazard = -columns[0]
        hazards = np.maximum(columns[1::2], 0.0)
        rates = np.maximum(columns[2::2], 0.0)

        modules = [np.array([*Chance.of_hazard(hazard), rate]) for hazard, rate in zip(hazards, rates, strict=True)]
        best_rate = self.diagram.evaluate([*modules, *self.fixed])[RATE]
        none_is_worse = np.exp(np.minimum(hazards.sum(axis=0) - most_hazard, 0.0))
        return (best_rate * none_is_worse) @ self.shares

    def linear_bounds(self, low: Array, high: Array, is_goal: bool) -> LinearBounds:
        return LinearBounds(np.zeros((0, len(low))), np.zeros(0))


class _OutagesOfCopies(Outages):
    """Leaves out those that a fixed part or a group begins. For a difference, geometric means give no bound."""

    def with_shocks(self, block: Array, *_: object, **__: object) -> Array:
        return block

    def mean(self, states: States, block: Array) -> Array:
        return states.mean(block)


def summed_over_tests(options: ModuleOptions) -> SeriesBound:
    """As `SummedOutages`, from the pooled times of a sawtooth."""
    system = options.system
    pooled = options.shared(cast(SawtoothBounds, time_bounds(UP, system)).pooled)
    outages = _OutagesOfCopies(RatedScenario(pooled.in_sets, pooled.hazards.__getitem__))
    all_up = pooled.states.is_calm
    no_shock = pooled.sets.geometric_means(no_shared_shock(system, pooled.on_grid))
    weights = pooled.states.chances[all_up] * pooled.sets.shares * no_shock

    rates = [np.zeros((len(batch), len(weights))) for batch in options.batches]
    for state, (_, at_level) in enumerate(outages.at_each_level(system)[: len(weights)]):
        for rate, batch in zip(rates, options.batches, strict=True):
            rate[:, state] = _with_shared_parts_up(batch, at_level)[RATE] @ weights[state]
    for rate, batch in zip(rates, options.batches, strict=True):
        rate += fatal_shock_rates(batch, pooled.least_hazards)[:, None] * weights.sum(axis=1)
    peaks = [module[:, all_up] for module in pooled.peaks()]

    # The fixed parts in series go with the first module.
    rates[0] += weights @ outages.of_fixed_parts(system)[RATE, system.fixed.in_series].sum(axis=0)
    peaks[0] = peaks[0] + pooled.series_parts()[1]
    never_down = [np.zeros_like(module) for module in peaks]
    return SummedWhileUp(rates, peaks, never_down, np.zeros(all_up.sum()), plain=True)
