"""The bound of the rate of spurious trips.

A module trips at least whenever the copies that are chosen already trip it, while no further copy is tripped. So

    rate ≥ rate of the chosen copies under the vote m × (least chance that a copy is calm)^free slots.

A further copy of the same group is likely tripped just when the chosen ones are, so with groups there is no bound.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...evaluators.base import Array
from ...problems.metrics.bound import Outlook, Unfinished
from ..parts.table import versions_of
from ..system.decisions import decision_of


def _trips_so_far(nodes: Unfinished) -> Array:
    chosen = replace(nodes.batch, designs=nodes.batch.designs.copy())
    chosen.columns.votes[:] = nodes.m
    calm, _ = versions_of(chosen.subsystem).trips
    return decision_of(chosen.subsystem).trip_rate(chosen) * calm.good.min() ** nodes.free_slots


def least_trips(outlook: Outlook) -> Array:
    """For each node."""
    if len(outlook.subsystem.own_groups):
        return np.zeros(outlook.count)
    return outlook.of_chosen(_trips_so_far)
