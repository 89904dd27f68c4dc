"""Within one module: a lower bound on the rate of the outages in which one failure takes several copies.

A *common element* is a fixed part on which rows depend, or the shock of a row. If it takes c copies and k lose the
vote, then it makes a minimal cut set with any j = k − c of the other copies. While just that set is down, any of its
j + 1 members may have been the last:

    rate of the set  =  Σ over its members of f · Π over the others of u  ×  P(all else is up)

where u is a member's chance to be down and f its flow of failures. The mean of a product is at least the product of
the geometric means, so each factor counts with that over the horizon. Summed over all sets of j copies, Π u is an
elementary symmetric polynomial, and the rate follows it by the product rule. Two fixed parts that lose the vote only
together are one more cut set.

A free slot counts with the best open row. It must go under some fixed part if every open row has one, so the bound
takes the least over all ways to deal the free slots among the parts. It thus sees that seven copies in three zones put
three in one.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...evaluators.base import Array
from ...problems.metrics.bound import QUADRATURE, Unfinished
from ...problems.system import Subsystem, built_once
from ..parts.curve_book import curve_numbers, fixed_numbers
from ..parts.table import units_of
from ..system.questions import UP
from .groups import every_option
from .module import betas_of_repeats, split_options
from .sawtooth import time_bounds

_MOST_OTHERS = 2
"""A cut set with more copies beside its common element adds next to nothing."""


class _Elements(NamedTuple):
    """The common elements of a module: first its fixed parts, and then the shocks."""

    takes: Array
    """Rows × elements."""
    part_count: int
    copy_factors: Array
    """Rows × maintenance levels × (u, f)."""
    element_factors: Array
    """Elements × (u, f). A shock has the least of its row's maintenance levels."""
    copy_up: Array
    """For each row: a copy is up at least so often, short of the fixed parts."""
    fixed_up: float


@built_once
def _elements(subsystem: Subsystem) -> _Elements:
    system = subsystem.system
    stretches, grid = time_bounds(UP, system).cut_horizon(subsystem)
    scenario = UP.on(system, grid)[0]

    def geometric_mean(curves: Array) -> Array:
        return np.prod(stretches.geometric_means(curves) ** stretches.shares, axis=-1)

    def factors(down: Array, flow: Array) -> Array:
        return np.stack([geometric_mean(down), geometric_mean(flow)], axis=-1)

    alone, spared = split_options(subsystem, scenario)  # rows × maintenance levels × times
    hazards = grid.hazards(curve_numbers(subsystem, *every_option(subsystem)))
    betas = betas_of_repeats(subsystem, scenario)
    # A shock to a group is no row's own, and is left out.
    shocked = np.flatnonzero(betas.ravel() * ~np.isin(subsystem.groups, subsystem.own_groups))
    of_shocks = factors(spared.bad, spared.good * betas * hazards)[shocked].min(axis=1)

    # A part that the system or its hardware needs anyway is a cut set on its own, and so in none of these.
    depends = subsystem.depends
    is_needed_anyway = system.fixed.always | depends["hardware"].any(axis=0)
    parts = np.flatnonzero(depends["versions"].any(axis=0) & ~is_needed_anyway)
    of_parts = of_shocks[:0]
    if len(parts):
        part_up, part_down = scenario.fixed.take(parts)
        of_parts = factors(part_down, part_up * grid.hazards(fixed_numbers(system)[parts]))

    return _Elements(
        takes=np.hstack([depends["versions"][:, parts], np.arange(len(betas))[:, None] == shocked]),
        part_count=len(parts),
        copy_factors=factors(alone.bad, alone.good * (1 - betas) * hazards),
        element_factors=np.vstack([of_parts, of_shocks]),
        copy_up=geometric_mean(alone.good * spared.good).min(axis=1),
        fixed_up=float(geometric_mean(scenario.fixed.good[system.fixed.in_series | subsystem.fixed_on_offer]).prod()),
    )


def common_outages(nodes: Unfinished) -> Array:
    """For each node."""
    subsystem = nodes.batch.subsystem
    elements = _elements(subsystem)
    if not elements.takes.size:
        return np.zeros(len(nodes.batch))

    rates = _rates_by_further_copies(elements, nodes)
    parts = slice(elements.part_count)
    total = _least_deal(rates[:, :, parts], elements.takes[nodes.open_copies(), parts], nodes.free_slots)
    total = total + rates[0, :, elements.part_count :].sum(axis=1)
    total = total + _rates_of_two_parts(elements, nodes)

    worst_unit = units_of(subsystem).present.good.min(initial=1.0)
    hardware_up = worst_unit ** (nodes.n if subsystem.lanes else 1)
    copies_up = elements.copy_up[nodes.filled(elements.copy_up)].prod(axis=0)
    return total * copies_up * hardware_up * elements.fixed_up * QUADRATURE


def _rates_by_further_copies(elements: _Elements, nodes: Unfinished) -> Array:
    """x × nodes × elements: the least rate of an element's cut sets, if it takes at least x of the free slots."""
    batch, free_slots = nodes.batch, nodes.free_slots
    taken = batch.columns.versions @ elements.takes.astype(int)
    fatal_count = nodes.n - nodes.m + 1

    # j × nodes × elements, summed over the sets of j copies that the element spares: the chance that a set is down,
    # and the rate at which it goes down.
    down = np.zeros((_MOST_OTHERS + 1, *taken.shape))
    down[0] = 1.0
    flow = np.zeros_like(down)

    def add_copy(factors: Array, joins: Array) -> None:
        copy_down, copy_flow = joins * factors[..., :1], joins * factors[..., 1:]
        flow[1:] += flow[:-1] * copy_down + down[:-1] * copy_flow
        down[1:] += down[:-1] * copy_down

    for rows in batch.members:
        levels = np.searchsorted(batch.subsystem.space.levels, batch.columns.maintenance[np.arange(len(rows)), rows])
        add_copy(elements.copy_factors[rows, levels], joins=~elements.takes[rows] & (rows >= 0)[:, None])

    open_factors = elements.copy_factors[nodes.open_copies()]
    best_open = open_factors.min(axis=(0, 1)) if len(open_factors) else np.zeros(2)
    element_down, element_flow = elements.element_factors.T
    others = np.arange(_MOST_OTHERS + 1)[:, None, None]
    rates = np.full((free_slots.max(initial=0) + 1, *taken.shape), np.inf)
    # From all free slots under the element down to none. Each slot that it does not take joins the sets.
    for further in reversed(range(len(rates))):
        has_room = free_slots >= further
        add_copy(best_open, joins=(free_slots > further)[:, None])
        needed = np.maximum(fatal_count - taken - further, 0)
        by_others = element_flow * down + element_down * flow
        rate = np.sum(by_others * (needed == others), axis=0) * (taken + further > 0)
        rates[further, has_room] = rate[has_room]
    return np.minimum.accumulate(rates[::-1])[::-1]


def _rates_of_two_parts(elements: _Elements, nodes: Unfinished) -> Array:
    """For each node: the rate of the cut sets of two fixed parts that are minimal however the free slots are filled."""
    takes = elements.takes[:, : elements.part_count]
    first, second = np.triu_indices(elements.part_count, 1)
    counts = nodes.batch.columns.versions.astype(float)
    fatal_count = nodes.n - nodes.m + 1

    is_never_fatal_alone = counts @ takes + nodes.free_slots[:, None] < fatal_count
    is_fatal_together = counts @ (takes[:, first] | takes[:, second]) >= fatal_count
    is_cut_set = is_fatal_together & is_never_fatal_alone[:, first] & is_never_fatal_alone[:, second]
    down, flow = elements.element_factors.T
    return is_cut_set @ (down[first] * flow[second] + down[second] * flow[first])


def _least_deal(rates: Array, open_copies: Array, free_slots: Array) -> Array:
    """The least sum over the fixed parts, if each free slot goes under one. `open_copies` is copies × parts."""
    if not open_copies.size or not open_copies.any(axis=1).all():
        return rates[0].sum(axis=1)

    # Dynamic programming over the parts: the least sum with so many slots dealt.
    least = np.full(rates.shape[:2], np.inf)
    least[0] = 0.0
    for part, most_slots in enumerate(open_copies.sum(axis=0).tolist()):
        before, least = least, np.full_like(least, np.inf)
        for slots in range(min(most_slots + 1, len(least))):
            least[slots:] = np.minimum(least[slots:], before[: len(least) - slots] + rates[slots, :, part])
    return least[free_slots, np.arange(len(free_slots))]
