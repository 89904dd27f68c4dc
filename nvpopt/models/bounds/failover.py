"""Failover joined to the bounds of service.

If a request fails with F by all other sources, then with the interruption s it fails with

    either(F, 1 − e⁻ˢ),

which rises with both. So a bound of F and one of s give a bound. The least s counts only the failures that a module
survives by itself, since the system then survives them too, and takes the level of demand at which those add least.
A further copy can raise s, so no bound here is decisive: an option with a lower F cannot stand in for another.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...evaluators.base import Array
from ...evaluators.rounding import TINY
from ...problems.metrics.bound import (
    ROUNDING,
    Bound,
    LinearBounds,
    ModuleOptions,
    Outlook,
    SeriesBound,
    StructureBound,
    Unfinished,
    either,
)
from ...problems.system import System
from ..parts.table import fixed_parts_of, versions_of
from ..system.decisions import decision_of
from ..system.failover import own_interruption
from ..system.scenario import all_parts_up
from .sawtooth import NoBound

_InSeries = Callable[[ModuleOptions], SeriesBound]


def _least_of_copies(nodes: Unfinished) -> Array:
    """Under a vote with a spare, s is the mean share of the copies that have a failover time.

    A mean moves towards whatever joins it. So it is least with none of the free slots in it, or with all of them at
    the least share on offer.
    """
    versions = versions_of(nodes.batch.subsystem)
    counts = nodes.batch.columns.versions
    total = counts @ versions.interruptions
    serving = counts @ versions.fails_over.astype(int)
    as_chosen = total / np.maximum(serving, 1)

    on_offer = nodes.open_copies()
    serving_on_offer = on_offer[versions.fails_over[on_offer]]
    if not len(serving_on_offer):
        return as_chosen
    least_share = versions.interruptions[serving_on_offer].min()
    if_all_serve = (total + nodes.free_slots * least_share) / np.maximum(serving + nodes.free_slots, 1)
    if len(serving_on_offer) == len(on_offer):
        return if_all_serve
    return np.minimum(as_chosen, if_all_serve)


def _in_module(by_other_sources: Callable[[Outlook], Any], outlook: Outlook) -> Array:
    failing = by_other_sources(outlook)
    if outlook.n == outlook.m or not decision_of(outlook.subsystem).is_plain_vote:
        return failing
    return either(failing, -np.expm1(-outlook.of_chosen(_least_of_copies)) * ROUNDING)


def _least_interruptions(options: ModuleOptions) -> list[Array]:
    """For each option of each module: what it adds to s at least, in any system that is up with all its parts up."""
    system = options.system
    # Another module may not survive the loss of a shared part.
    own_parts = system.fixed.optional & ~system.fixed.shared
    levels = [intact for _, intact in all_parts_up(system).at_each_level(system)]
    return [
        np.min([own_interruption(batch, intact, own_parts) for intact in levels], axis=0) * ROUNDING
        for batch in options.batches
    ]


def _most_interruption(options: ModuleOptions) -> float:
    """The most that those can sum to."""
    return float(sum(module.max(initial=0.0) for module in options.shared(_least_interruptions)))


class WithFailover(SeriesBound):
    """An option's last feature is its least interruption. The others are those of the bound of F."""

    def __init__(self, by_other_sources: _InSeries, options: ModuleOptions) -> None:
        self.others = by_other_sources(options)
        self.scale = "hazard" if self.others.scale == "hazard" else "share"
        interruptions = options.shared(_least_interruptions)
        self.features = [np.column_stack(pair) for pair in zip(self.others.features, interruptions, strict=True)]

    def lower_bound(self, summed: Array) -> Array:
        by_others = self.others.lower_bound(summed[:, :-1])
        if self.scale == "hazard":
            return by_others + summed[:, -1]
        return either(by_others, -np.expm1(-summed[:, -1]))

    def linear_bounds(self, low: Array, high: Array, is_goal: bool) -> LinearBounds:
        """Hazards add. A chance is F·e⁻ˢ + 1 − e⁻ˢ, where s is at most its highest, and 1 − e⁻ˢ is above its chord."""
        weights, offsets = self.others.linear_bounds(low[:-1], high[:-1], is_goal)
        ones = np.ones((len(weights), 1))
        if self.scale == "hazard":
            return LinearBounds(np.hstack([weights, ones]), offsets)

        least, most = low[-1], high[-1]
        width = max(most - least, TINY)
        slope = np.exp(-least) * -np.expm1(-width) / width
        intercept = -np.expm1(-least) - slope * least
        return LinearBounds(np.hstack([weights * np.exp(-most), ones * slope]), offsets * np.exp(-most) + intercept)


def _on_structure(
    by_other_sources: Callable[[ModuleOptions], StructureBound], options: ModuleOptions
) -> StructureBound:
    """The term F·e⁻ˢ, with s at its most. The features add 1 − e⁻ˢ to it."""
    bound = by_other_sources(options)
    return bound._replace(weights=bound.weights * np.exp(-_most_interruption(options)), decisive=False)


def with_failover(bound: Bound, system: System) -> Bound:
    """The bound of service, from that without failover. MILP's cuts would leave failover out, so they go."""
    # A module's own figure counts a shared part's failover even where another module, and so the system, goes down.
    shares_failover = fixed_parts_of(system).interruptions[system.fixed.shared].any()
    bound = replace(bound, cut=None, limits_each_module=bound.limits_each_module and not shares_failover)
    if bound.in_module:
        bound = replace(bound, in_module=partial(_in_module, bound.in_module))
    if bound.on_structure:
        only_failover = partial(WithFailover, NoBound)
        return replace(bound, in_series=only_failover, on_structure=partial(_on_structure, bound.on_structure))
    if bound.in_series:
        return replace(bound, in_series=partial(WithFailover, bound.in_series))
    return bound
