"""One task, played out: on shared hardware, and on lanes that have been failing since the mission began."""

from __future__ import annotations

import numpy as np

from ...evaluators.base import TOLERANCE, Array
from ...problems.batch import Batch
from .dice import Dice, Plays


def units_of(batch: Batch) -> Array:
    """The hardware row of each unit."""
    return np.repeat(np.arange(batch.hardware.shape[1]), batch.hardware[0])


def _wrong(dice: Dice, batch: Batch, unit_fault: float, present: Array, index: int) -> Array:
    """Versions × samples: wrong through a fault of its own, of its own unit, or of a pair of which both are present."""
    part, members = batch._part, batch.members[:, 0]
    n, enough = len(members), len(members) - int(batch.votes[0]) + 1
    own = dice.faults([*part.versions.bad[members], *[unit_fault] * (n if unit_fault else 0)], enough, index)
    wrong = own.reshape(-1, n, dice.count).any(axis=0)
    if part.shared.related.pair and n > 1:
        pairs = np.transpose(np.triu_indices(n, 1))
        struck = dice.faults([part.shared.related.pair] * len(pairs), (enough + 1) // 2, index)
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


def play_task(system: Batch, rng: np.random.Generator, count: int, timed: bool) -> Plays:
    dice, related = Dice(rng, count, len(system.modules)), system._model.shared.related
    failed, clock = np.zeros(count, dtype=bool), np.zeros(count)
    for index, batch in enumerate(system.modules):
        part, members, m, units = batch._part, batch.members[:, 0], int(batch.votes[0]), units_of(batch)
        own = float(part.units.bad[units[0]]) if part.lanes else 0.0
        wrong = _wrong(dice, batch, own, np.ones((len(members), 1), dtype=bool), index)
        failed |= (~wrong).sum(axis=0) < m
        failed |= dice.faults([related.all, related.voter * (len(members) > 1)], 1, index).any(axis=0)
        if len(units) and not part.lanes:
            up = ~dice.faults(part.units.bad[units], len(units), index)
            failed |= ~up.any(axis=0)
            if timed:
                speed = np.where(up.any(axis=0), part.column("hardware", "speed")[units] @ up, 1.0)
                clock += _duration(part.column("versions", "complexity")[members], wrong, m, speed)
    weights = dice.weights
    plays = {"unreliability": (weights, failed)}
    if timed:
        late = clock >= (system._model.spec.deadline or np.inf) * (1 - TOLERANCE)
        plays |= {"deadline_unreliability": (weights, failed | late), "expected_time": (weights * ~failed, clock)}
    return plays


def _lanes_at(batch: Batch, rng: np.random.Generator, count: int, t: float) -> tuple[Array, Array]:
    dice, part, members, unit = Dice(rng, count), batch._part, batch.members[:, 0], units_of(batch)[0]
    lanes, related, n, samples = part.spec.lanes, part.shared.related, len(members), np.arange(count)
    assert lanes is not None
    rate = float(np.nan_to_num(part.column("hardware", "failure_rate")[unit]))
    broken = dice.faults([-np.expm1(-rate * t)] * n, n // 2 + 1)
    uncovered = dice.faults([float(1 - lanes.coverage) * (t > 0)] * n, 1)
    working, failed = np.ones((n, count), dtype=bool), np.zeros(count, dtype=bool)
    worst_first = np.argsort(-part.versions.bad[members], kind="stable")
    for lane in np.argsort(rng.random((n, count)), axis=0):  # lanes of one kind break in any order alike
        hit = broken[lane, samples] & working[lane, samples]
        failed |= hit & uncovered[lane, samples]
        working[lane[hit], samples[hit]] = False
        even = hit & (working.sum(axis=0) % 2 == 0)
        working[worst_first[working[worst_first].argmax(axis=0)][even], samples[even]] = False
    wrong = _wrong(dice, batch, float(part.column("hardware", "transient_probability")[unit]), working, 0)
    left = working.sum(axis=0)
    everyone, voter = dice.faults([related.all, related.voter], 1)
    failed |= (2 * (working & ~wrong).sum(axis=0) <= left) | (voter & (left > 1))
    return dice.weights, failed | (everyone & ((left > 1) | lanes.related_in_simplex))


def play_lanes(batch: Batch, rng: np.random.Generator, count: int) -> Plays:
    return {
        "initial_unacceptable_probability": _lanes_at(batch, rng, count, 0.0),
        "final_unacceptable_probability": _lanes_at(batch, rng, count, batch._part.shared.mission_time),
    }
