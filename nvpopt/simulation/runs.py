"""One task, played out: on shared hardware, and on lanes that have been failing since the mission began."""

from __future__ import annotations

import numpy as np

from ..evaluators.base import Array
from ..problems.metrics.batch import Batch
from .parts import Reading, draw_parts, request, sampler_for, units_of, with_pair_faults
from .sampler import FaultSampler, Plays


def play_task(whole: Batch, rng: np.random.Generator, count: int, timed: bool) -> Plays:
    sampler = sampler_for(whole, rng, count)
    done = request(whole, draw_parts(whole, sampler, Reading(runs=True)).bad, sampler, timed)
    weights = sampler.weights
    plays: Plays = {"unreliability": (weights, done.failed)}
    if timed:
        plays["deadline_unreliability"] = weights, done.misses(whole.system.spec.deadline)
        plays["expected_time"] = weights * ~done.failed, done.duration
    return plays


def _lanes_at(batch: Batch, rng: np.random.Generator, count: int, t: float) -> tuple[Array, Array]:
    sampler, subsystem, members, unit = (
        FaultSampler(rng, count),
        batch.subsystem,
        batch.members[:, 0],
        units_of(batch)[0],
    )
    lanes, related, n, samples = subsystem.spec.lanes, subsystem.system.related, len(members), np.arange(count)
    assert lanes is not None
    rate = float(np.nan_to_num(subsystem.column("hardware", "failure_rate")[unit]))
    broken = sampler.faults([-np.expm1(-rate * t)] * n, n // 2 + 1)
    uncovered = sampler.faults([float(1 - lanes.coverage) * (t > 0)] * n, 1)
    working, failed = np.ones((n, count), dtype=bool), np.zeros(count, dtype=bool)
    worst_first = np.argsort(-subsystem.versions.bad[members], kind="stable")
    for lane in np.argsort(rng.random((n, count)), axis=0):  # lanes of one kind break in any order alike
        hit = broken[lane, samples] & working[lane, samples]
        failed |= hit & uncovered[lane, samples]
        working[lane[hit], samples[hit]] = False
        even = hit & (working.sum(axis=0) % 2 == 0)
        working[worst_first[working[worst_first].argmax(axis=0)][even], samples[even]] = False
    transient = float(subsystem.column("hardware", "transient_probability")[unit])
    own = sampler.faults([*subsystem.versions.bad[members], *[transient] * (n if transient else 0)], n - n // 2)
    wrong = with_pair_faults(sampler, batch, np.any(own.reshape(-1, n, count), axis=0), working, 0)
    left = working.sum(axis=0)
    everyone, voter = sampler.faults([related.all, related.voter], 1)
    failed |= (2 * (working & ~wrong).sum(axis=0) <= left) | (voter & (left > 1))
    return sampler.weights, failed | (everyone & ((left > 1) | lanes.related_in_simplex))


def play_lanes(batch: Batch, rng: np.random.Generator, count: int) -> Plays:
    return {
        "initial_unacceptable_probability": _lanes_at(batch, rng, count, 0.0),
        "final_unacceptable_probability": _lanes_at(batch, rng, count, batch.subsystem.system.mission_time),
    }
