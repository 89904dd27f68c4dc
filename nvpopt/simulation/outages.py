"""The system at times within the operating cycle: whether it is up, whether it serves, and what would take it down."""

from __future__ import annotations

import numpy as np

from ..evaluators.base import Array
from ..models.sources import is_timed
from ..problems.metrics.batch import Batch
from .parts import Reading, draw_parts, fixed_of, request, sampler_for, units_of
from .sampler import Plays


def _spread_times(whole: Batch, rng: np.random.Generator, count: int) -> tuple[Array, Array]:
    """Times over the horizon, and their weights. Half are spread over the orders of magnitude, for early outages."""
    horizon = whole.system.spec.horizon or 0.0
    rows = [batch.subsystem.module.versions.rows[row] for batch in whole.modules for row in batch.members[:, 0]]
    fastest = max(
        max(row.hazard_rate or 0.0, row.repair_rate or 0.0) for row in [*rows, *whole.system.fixed.table.rows]
    )
    span = np.log(max(10 * horizon * fastest, 10.0))
    times = horizon * np.where(rng.random(count) < 0.5, rng.random(count), np.exp(-span * rng.random(count)))
    return times, 1 / (0.5 + 0.5 * (times > horizon * np.exp(-span)) * horizon / (np.maximum(times, 1e-300) * span))


def _fails(
    whole: Batch, rng: np.random.Generator, count: int, reading: Reading, scale: Array | float = 1.0
) -> tuple[Array, Array]:
    sampler, timed = sampler_for(whole, rng, count), reading.everything and is_timed(whole.system)
    done = request(whole, draw_parts(whole, sampler, reading).bad, sampler if reading.runs else None, timed)
    return sampler.weights * scale, done.misses(whole.system.spec.deadline if timed else None)


def play_outages(whole: Batch, rng: np.random.Generator, count: int, worst_time: float) -> Plays:
    """The minimum is checked at the time at which the evaluator finds it."""
    times, scale = _spread_times(whole, rng, count)
    return {
        "max_unavailability": _fails(whole, rng, count, Reading(np.full(count, worst_time))),
        "mean_unavailability": _fails(whole, rng, count, Reading(times), scale),
        "final_unavailability": _fails(whole, rng, count, Reading(np.full(count, whole.system.spec.horizon))),
    }


def play_service(whole: Batch, rng: np.random.Generator, count: int, worst_time: float | None) -> Plays:
    """With no worst time, nothing varies in time."""
    reading = Reading(runs=True, everything=True)
    if worst_time is None:
        return dict.fromkeys(("service_unreliability", "max_service_unreliability"), _fails(whole, rng, count, reading))
    times, scale = _spread_times(whole, rng, count)
    return {
        "service_unreliability": _fails(whole, rng, count, reading._replace(times=times), scale),
        "max_service_unreliability": _fails(whole, rng, count, reading._replace(times=np.full(count, worst_time))),
    }


def play_outage_rate(whole: Batch, rng: np.random.Generator, count: int) -> Plays:
    """In each sample in which the system is up, every failure that could come next is tried."""
    (times, scale), sampler = _spread_times(whole, rng, count), sampler_for(whole, rng, count)
    bad, rates = draw_parts(whole, sampler, Reading(times))
    groups = [(fixed_of(whole), np.zeros(len(whole.system.fixed)))]
    for batch in whole.modules:
        groups += [
            (batch.members[:, 0], batch.subsystem.betas["versions"]),
            (units_of(batch), batch.subsystem.betas["hardware"]),
        ]

    def fatal(group: int, failing: Array) -> Array:
        return request(whole, [*bad[:group], bad[group] | failing[:, None], *bad[group + 1 :]]).failed

    total = np.zeros(count)
    for group, (rows, betas) in enumerate(groups):
        flows = rates[group] * ~bad[group]
        for slot, row in enumerate(rows):
            total += (1 - betas[row]) * flows[slot] * fatal(group, np.arange(len(rows)) == slot)
        for row in {row for row in rows.tolist() if betas[row]}:
            mean_rate = flows[rows == row].sum(axis=0) / np.maximum((~bad[group][rows == row]).sum(axis=0), 1)
            total += betas[row] * mean_rate * fatal(group, rows == row)
    return {"outage_rate": (sampler.weights * scale, total * ~request(whole, bad).failed)}
