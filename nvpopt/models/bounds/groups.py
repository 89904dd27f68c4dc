"""What the bounds make of groups that fail together.

A group makes redundancy worse and a series better, so no bound may take its rows as independent. But given the number
U that decides for the group, they are. So U is cut into a few *ranges*, each of which is one more case, and a row
counts as struck only in the ranges that its chance βu covers in whole. That only spares rows, so it fails no system.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...evaluators.base import Array, Chance, distinct_rows, pieces
from ...evaluators.groups import ranked
from ...problems.metrics.batch import Batch, slots
from ...problems.system import Subsystem, System
from ..parts.curve_book import curve_numbers
from ..system.fixed_states import Lost
from ..system.group_states import spared_rows, ties_of
from ..system.scenario import Scenario
from ..system.unlike_wear import ShocksByStretch
from .stretches import Stretches

KINK_MARGIN = 0.99
"""The smaller of two chances has a kink where they cross, and the grid of a bound has no edge there. Gauss's rule then
errs by at most about 0.5% of a panel's integral."""
_MOST_RANGES = 8
_RAREST = 1e-4
"""A row that is struck less than this share as often as the likeliest of its group may count as never struck."""
_ENTRIES_AT_ONCE = 100_000

StruckOptions = dict[Subsystem, Array]
"""For each module, rows × maintenance levels: the option counts as struck."""


def every_option(subsystem: Subsystem) -> tuple[Array, Array]:
    """Rows × maintenance levels: the row, and the level."""
    rows, levels = np.meshgrid(np.arange(len(subsystem.module.versions)), subsystem.space.levels, indexing="ij")
    return rows, levels


def _spared_options(subsystem: Subsystem, scenario: Scenario, group: int) -> Array:
    """2 × the options of one group × cases."""
    rows, levels = (grid[subsystem.groups == group].ravel() for grid in every_option(subsystem))
    if not len(rows):
        return np.zeros((2, 0, scenario.cases))
    return np.broadcast_to(spared_rows(scenario, subsystem, rows, levels), (2, len(rows), scenario.cases))


class Range(NamedTuple):
    """A range of one group's U, or one of each of several groups."""

    chance: Array
    """For each case."""
    struck: StruckOptions


def _thresholds(typical: Array, most: int) -> Array:
    """At most so many, falling. The options that reach each are struck together."""
    distinct = np.unique(typical[typical > 0])[::-1]
    if len(distinct) <= most:
        return distinct
    evenly = np.geomspace(distinct[0], max(distinct[-1], distinct[0] * _RAREST), most + 1)[1:]
    reaching = np.searchsorted(-distinct, -evenly * (1 - 1e-9), side="right")
    return distinct[np.unique(reaching) - 1]


def _one_shock_takes_all(
    shocks: ShocksByStretch, subsystems: Sequence[Subsystem], group: int, is_struck: Array
) -> Array:
    """The chance of that in a mission, for some options of a group. Where rates cross, it is less than any one's."""
    of_options = []
    for subsystem in subsystems:
        rows, _ = every_option(subsystem)
        of_options.append(shocks[subsystem][rows[subsystem.groups == group].ravel()])
    return Chance.of_hazard([np.vstack(of_options)[is_struck].min(axis=0).sum()]).bad


def _ranges_of(subsystems: Sequence[Subsystem], group: int, scenario: Scenario, most: int) -> list[Range]:
    """From the top, in which no row counts as struck, to the bottom. Their chances sum to 1."""
    by_module = [_spared_options(subsystem, scenario, group)[1] for subsystem in subsystems]
    struck_chances = np.vstack(by_module) * (KINK_MARGIN if scenario.cases > 1 else 1.0)
    typical = struck_chances.mean(axis=1)

    sets = [typical >= threshold for threshold in _thresholds(typical, most)]
    if scenario.crossing_shocks is None:
        cuts = [struck_chances[is_struck].min(axis=0) for is_struck in sets]
    else:
        cuts = [_one_shock_takes_all(scenario.crossing_shocks, subsystems, group, is_struck) for is_struck in sets]
    widths = -np.diff([np.ones(scenario.cases), *cuts, np.zeros(scenario.cases)], axis=0)

    ranges = []
    ends = np.cumsum([len(options) for options in by_module])[:-1]
    for width, is_struck in zip(widths, [np.zeros(len(typical), dtype=bool), *sets], strict=True):
        struck = _none_struck(subsystems)
        for subsystem, options in zip(subsystems, np.split(is_struck, ends), strict=True):
            struck[subsystem][subsystem.groups == group] = options.reshape(-1, len(subsystem.space.levels))
        ranges.append(Range(width, struck))
    return ranges


def _none_struck(subsystems: Sequence[Subsystem]) -> StruckOptions:
    shapes = {subsystem: (len(subsystem.groups), len(subsystem.space.levels)) for subsystem in subsystems}
    return {subsystem: np.zeros(shape, dtype=bool) for subsystem, shape in shapes.items()}


def group_ranges(subsystems: Sequence[Subsystem], groups: Array, scenario: Scenario, most: int) -> list[Range]:
    """At most so many joint ranges of these groups, the likeliest first. No groups have one, which is certain."""
    joint = [Range(np.ones(scenario.cases), _none_struck(subsystems))]
    for group in groups.tolist():
        range_count = min(max((most - 1) // len(groups), 1), _MOST_RANGES)
        pairs = [(first, second) for second in _ranges_of(subsystems, group, scenario, range_count) for first in joint]
        pairs.sort(key=lambda pair: -(pair[0].chance * pair[1].chance).mean())
        joint = []
        for first, second in pairs[:most]:
            struck = {subsystem: first.struck[subsystem] | second.struck[subsystem] for subsystem in subsystems}
            joint.append(Range(first.chance * second.chance, struck))
    return joint


def lost_in_range(batch: Batch, struck: StruckOptions | None) -> Lost | None:
    """What one module's designs lose in a range of the groups that modules share, or where none of those has struck."""
    subsystem = batch.subsystem
    is_shared = np.isin(subsystem.groups, batch.system.shared_groups)
    if not is_shared.any():
        return None
    versions, maintenance, units, _ = batch.columns
    lost = np.zeros_like(versions)
    if struck is not None:
        levels = np.searchsorted(subsystem.space.levels, maintenance)
        lost = versions * struck[subsystem][np.arange(len(is_shared)), levels]
    return Lost(lost, np.zeros_like(units), (versions > 0) & is_shared)


def no_shared_shock(system: System, scenario: Scenario) -> Array:
    """For each case: the chance that no group which modules share has struck any row on offer."""
    chance = np.ones(scenario.cases)
    for group in system.shared_groups.tolist():
        spared = np.vstack([_spared_options(subsystem, scenario, group)[0] for subsystem in system.subsystems])
        chance = chance * spared.min(axis=0)
    return chance


def _with_margin(batch: Batch, tie: Array, spared: Chance) -> Chance:
    return Chance(spared.good + (1 - KINK_MARGIN) * spared.bad, KINK_MARGIN * spared.bad)


def with_kink_margin(scenario: Scenario) -> Scenario:
    """The scenario for a mean over its times. The margin is on the shocks of groups alone, since the rest is smooth."""
    return replace(scenario, round_tie=_with_margin)


def _copies_and_rank(batch: Batch, tie: Array) -> tuple[Array, Array]:
    """For designs with a tie in one module: slots × designs, the row of each copy in it; and how many lose the vote."""
    versions, _, _, votes = batch.columns
    tied_copies = np.zeros_like(versions)
    slot, design = np.nonzero(tie >= 0)
    tied_copies[design, tie[slot, design]] = versions[design, tie[slot, design]]
    return slots(tied_copies), versions.sum(axis=1) - votes + 1


class PooledTies:
    """A `Scenario.round_tie` for sets of like times, in one module.

    The geometric mean of the smaller of two chances is below the smaller of their geometric means. So it is taken from
    the curves themselves, and for just one event: so many copies are struck that the vote is lost or, if the group has
    fewer, all of them. Then all rows may as well count as struck. Otherwise only the times count at which none is.
    """

    def __init__(self, on_grid: Scenario, sets: Stretches) -> None:
        self.on_grid = on_grid
        self.sets = sets
        self._logs: dict[Subsystem, Array] = {}

    def _log_chances(self, subsystem: Subsystem) -> Array:
        """Options × times: the logarithm of the chance to be struck. A last row of −∞ is for empty slots."""
        if subsystem not in self._logs:
            rows, levels = (grid.ravel() for grid in every_option(subsystem))
            chances = spared_rows(self.on_grid, subsystem, rows, levels)[1]
            with np.errstate(divide="ignore"):
                self._logs[subsystem] = np.log(np.vstack([chances, np.zeros(self.on_grid.cases)]))
        return self._logs[subsystem]

    def __call__(self, batch: Batch, tie: Array, spared: Chance) -> Chance:
        tied = np.flatnonzero(tie[0] >= 0)
        if not len(tied):
            return spared
        designs = batch.take(tied)
        copies, fatal = _copies_and_rank(designs, tie[:, tied])
        rank = np.minimum(fatal, (copies >= 0).sum(axis=0))
        levels = batch.subsystem.space.levels
        level = np.searchsorted(levels, designs.columns.maintenance[np.arange(len(tied)), copies])
        options = np.where(copies >= 0, copies * len(levels) + level, -1)

        logs = self._log_chances(batch.subsystem)
        examples, example_of = distinct_rows(np.vstack([options + 1, rank]).T)
        means = np.empty((len(examples), len(self.sets.shares)))
        for piece in pieces(len(examples), _ENTRIES_AT_ONCE // logs.shape[1]):
            some = examples[piece]
            means[piece] = self.sets.means(ranked(logs[options[:, some]], rank[some]))

        struck = np.zeros(spared.bad.shape[1:])
        struck[tied] = np.exp(means[example_of]) * KINK_MARGIN
        is_filled = tie[..., None] >= 0
        return Chance(np.where(is_filled, spared.good.prod(axis=0), 1.0), struck * is_filled)


def fatal_shock_rates(batch: Batch, least_hazards: Array) -> Array:
    """For each design of one module: at least so often a shock to a group of its own loses the vote.

    `least_hazards` has an entry for each curve.
    """
    subsystem = batch.subsystem
    rates = np.zeros(len(batch))
    for tie in ties_of(batch, [lost_in_range(batch, None)]):
        copies, fatal = _copies_and_rank(batch, tie)
        slot, design = np.nonzero(copies >= 0)
        rows = copies[slot, design]
        levels = np.zeros((max(len(copies), fatal.max()), len(batch), 1))
        hazards = least_hazards[curve_numbers(subsystem, rows, batch.columns.maintenance[design, rows])]
        levels[slot, design, 0] = hazards * subsystem.betas["versions"][rows]
        rates += ranked(levels, fatal)[:, 0]
    return rates
