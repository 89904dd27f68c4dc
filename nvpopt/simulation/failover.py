"""Failovers, played out: whether a request arrives while a part's work is being taken over."""

from __future__ import annotations

from collections.abc import Iterator
from math import gamma

import numpy as np

from ..evaluators.base import Array
from ..problems.metrics.batch import Batch
from ..study.schema.spec import Fixed, Version
from .parts import fixed_of, request, units_of
from .sampler import FaultSampler


def _failure_rate(row: Version | Fixed) -> float:
    if row.weibull_shape and row.weibull_scale:
        return 1 / (row.weibull_scale * gamma(1 + 1 / row.weibull_shape))
    return (row.hazard_rate or 0.0) * (row.faults != 0)


def _parts_that_fail_over(whole: Batch) -> Iterator[tuple[int, int, float]]:
    """For each: its group and slot as in `Parts`, and how many of its failovers are under way for a request."""
    for slot, part in enumerate(fixed_of(whole).tolist()):
        row = whole.system.fixed.table.rows[part]
        if row.failover_time:
            yield 0, slot, _failure_rate(row) * row.failover_time
    for index, batch in enumerate(whole.modules):
        rows = [batch.subsystem.module.versions.rows[member] for member in batch.members[:, 0]]
        serving = [(slot, row) for slot, row in enumerate(rows) if row.failover_time]
        for slot, row in serving:
            yield 1 + 2 * index, slot, _failure_rate(row) * row.failover_time / len(serving)


def meets_failover(whole: Batch, sampler: FaultSampler, demand: Array | float) -> Array:
    """For each sample: some part has failed within its failover time, and the system can do without that part."""
    sizes = [len(fixed_of(whole))]
    for batch in whole.modules:
        sizes += [len(batch.members), len(units_of(batch))]

    parts = list(_parts_that_fail_over(whole))
    has_failed = sampler.faults([-np.expm1(-under_way) for _, _, under_way in parts], 1)
    is_met = np.zeros(sampler.count, dtype=bool)
    for (group, slot, _), of_part in zip(parts, has_failed, strict=True):
        bad = [np.zeros((size, sampler.count), dtype=bool) for size in sizes]
        bad[group][slot] = True
        is_met |= of_part & ~request(whole, bad, demand=demand).failed
    return is_met
