"""How often the system goes from up to down."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from ..evaluators.availability import mean_rate
from ..evaluators.base import Array, Chance, pieces
from ..evaluators.copies import Copies, outage_frequency, vote_of
from ..evaluators.diagram import difference
from ..evaluators.vote import INDEPENDENT
from ..problems.batch import Batch, slots
from ..problems.bound import MOST_HAZARD, QUADRATURE, Bound, Channels, ModuleOptions, Outlook, Rows, SeriesBound
from ..problems.definition import Condition, Definition, Model
from ..problems.metric import Metric
from ..problems.needs import Lack, all_or_none, lacking
from ..problems.system import Subsystem, System, built_once
from . import availability
from .courses import curve_numbers, curves_in, fixed_numbers, has_outages, level_for, on_grid, shares_of_horizon
from .fixed_states import Lost, States, likely_states, lost_with, over_states
from .floors import every_option, split_options
from .service import is_stated
from .situation import Situation, copies_of, lane_units, live_units, versions_of
from .structures import blocks_in

_OFTEN_DOWN = 0.01
_TINY = 1e-9


def _cautions(batch: Batch, optimised: bool) -> Iterator[str]:
    yield from availability.faults_caution(batch, optimised)
    if optimised and (down := float(availability.UP.summary(batch, extremes=False).mean.bad.max())) > _OFTEN_DOWN:
        yield (
            f"A design is down {down:.1%} of the time. A system that stays down has few outages, so outage_rate "
            "favours it. Add a requirement on availability."
        )


MODEL = Model(
    "outage rate",
    "An outage begins when a failure takes the system from up to down. Parts fail and are repaired as for "
    "availability.",
    effort=8,
    over_time=True,
    cautions=_cautions,
)


class Grid(NamedTuple):
    """The parts' chances to be up at the times of one level of the grid."""

    situation: Situation
    level: int

    @classmethod
    def of(cls, system: System, level: int) -> Grid:
        return cls(availability.when_up(system, on_grid(system, level))[0], level)


def _in_series(first: Array, second: Array) -> Array:
    """Blocks are triples: up, down, and the rate of outages. One's failure counts only while the other is up."""
    return np.array(
        [first[0] * second[0], first[1] + first[0] * second[1], first[2] * second[0] + first[0] * second[2]]
    )


def _voting(copies: Copies, members: Array, m: int, alone_rate: Array, shock_rate: Array) -> Array:
    return np.array(
        [*vote_of(copies, m, INDEPENDENT), outage_frequency(copies, members[..., None], m, alone_rate, shock_rate)]
    )


def _pool(batch: Batch, grid: Grid, lost: Lost | None) -> Array:
    """The shared units are a vote of one. They do not change over time."""
    subsystem, units, block = batch.subsystem, live_units(batch, lost), np.zeros((3, len(batch), 1))
    needed, sizes, every = batch.columns.hardware.any(axis=1), units.sum(axis=1), slots(units)
    block[0, ~needed] = block[1, needed] = 1.0
    for size in set(sizes.tolist()) - {0}:
        members = every[:size, rows := np.flatnonzero(sizes == size)]
        rates, betas = (
            np.nan_to_num(subsystem.column("hardware", "failure_rate"))[members],
            subsystem.betas["hardware"][members],
        )
        copies = copies_of(subsystem.units.take((members, None)), betas, members, None, grid.situation)
        block[:, rows] = _voting(copies, members, 1, (rates * (1 - betas))[..., None], (rates * betas)[..., None])
    return block


def _module(batch: Batch, grid: Grid, lost: Lost | None) -> Array:
    subsystem, lanes = batch.subsystem, lane_units(batch, grid.situation, lost) if batch.subsystem.lanes else None
    if lanes:
        unit = batch.columns.hardware.argmax(axis=1)[:, None]
        unit_rates, unit_betas = (
            np.nan_to_num(subsystem.column("hardware", "failure_rate"))[unit],
            subsystem.betas["hardware"][unit],
        )

    def group(rows: Array, members: Array, m: int) -> Array:
        copies, betas = (
            versions_of(batch, grid.situation, lost, rows, members),
            subsystem.betas["versions"][members, None],
        )
        numbers = curve_numbers(subsystem, members, batch.columns.maintenance[rows, members])
        rates = curves_in(batch.system).hazards(numbers, grid.level)
        if not lanes:
            return _voting(copies, members, m, rates * (1 - betas), rates * betas)
        copies = copies._replace(alone=copies.alone.both(lanes[0].take(rows)))
        return _voting(copies, members, m, rates * (1 - betas) + (unit_rates * (1 - unit_betas))[rows], rates * betas)

    block = batch.per_shape(3, group, grid.situation.cases)
    if lanes:
        return _in_series(block, np.array([*lanes[1], lanes[1].good * unit_rates * unit_betas]))
    return _in_series(block, _pool(batch, grid, lost)) if subsystem.module.hardware else block


def _with_fixed_failures(states: States, block: Array, grid: Grid) -> Array:
    """A fixed part's failure is an outage where the system is up with it and down without it."""
    system = states.batch.system
    for part in np.flatnonzero(states.steps.any(axis=0)):
        rows = np.flatnonzero(states.steps[:, part])
        critical = difference(block[:, rows], block[:, rows + states.steps[rows, part]])
        block[2, rows] += critical * curves_in(system).hazards(fixed_numbers(system)[[part]], grid.level)
    return states.mean(block)


def _given_shared(batch: Batch, grid: Grid, down: Array | None) -> Array:
    def figures(states: States) -> Array:
        return _with_fixed_failures(states, _module(states.batch, grid, lost_with(states.batch, states.down)), grid)

    fixed = batch.system.fixed
    return over_states(batch, fixed.optional & (down is None or ~fixed.shared), grid.situation.fixed, down, figures)


def _fixed_blocks(system: System, grid: Grid) -> Array:
    """3 × parts × times."""
    up, down = grid.situation.fixed
    return np.array([up, down, up * curves_in(system).hazards(fixed_numbers(system), grid.level) if len(up) else up])


def _series_parts(system: System, grid: Grid) -> list[Array]:
    return list(_fixed_blocks(system, grid)[:, system.fixed.in_series, None].swapaxes(0, 1))


def _block(batch: Batch, grid: Grid) -> Array:
    def figures(states: States) -> Array:
        blocks = [_given_shared(module, grid, states.down) for module in states.batch.modules]
        if not system.has_structure:
            return _with_fixed_failures(states, reduce(_in_series, blocks), grid)
        blocks = blocks_in(states, blocks, _fixed_blocks(system, grid))
        return _with_fixed_failures(states, system.arrangement.diagram.evaluate(blocks), grid)

    system = batch.system
    if not (batch.whole and system.is_composite):
        block = _given_shared(batch, grid, None)
    else:
        block = over_states(batch, batch.system.fixed.shared, grid.situation.fixed, None, figures)
    return reduce(_in_series, _series_parts(batch.system, grid) if batch.whole else [], block)


def outage_rate(batch: Batch) -> Array:
    def rate_of(designs: Array, level: int) -> Array:
        grid = Grid.of(batch.system, level)
        return np.concatenate(
            [
                _block(batch.take(designs[rows]), grid)[2]
                for rows in pieces(len(designs), 30_000 // grid.situation.cases)
            ]
        )

    return mean_rate(curves_in(batch.system), len(batch), rate_of)


def _fatal_counts(subsystem: Subsystem) -> list[int]:
    return sorted({block.n - block.m + 1 for block in subsystem.space.blocks})


@built_once
def _last_straws(subsystem: Subsystem) -> Channels:
    """Channels whose tails bound the rate from below, for each number k of bad versions that loses the vote.

    An outage leaves k versions down, of which any may have been the last. So it adds Π u · Σ f/u over each set of k,
    where u is a version's chance to be down and f its flow of failures. The sum is at least k times the geometric mean,
    which makes a product of one factor for each version: u·(f/u)^(1/k). Scaled by a tiny number, that is a chance of
    being bad in whose tail the sets of more than k vanish.
    """
    (cuts, level), system = availability.UP.cut_horizon(subsystem), subsystem.system
    situation = Grid.of(system, level).situation
    (up, down), spared = split_options(subsystem, situation)
    betas = (subsystem.betas["versions"] * (subsystem.space.software.high > 1))[:, None, None]
    flow = up * (1 - betas) * curves_in(system).hazards(curve_numbers(subsystem, *every_option(subsystem)), level)
    flow = flow / _reference_rate(system)
    bad = [np.minimum(down ** (1 - 1 / k) * flow ** (1 / k), up * 1e3) * _TINY for k in _fatal_counts(subsystem)]
    sides = [np.concatenate([cuts.geometric_means(each) for each in side], axis=-1) for side in ([up] * len(bad), bad)]
    no_shock = np.tile(cuts.geometric_means(spared.good), len(bad))
    fixed_up = cuts.geometric_means(
        situation.fixed.good[system.fixed.in_series | subsystem.fixed_on_offer].prod(axis=0)
    )
    return Channels(Chance(*sides), cuts.shares * fixed_up, spared=Chance(no_shock, 0 * no_shock))


@built_once
def _reference_rate(system: System) -> float:
    """Any rate will do that keeps the channels' chances small. This is the fastest."""
    return max(float(curves_in(system).versions[0][0][0]), 1e-300)


def _floor(outlook: Outlook) -> Array:
    """The outages that single versions cause while all fixed parts are up, and the units are."""
    subsystem, k = outlook.subsystem, outlook.n - outlook.m + 1
    if k > 25:
        return np.zeros(outlook.count)
    counts, shares = _fatal_counts(subsystem), _last_straws(subsystem).weights
    tails = outlook.tail(_last_straws).reshape(outlook.count, len(counts), -1)[:, counts.index(k)]
    units = subsystem.units.good.min(initial=1.0) ** (outlook.n if subsystem.lanes else 1)
    larger_sets = (1 + 1e3 * _TINY) ** outlook.n
    return tails @ shares * (k * _reference_rate(subsystem.system) / _TINY**k * units / larger_sets * QUADRATURE)


def _all_shared_up(batch: Batch, grid: Grid) -> Array:
    parts = [batch.take(rows) for rows in pieces(len(batch), 30_000 // grid.situation.cases)]
    return np.hstack(
        [_given_shared(part, grid, np.zeros((len(part), len(batch.system.fixed)), dtype=bool)) for part in parts]
    )


class SummedOutages(SeriesBound):
    """Each module's outages count while the others are up, which they are at least as often as their worst options.

    Of the shared parts, only the state with all of them up is counted.
    """

    scale = "plain"

    def __init__(self, options: ModuleOptions) -> None:
        system, grid = options.system, Grid.of(options.system, level := level_for(options))
        shares, all_up = (
            shares_of_horizon(system, level),
            likely_states(system.fixed.shared, grid.situation.fixed, 10**6),
        )
        shares = shares * all_up[1][~all_up[0].any(axis=1)][0]
        blocks = [_all_shared_up(batch, grid) for batch in options.batches]
        blocks[0] = reduce(_in_series, _series_parts(system, grid), blocks[0])
        others_up = np.prod([block[0].min(axis=0) for block in blocks], axis=0)
        self.features = [(block[2] @ (shares * others_up))[:, None] * QUADRATURE for block in blocks]

    def floor(self, summed: Array) -> Array:
        return summed[:, 0]

    def rows(self, low: Array, high: Array, is_goal: bool) -> Rows:
        return Rows(np.ones((1, 1)), np.zeros(1))


class OutagesOnStructure(SeriesBound):
    """The rate of the system in which each open module has the least chance to be down, and the fewest outages.

    A real module is down more often, and so may hide the outages of others. But each state of that best system still
    occurs at least in the share of the time in which no module is worse than there. The first features measure that.
    Of the shared parts, only the state with all of them up is counted.
    """

    scale = "plain"

    def __init__(self, options: ModuleOptions) -> None:
        system, grid = options.system, Grid.of(options.system, level := level_for(options))
        self.diagram, shared = system.arrangement.diagram, system.fixed.shared
        shares = shares_of_horizon(system, level) * grid.situation.fixed.good[shared].prod(axis=0)
        self.shares, fixed = shares * QUADRATURE, _fixed_blocks(system, grid)
        fixed[:, shared] = np.array([1.0, 0.0, 0.0])[:, None, None]
        self.fixed, self.features = list(fixed.swapaxes(0, 1)[:, :, None]), []
        for module, batch in enumerate(options.batches):
            up, down, rate = _all_shared_up(batch, grid)
            features = np.zeros((len(batch), 1 + 2 * len(options.batches), len(shares)))
            features[:, 1 + 2 * module] = np.minimum(Chance(up, down).hazard(), MOST_HAZARD)
            features[:, 0], features[:, 2 + 2 * module] = -features[:, 1 + 2 * module], rate
            self.features.append(features.reshape(len(batch), -1))

    def floor(self, summed: Array) -> Array:
        summed = np.moveaxis(summed.reshape(-1, 1 + 2 * len(self.features), len(self.shares)), 1, 0)
        hazards, rates = np.maximum(summed[1::2], 0.0), np.maximum(summed[2::2], 0.0)
        modules = [np.array([*Chance.of_hazard(hazard), rate]) for hazard, rate in zip(hazards, rates, strict=True)]
        no_worse = np.exp(np.minimum(summed[0] + hazards.sum(axis=0), 0.0))
        return (self.diagram.evaluate([*modules, *self.fixed])[2] * no_worse) @ self.shares

    def rows(self, low: Array, high: Array, is_goal: bool) -> Rows:
        return Rows(np.zeros((0, len(low))), np.zeros(0))


def _adapted(definition: Definition, system: System, whole: bool) -> Definition:
    return (
        replace(definition, bound=Bound(in_series=OutagesOnStructure)) if whole and system.has_structure else definition
    )


@built_once
def _has_rates(system: System) -> bool:
    tables = [system.fixed.table, *(module.versions for module in system.modules)]
    units = (
        row.failure_rate and "availability" in row.model_fields_set
        for module in system.modules
        for row in module.hardware.rows
    )
    return any(has_outages(row) for table in tables for row in table.rows) or any(units)


def _data(subsystem: Subsystem, whole: bool) -> Iterator[Lack]:
    versions, units = subsystem.module.versions, subsystem.module.hardware
    yield from all_or_none(versions, "mtbf or hazard_rate", [cell is None for cell in versions.cells("hazard_rate")])
    yield from availability.unrepaired(versions)
    yield from all_or_none(units, "availability or mttr", [not given for given in is_stated(units, "availability")])
    if subsystem.units.bad.any() or any(units.cells("failure_rate")):
        yield from lacking("hardware.failure_rate", subsystem)
    if not _has_rates(subsystem.system):
        yield Lack(None, "parts that fail and are repaired. Give them an mtbf and an mttr.")


DEFINITIONS = [
    Definition(
        Metric(
            "outage_rate",
            "how often the system goes from up to down, as a mean over the horizon",
            "rate",
            needs=("horizon",),
            across="joint",
        ),
        outage_rate,
        MODEL,
        Bound(floor=_floor, channels=(_last_straws,), in_series=SummedOutages),
        (Condition("rates of failure and repair", _data), availability.REPAIR_DATA),
        adapt=_adapted,
        nines=True,
        added_later=True,
    )
]
