"""Failover joined to the bounds of service.

If a request fails with F by all other sources, then with the interruption s it fails with

    either(F, 1 − e⁻ˢ),

which rises with both. So a bound of F and one of s give a bound. That within a module is here, and those over several
are in the two files beside this one. A further copy can raise s, so none of them is decisive: an option with a lower F
cannot stand in for another.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...evaluators.base import Array
from ...problems.metrics.bound import (
    ROUNDING,
    Bound,
    Outlook,
    Unfinished,
    either,
)
from ...problems.system import System
from ..parts.table import fixed_parts_of, versions_of
from ..system.decisions import decision_of
from .failover_in_series import WithFailover
from .failover_on_structure import counted_failovers, discounted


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


def with_failover(bound: Bound, system: System) -> Bound:
    """The bound of service, from that without failover. MILP's cuts would leave failover out, so they go."""
    # A module's own figure counts a shared part's failover even where another module, and so the system, goes down.
    shares_failover = fixed_parts_of(system).interruptions[system.fixed.shared].any()
    bound = replace(bound, cut=None, limits_each_module=bound.limits_each_module and not shares_failover)
    if bound.in_module:
        bound = replace(bound, in_module=partial(_in_module, bound.in_module))
    if bound.on_structure:
        return replace(bound, in_series=counted_failovers, on_structure=partial(discounted, bound.on_structure))
    if bound.in_series:
        return replace(bound, in_series=partial(WithFailover, bound.in_series))
    return bound
