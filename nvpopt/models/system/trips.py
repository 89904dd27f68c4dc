"""How often a vote trips without cause: once m copies have. That is an outage of the vote that n − m + 1 are *calm*."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...evaluators.base import Array, Chance
from ...evaluators.copies import outage_frequency, vote_of
from ...evaluators.vote import INDEPENDENT
from ...problems.metrics.batch import Batch
from ...problems.system import Subsystem
from ..parts.table import versions_of
from .group_states import BlockOf, Struck, outages_by_shocks, over_groups, ties_of, version_rates
from .scenario import Scenario


def _is_calm(subsystem: Subsystem, rows: Array, maintenance: Array) -> Chance:
    return versions_of(subsystem).trips[0].take((rows, None))


def _units_never_trip(subsystem: Subsystem) -> Chance:
    return Chance.of_failure(np.zeros(len(subsystem.module.hardware)))


_CALM = Scenario(_is_calm, _units_never_trip, fixed=Chance.of_failure(np.zeros((0, 1))))


def _rates(subsystem: Subsystem, rows: Array, maintenance: Array) -> Array:
    return versions_of(subsystem).trips[1][rows, None]


def _shock_rates(subsystem: Subsystem, rows: Array, maintenance: Array) -> Array:
    return (_rates(subsystem, rows, maintenance) * subsystem.betas["versions"][rows, None])[None]


def _stays_calm(batch: Batch, origin: Array, struck: Struck) -> Array:
    """2 × designs × 1: fewer than m copies are tripped, and at least m are."""

    def vote(designs: Array, members: Array, m: int) -> Chance:
        return vote_of(_CALM.version_copies(batch, struck[0], designs, members), len(members) - m + 1, INDEPENDENT)

    return batch.per_shape(2, vote, 1)


def _trips_by_single_rows(batch: Batch, origin: Array, struck: Struck) -> Array:
    """1 × designs × 1."""

    def frequency(designs: Array, members: Array, m: int) -> Array:
        n = len(members)
        if n < m:  # a bound asks about designs that are not finished
            return np.zeros((len(designs), 1))
        copies = _CALM.version_copies(batch, struck[0], designs, members)
        rates = version_rates(batch, _rates, struck[0], designs, members)
        return outage_frequency(copies, members[..., None], n - m + 1, *rates)

    return batch.per_shape(1, frequency, 1)


def _in_the_mean(block_of: BlockOf, batch: Batch, origin: Array, struck: Struck) -> Array:
    return over_groups(batch, ties_of(batch), _CALM, struck, block_of)


def trip_rate(batch: Batch) -> Array:
    """For each design of one module."""
    designs = np.arange(len(batch))
    ties = ties_of(batch) if len(batch.subsystem.own_groups) else []
    if not ties:
        return _trips_by_single_rows(batch, designs, [None])[0, :, 0]

    stays_calm = partial(_in_the_mean, _stays_calm)
    by_groups = outages_by_shocks(batch, ties, _shock_rates, None, stays_calm(batch, designs, [None]), stays_calm)
    by_single_rows = _in_the_mean(_trips_by_single_rows, batch, designs, [None])[0]
    return (by_single_rows + by_groups)[:, 0]
