"""One task, played out: on shared hardware, and on lanes that have been failing since the mission began."""

from __future__ import annotations

from decimal import Decimal

import numpy as np

from ..evaluators.base import Array
from ..problems.metrics.batch import Batch
from .demand import draw_demand
from .parts import Reading, draw_parts, request, sampler_for, stated_unavailability, units_of, with_pair_faults
from .sampler import FaultSampler, Plays


def play_task(whole: Batch, rng: np.random.Generator, count: int, timed: bool) -> Plays:
    """Whether each of so many tasks gets a right answer and, if `timed`, when."""
    sampler = sampler_for(whole, rng, count)
    parts = draw_parts(whole, sampler, Reading(runs=True))
    outcome = request(whole, parts.bad, sampler, timed, demand=draw_demand(whole, sampler))
    weights = sampler.weights
    plays: Plays = {"unreliability": (weights, outcome.failed)}
    if timed:
        plays["deadline_unreliability"] = weights, outcome.misses(whole.system.spec.deadline)
        plays["expected_time"] = weights * ~outcome.failed, outcome.duration
    return plays


def worst_working(working: Array, worst_first: Array) -> Array:
    """For each sample, the least reliable lane of those that are `working`, which is lanes × samples."""
    return worst_first[working[worst_first].argmax(axis=0)]


def _bad_versions(batch: Batch) -> Array:
    """For each lane: its version is down by its stated availability, or wrong."""
    members = batch.members[:, 0]
    absent = np.array([stated_unavailability(batch.subsystem.module.versions.rows[row]) for row in members])
    return absent + (1 - absent) * batch.subsystem.versions.bad[members]


def _surviving_lanes(batch: Batch, sampler: FaultSampler, coverage: Decimal | float, t: float) -> tuple[Array, Array]:
    """Lanes × samples: which still vote at the time t. And in which samples a fault was not covered."""
    n = len(batch.members)
    rate = float(np.nan_to_num(batch.subsystem.column("hardware", "failure_rate")[units_of(batch)[0]]))
    breaks = sampler.faults([-np.expm1(-rate * t)] * n, n // 2 + 1)
    uncovered = sampler.faults([float(1 - coverage) * (t > 0)] * n, 1)

    samples = np.arange(sampler.count)
    working = np.ones((n, sampler.count), dtype=bool)
    is_lost = np.zeros(sampler.count, dtype=bool)
    worst_first = np.argsort(-_bad_versions(batch), kind="stable")
    order = np.argsort(sampler.rng.random((n, sampler.count)), axis=0)  # lanes of one kind break in any order alike
    for lane in order:
        hit = breaks[lane, samples] & working[lane, samples]
        is_lost |= hit & uncovered[lane, samples]
        working[lane[hit], samples[hit]] = False
        leaves_even = hit & (working.sum(axis=0) % 2 == 0)
        working[worst_working(working, worst_first)[leaves_even], samples[leaves_even]] = False
    return working, is_lost


def _lanes_at(batch: Batch, rng: np.random.Generator, count: int, t: float) -> tuple[Array, Array]:
    """The weights of so many runs at the time t, and which of them have no acceptable result."""
    subsystem = batch.subsystem
    lanes = subsystem.spec.lanes
    assert lanes is not None
    sampler = FaultSampler(rng, count)
    working, is_lost = _surviving_lanes(batch, sampler, lanes.coverage, t)

    # A lane is wrong through its version, or through a transient fault of its unit.
    n = len(working)
    chances = list(_bad_versions(batch))
    transient = float(subsystem.column("hardware", "transient_probability")[units_of(batch)[0]])
    if transient:
        chances += [transient] * n
    wrong = np.any(sampler.faults(chances, n - n // 2).reshape(-1, n, count), axis=0)
    wrong = with_pair_faults(sampler, batch, wrong, working, 0)

    related = subsystem.system.related
    all_fail, voter_fails = sampler.faults([related.all, related.voter], 1)
    voting = working.sum(axis=0)
    has_voter = voting > 1
    lacks_majority = 2 * (working & ~wrong).sum(axis=0) <= voting
    related_fault = (voter_fails & has_voter) | (all_fail & (has_voter | lanes.related_in_simplex))
    return sampler.weights, is_lost | lacks_majority | related_fault


def play_lanes(batch: Batch, rng: np.random.Generator, count: int) -> Plays:
    """A run at the start of the mission, and one at its end."""
    return {
        "initial_unacceptable_probability": _lanes_at(batch, rng, count, 0.0),
        "final_unacceptable_probability": _lanes_at(batch, rng, count, batch.subsystem.system.mission_time),
    }
