"""The system at times within the operating cycle: whether it is up, whether it serves, and what would take it down."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..evaluators.base import Array
from ..models.sources import is_timed
from ..problems.metrics.batch import Batch
from .demand import draw_demand
from .failover import meets_failover
from .groups import Member, groups_in, steps_of
from .parts import Parts, Reading, draw_parts, fixed_of, request, sampler_for, units_of
from .sampler import Plays

IsDown = Callable[[list[Array]], Array]
"""Takes which parts are bad, as in `Parts`, and says in which samples the system is down."""


def _spread_times(whole: Batch, rng: np.random.Generator, count: int) -> tuple[Array, Array]:
    """Times over the horizon, and their weights. Half are spread over the orders of magnitude, for early outages."""
    horizon = whole.system.spec.horizon or 0.0
    versions = [batch.subsystem.module.versions.rows[row] for batch in whole.modules for row in batch.members[:, 0]]
    rows = [*versions, *whole.system.fixed.table.rows]
    fastest = max((max(row.hazard_rate or 0.0, row.repair_rate or 0.0) for row in rows), default=0.0)

    # The logarithmic half reaches down to a tenth of the shortest mean time, or of the horizon.
    log_span = np.log(max(10 * horizon * fastest, 10.0))
    is_uniform = rng.random(count) < 0.5
    uniform = rng.random(count)
    logarithmic = np.exp(-log_span * rng.random(count))
    times = horizon * np.where(is_uniform, uniform, logarithmic)

    is_in_span = times > horizon * np.exp(-log_span)
    density = 0.5 + 0.5 * is_in_span * horizon / (np.maximum(times, 1e-300) * log_span)
    return times, 1 / density


def _fails(
    whole: Batch, rng: np.random.Generator, count: int, reading: Reading, scale: Array | float = 1.0
) -> tuple[Array, Array]:
    """The weights of so many requests, and which of them get no right answer in time."""
    sampler = sampler_for(whole, rng, count)
    timed = reading.everything and is_timed(whole.system)
    parts = draw_parts(whole, sampler, reading)
    demand = draw_demand(whole, sampler)
    outcome = request(whole, parts.bad, sampler if reading.runs else None, timed, demand=demand)
    misses = outcome.misses(whole.system.spec.deadline if timed else None)
    if reading.everything:
        misses = misses | meets_failover(whole, sampler, demand)
    return sampler.weights * scale, misses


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


def _fatal_shocks(whole: Batch, members: list[Member], parts: Parts, is_down: IsDown) -> Array:
    """For each sample: the rate of the shocks to one common-cause group after which the system is down."""
    places = [1 + 2 * member.module for member in members]
    rates = [parts.rates[place][member.slots][0] for place, member in zip(places, members, strict=True)]
    levels = np.array(rates) * [[member.beta] for member in members]
    below, covers = steps_of(levels)

    total = np.zeros(levels.shape[1])
    for rate, taken in zip(levels - below, covers, strict=True):
        afterwards = list(parts.bad)
        for place, member, is_taken in zip(places, members, taken, strict=True):
            afterwards[place] = afterwards[place] | (member.slots[:, None] & is_taken)
        total += rate * is_down(afterwards)
    return total


def fatal_flow(whole: Batch, parts: Parts, is_down: IsDown) -> Array:
    """For each sample: the rate of the failures that take the system from up to down. Every one is tried."""
    bad, rates = parts

    # For each group of `Parts`: the row of each copy, and each row's share of common cause.
    groups = [(fixed_of(whole), np.zeros(len(whole.system.fixed)))]
    for batch in whole.modules:
        groups.append((batch.members[:, 0], batch.subsystem.betas["versions"]))
        groups.append((units_of(batch), batch.subsystem.betas["hardware"]))

    def is_fatal(group: int, failing: Array) -> Array:
        afterwards = list(bad)
        afterwards[group] = bad[group] | failing[:, None]
        return is_down(afterwards)

    total = np.zeros(bad[0].shape[1])
    tied = set()  # each row whose shocks are those of its common-cause group, by its place in `Parts`
    for members in groups_in(whole):
        total += _fatal_shocks(whole, members, parts, is_down)
        tied |= {(1 + 2 * member.module, member.row) for member in members}
    for group, (rows, betas) in enumerate(groups):
        is_up = ~bad[group]
        flows = rates[group] * is_up
        for slot, row in enumerate(rows):
            alone = np.arange(len(rows)) == slot
            total += (1 - betas[row]) * flows[slot] * is_fatal(group, alone)
        for row in {row for row in rows.tolist() if betas[row] and (group, row) not in tied}:
            copies = rows == row
            mean_rate = flows[copies].sum(axis=0) / np.maximum(is_up[copies].sum(axis=0), 1)
            total += betas[row] * mean_rate * is_fatal(group, copies)
    return total * ~is_down(bad)


def play_outage_rate(whole: Batch, rng: np.random.Generator, count: int) -> Plays:
    times, scale = _spread_times(whole, rng, count)
    sampler = sampler_for(whole, rng, count)
    parts = draw_parts(whole, sampler, Reading(times))
    demand = draw_demand(whole, sampler)
    flow = fatal_flow(whole, parts, lambda bad: request(whole, bad, demand=demand).failed)
    return {"outage_rate": (sampler.weights * scale, flow)}
