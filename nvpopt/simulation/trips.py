"""Trips without cause, in the long run: which copies are tripped, and which further trip would make the vote."""

from __future__ import annotations

import numpy as np

from ..evaluators.base import Array
from ..problems.metrics.batch import Batch
from .outages import fatal_flow
from .parts import Reading, draw_parts, sampler_for, tripping
from .sampler import FaultSampler, Plays


def _of_module(batch: Batch, rng: np.random.Generator, count: int) -> Array:
    def is_tripped(bad: list[Array]) -> Array:
        _, versions, _ = bad
        return versions.sum(axis=0) >= batch.columns.votes[0]

    sampler = sampler_for(batch, rng, count)
    parts = draw_parts(batch, sampler, Reading(trips=True))
    return sampler.weights * fatal_flow(batch, parts, is_tripped)


def _of_fixed_parts(whole: Batch, rng: np.random.Generator, count: int) -> Array:
    rows = [row for row in whole.system.fixed.table.rows if row.spurious_rate and whole.whole]
    if not rows:
        return np.zeros(count)
    _, chances, rates = np.transpose([tripping(row) for row in rows])
    sampler = FaultSampler(rng, count)
    is_calm = ~sampler.faults(chances, 1)
    return sampler.weights * (rates @ is_calm)


def play_trips(whole: Batch, rng: np.random.Generator, count: int) -> Plays:
    """The rates of the modules and of the fixed parts add, so each is played on its own."""
    rates = _of_fixed_parts(whole, rng, count)
    for batch in whole.modules:
        rates += _of_module(batch, rng, count)
    return {"spurious_trip_rate": (np.ones(count), rates)}
