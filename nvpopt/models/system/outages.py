"""Modules and systems as *blocks* of three figures: the chances to be up and down, and the rate of outages."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

import numpy as np

from ...evaluators.base import Array
from ...evaluators.copies import Copies, outage_frequency, vote_of
from ...evaluators.diagram import difference
from ...evaluators.vote import INDEPENDENT
from ...problems.metrics.batch import Batch, slots
from ...problems.system import System
from ..bounds.structure import blocks_in
from ..metrics import availability
from ..parts.curve_book import Grid, curve_numbers, fixed_numbers
from .fixed_states import Lost, States, lost_with, over_states
from .scenario import Situation, copies_of, lane_units, live_units, versions_of


class Moments(NamedTuple):
    """The parts' chances to be up at some times, and the rates at which they then fail."""

    situation: Situation
    hazards: Callable[[Array], Array]
    fixed_failures: bool = True
    """Whether the outages count that begin with a part on which rows depend."""

    @classmethod
    def of(cls, system: System, grid: Grid) -> Moments:
        return cls(availability.UP.on(system, grid)[0], grid.hazards)


def blocks_in_series(first: Array, second: Array) -> Array:
    """Blocks are triples: up, down, and the rate of outages. One's failure counts only while the other is up."""
    return np.array(
        [first[0] * second[0], first[1] + first[0] * second[1], first[2] * second[0] + first[0] * second[2]]
    )


def _voting(copies: Copies, members: Array, m: int, alone_rate: Array, shock_rate: Array) -> Array:
    return np.array(
        [*vote_of(copies, m, INDEPENDENT), outage_frequency(copies, members[..., None], m, alone_rate, shock_rate)]
    )


def _pool(batch: Batch, moments: Moments, lost: Lost | None) -> Array:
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
        copies = copies_of(subsystem.units.take((members, None)), betas, members, None, moments.situation)
        block[:, rows] = _voting(copies, members, 1, (rates * (1 - betas))[..., None], (rates * betas)[..., None])
    return block


def _module(batch: Batch, moments: Moments, lost: Lost | None) -> Array:
    subsystem, lanes = batch.subsystem, lane_units(batch, moments.situation, lost) if batch.subsystem.lanes else None
    if lanes:
        unit = batch.columns.hardware.argmax(axis=1)[:, None]
        unit_rates, unit_betas = (
            np.nan_to_num(subsystem.column("hardware", "failure_rate"))[unit],
            subsystem.betas["hardware"][unit],
        )

    def group(rows: Array, members: Array, m: int) -> Array:
        copies, betas = (
            versions_of(batch, moments.situation, lost, rows, members),
            subsystem.betas["versions"][members, None],
        )
        numbers = curve_numbers(subsystem, members, batch.columns.maintenance[rows, members])
        rates = moments.hazards(numbers)
        if not lanes:
            return _voting(copies, members, m, rates * (1 - betas), rates * betas)
        copies = copies._replace(alone=copies.alone.both(lanes[0].take(rows)))
        return _voting(copies, members, m, rates * (1 - betas) + (unit_rates * (1 - unit_betas))[rows], rates * betas)

    block = batch.per_shape(3, group, moments.situation.cases)
    if lanes:
        return blocks_in_series(block, np.array([*lanes[1], lanes[1].good * unit_rates * unit_betas]))
    return blocks_in_series(block, _pool(batch, moments, lost)) if subsystem.module.hardware else block


def _with_fixed_failures(states: States, block: Array, moments: Moments) -> Array:
    """A fixed part's failure is an outage where the system is up with it and down without it."""
    system = states.batch.system
    for part in np.flatnonzero(states.steps.any(axis=0) & moments.fixed_failures):
        rows = np.flatnonzero(states.steps[:, part])
        critical = difference(block[:, rows], block[:, rows + states.steps[rows, part]])
        block[2, rows] += critical * moments.hazards(fixed_numbers(system)[[part]])
    return states.mean(block)


def module_block(batch: Batch, moments: Moments, down: Array | None) -> Array:
    def figures(states: States) -> Array:
        return _with_fixed_failures(
            states, _module(states.batch, moments, lost_with(states.batch, states.down)), moments
        )

    fixed = batch.system.fixed
    return over_states(batch, fixed.optional & (down is None or ~fixed.shared), moments.situation.fixed, down, figures)


def fixed_blocks(system: System, moments: Moments) -> Array:
    """3 × parts × times."""
    up, down = moments.situation.fixed
    return np.array([up, down, up * moments.hazards(fixed_numbers(system)) if len(up) else up])


def series_parts(system: System, moments: Moments) -> list[Array]:
    return list(fixed_blocks(system, moments)[:, system.fixed.in_series, None].swapaxes(0, 1))


def system_block(batch: Batch, moments: Moments) -> Array:
    def figures(states: States) -> Array:
        blocks = [module_block(module, moments, states.down) for module in states.batch.modules]
        if not system.has_structure:
            return _with_fixed_failures(states, reduce(blocks_in_series, blocks), moments)
        blocks = blocks_in(states, blocks, fixed_blocks(system, moments))
        return _with_fixed_failures(states, system.arrangement.diagram.evaluate(blocks), moments)

    system = batch.system
    if not (batch.whole and system.is_composite):
        block = module_block(batch, moments, None)
    else:
        block = over_states(batch, batch.system.fixed.shared, moments.situation.fixed, None, figures)
    return reduce(blocks_in_series, series_parts(batch.system, moments) if batch.whole else [], block)
