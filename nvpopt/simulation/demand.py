"""The demand in a simulation: which level each sample meets with, and whether the good copies can carry it."""

from __future__ import annotations

import numpy as np

from ..evaluators.base import TOLERANCE, Array
from ..problems.metrics.batch import Batch
from .sampler import FaultSampler


def highest_demand(batch: Batch) -> float:
    return max((row.level for row in batch.system.spec.demand_levels if row.probability), default=0.0)


def draw_demand(whole: Batch, sampler: FaultSampler) -> Array | float:
    """One level for each sample, which all modules see.

    A rare peak may hold most failures. So all levels are drawn equally often, and their probabilities join the weights.
    """
    stated = [row for row in whole.system.spec.demand_levels if row.probability]
    if len(stated) <= 1:
        return highest_demand(whole)
    levels = np.array([row.level for row in stated])
    probabilities = np.array([float(row.probability) for row in stated])
    drawn = sampler.rng.integers(len(stated), size=sampler.count)
    sampler.scale = sampler.scale * probabilities[drawn] * len(stated)
    return levels[drawn]


def falls_short(batch: Batch, is_good: Array, demand: Array | float) -> Array:
    """For each sample, from one module's versions × samples."""
    if not batch.subsystem.module.has_capacity:
        return np.zeros(is_good.shape[1], dtype=bool)
    working = batch.subsystem.capacities[batch.members[:, 0]] @ is_good
    return working < demand * (1 - TOLERANCE)


def failures_to_fail(batch: Batch) -> int:
    """How many versions it takes to bring a module down, at the least. The sampler aims for about so many."""
    n = len(batch.members)
    to_lose_vote = n - int(batch.columns.votes[0]) + 1
    if not batch.subsystem.module.has_capacity:
        return to_lose_vote

    # In the sample k, the k + 1 largest copies are bad.
    rank = np.argsort(np.argsort(-batch.subsystem.capacities[batch.members[:, 0]]))
    is_carried = ~falls_short(batch, rank[:, None] > np.arange(n), highest_demand(batch))
    return min(to_lose_vote, int(is_carried.sum()) + 1)
