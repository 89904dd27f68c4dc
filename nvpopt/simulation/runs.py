"""One task, played out: on shared hardware, and on lanes that have been failing since the mission began."""

from __future__ import annotations

import numpy as np

from ..evaluators.base import TOLERANCE, Array
from ..problems.batch import Batch
from .sampler import FaultSampler, Plays


def units_of(batch: Batch) -> Array:
    """The hardware row of each unit."""
    return np.repeat(np.arange(batch.columns.hardware.shape[1]), batch.columns.hardware[0])


def _wrong(sampler: FaultSampler, batch: Batch, unit_fault: float, present: Array, index: int) -> Array:
    """Versions × samples: wrong through a fault of its own, of its own unit, or of a pair of which both are present."""
    subsystem, members = batch.subsystem, batch.members[:, 0]
    n, enough = len(members), len(members) - int(batch.columns.votes[0]) + 1
    own = sampler.faults([*subsystem.versions.bad[members], *[unit_fault] * (n if unit_fault else 0)], enough, index)
    wrong = own.reshape(-1, n, sampler.count).any(axis=0)
    if subsystem.system.related.pair and n > 1:
        pairs = np.transpose(np.triu_indices(n, 1))
        struck = sampler.faults([subsystem.system.related.pair] * len(pairs), (enough + 1) // 2, index)
        for pair, active in zip(pairs, struck, strict=True):
            wrong[pair] |= active & present[pair].all(axis=0)
    return wrong


def _duration(complexity: Array, wrong: Array, m: int, speed: Array) -> Array:
    """The versions that still run share the speed equally. The clock stops at the m-th right answer."""
    left, clock = complexity.copy(), np.zeros(wrong.shape[1])
    right, running = np.zeros(wrong.shape[1], dtype=int), list(range(len(complexity)))
    while running:
        first = min(running, key=left.__getitem__)
        clock += (right < m) * left[first] * len(running) / speed
        left[running] -= left[first]
        running.remove(first)
        right += ~wrong[first]
    return clock


def play_task(whole: Batch, rng: np.random.Generator, count: int, timed: bool) -> Plays:
    sampler, related = FaultSampler(rng, count, len(whole.modules)), whole.system.related
    failed, clock = np.zeros(count, dtype=bool), np.zeros(count)
    for index, batch in enumerate(whole.modules):
        subsystem, members, m, units = (
            batch.subsystem,
            batch.members[:, 0],
            int(batch.columns.votes[0]),
            units_of(batch),
        )
        own = float(subsystem.units.bad[units[0]]) if subsystem.lanes else 0.0
        wrong = _wrong(sampler, batch, own, np.ones((len(members), 1), dtype=bool), index)
        failed |= (~wrong).sum(axis=0) < m
        failed |= sampler.faults([related.all, related.voter * (len(members) > 1)], 1, index).any(axis=0)
        if len(units) and not subsystem.lanes:
            up = ~sampler.faults(subsystem.units.bad[units], len(units), index)
            failed |= ~up.any(axis=0)
            if timed:
                speed = np.where(up.any(axis=0), subsystem.column("hardware", "speed")[units] @ up, 1.0)
                clock += _duration(subsystem.column("versions", "complexity")[members], wrong, m, speed)
    weights = sampler.weights
    plays = {"unreliability": (weights, failed)}
    if timed:
        late = clock >= (whole.system.spec.deadline or np.inf) * (1 - TOLERANCE)
        plays |= {"deadline_unreliability": (weights, failed | late), "expected_time": (weights * ~failed, clock)}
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
    wrong = _wrong(sampler, batch, float(subsystem.column("hardware", "transient_probability")[unit]), working, 0)
    left = working.sum(axis=0)
    everyone, voter = sampler.faults([related.all, related.voter], 1)
    failed |= (2 * (working & ~wrong).sum(axis=0) <= left) | (voter & (left > 1))
    return sampler.weights, failed | (everyone & ((left > 1) | lanes.related_in_simplex))


def play_lanes(batch: Batch, rng: np.random.Generator, count: int) -> Plays:
    return {
        "initial_unacceptable_probability": _lanes_at(batch, rng, count, 0.0),
        "final_unacceptable_probability": _lanes_at(batch, rng, count, batch.subsystem.system.mission_time),
    }
