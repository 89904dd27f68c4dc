"""A mission with no repair, played out: parts fail for good one after another, and the survivors go on running.

A mission has far too many runs to play each. So the failures are drawn first, and then many runs are played in each
state that the survivors were in. That gives the state's chance of a failed run, with an error that joins the result's.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .. import clock
from ..evaluators.base import Array, distinct_rows
from ..models.parts.table import fixed_parts_of
from ..models.sources import is_timed
from ..models.system.mission import runs_can_fail
from ..problems.metrics.batch import Batch
from ..study.schema.spec import Fixed, Version
from .parts import Reading, draw_parts, enough_fixed, fixed_of, request, sampler_for, units_of
from .sampler import FaultSampler, Plays

_RUNS_PER_MISSION = 2
_FEWEST_RUNS = 200


def _mortality(row: Version | Fixed) -> float:
    return (row.hazard_rate or 0.0) * (row.faults != 0) + (row.hidden_rate or 0.0)


def _failure_times(sampler: FaultSampler, exposures: Array, enough: int, module: int) -> Array:
    """Parts × samples, in missions. ∞ if the part lasts."""
    chances = -np.expm1(-exposures)
    fails, levels = sampler.faults(chances, enough, module), sampler.rng.random((len(chances), sampler.count))
    return np.where(fails, -np.log1p(-levels * chances[:, None]) / np.maximum(exposures, 1e-300)[:, None], np.inf)


def _row_times(
    sampler: FaultSampler, rows: Array, exposures: Array, betas: Array, enough: int, module: int
) -> tuple[Array, Array]:
    """For each copy: when it fails alone, and when its whole row does."""
    distinct, which = np.unique(rows, return_inverse=True)
    alone = _failure_times(sampler, (exposures * (1 - betas))[rows], enough, module)
    return alone, _failure_times(sampler, (exposures * betas)[distinct], 1, module)[which]


def _retirements(batch: Batch, sampler: FaultSampler, faults: Array, module: int) -> tuple[Array, Array]:
    """When each lane leaves the vote, and when a fault that is not covered ends it all."""
    lanes, samples, n = batch.system.spec.lanes, np.arange(sampler.count), len(faults)
    uncovered = sampler.faults([float(1 - lanes.coverage) if lanes else 0.0] * n, 1, module)
    worst_first = np.argsort(np.nan_to_num(batch.subsystem.versions.bad)[batch.members[:, 0]], kind="stable")[::-1]
    leaves, ends = np.full(faults.shape, np.inf), np.full(sampler.count, np.inf)
    for lane in np.argsort(faults, axis=0):
        now = faults[lane, samples]
        hit = np.isfinite(now) & np.isinf(leaves[lane, samples])
        ends = np.where(hit & uncovered[lane, samples], np.minimum(ends, now), ends)
        leaves[lane[hit], samples[hit]] = now[hit]
        working = np.isinf(leaves)
        even = hit & (working.sum(axis=0) % 2 == 0) & working.any(axis=0)
        leaves[worst_first[working[worst_first].argmax(axis=0)][even], samples[even]] = now[even]
    return leaves, ends


class _Fates(NamedTuple):
    """Parts × samples: when each fails, grouped as in `Parts`; and for each module, when each lane is retired."""

    failures: list[Array]
    retirements: list[Array]


def _fates(whole: Batch, sampler: FaultSampler) -> _Fates:
    fixed, parts, length = whole.system.fixed, fixed_of(whole), whole.system.mission_time
    rates = np.array([_mortality(row) for row in fixed.table.rows])
    absent = sampler.faults(fixed_parts_of(whole.system).present.bad[parts], enough_fixed(whole))
    fates = _Fates([np.where(absent, 0.0, _failure_times(sampler, rates[parts] * length, enough_fixed(whole), 0))], [])
    for index, batch in enumerate(whole.modules):
        subsystem, members, units = batch.subsystem, batch.members[:, 0], units_of(batch)
        enough, module = len(members) - int(batch.columns.votes[0]) + 1, subsystem.module
        rates = np.array([_mortality(row) for row in module.versions.rows])
        versions = _row_times(sampler, members, rates * length, subsystem.betas["versions"], enough, index)
        rates = np.array([row.failure_rate or 0.0 for row in module.hardware.rows])
        alone, together = _row_times(sampler, units, rates * length, subsystem.betas["hardware"], len(units), index)
        if subsystem.lanes:
            leaves, alone = _retirements(batch, sampler, alone, index)
            fates.retirements.append(leaves)
        fates.failures.extend([np.minimum(*versions), np.minimum(alone, together)])
    return fates


def _grouped(fates: _Fates, gone: Array) -> tuple[list[Array], list[Array]]:
    groups = np.split(gone, np.cumsum([len(each) for each in (*fates.failures, *fates.retirements)])[:-1])
    return groups[: len(fates.failures)], groups[len(fates.failures) :]


def _run_failures(
    whole: Batch, fates: _Fates, states: Array, runs: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """For each state, which is a column of `states`: the chance that a run fails, and the variance of that estimate."""
    clock.check()
    sampler, (dead, retired) = (
        FaultSampler(rng, states.shape[1] * runs, len(whole.modules)),
        _grouped(fates, np.repeat(states, runs, axis=1)),
    )
    drawn, timed = (
        draw_parts(whole, sampler, Reading(runs=True, everything=True, alive=True)).bad,
        is_timed(whole.system),
    )
    done = request(whole, [now | before for now, before in zip(drawn, dead, strict=True)], sampler, timed, retired)
    weights, failed = (
        sampler.weights.reshape(-1, runs),
        done.misses(whole.system.spec.deadline if timed else None).reshape(-1, runs),
    )
    # A weighted mean is biased, and a plain one can pass 1. Each is taken where it does no harm.
    plain, ratio = (weights * failed).mean(axis=1), (weights * failed).sum(axis=1) / weights.sum(axis=1)
    return np.where(ratio > 0.5, ratio, np.minimum(plain, 1.0)), (weights * failed).var(axis=1) / runs * (ratio < 1)


def play_attrition(whole: Batch, rng: np.random.Generator, count: int) -> Plays:
    sampler, system = sampler_for(whole, rng, count), whole.system
    fates, weights = _fates(whole, sampler), sampler.weights
    times = np.vstack([*fates.failures, *fates.retirements])
    starts = np.vstack([np.zeros(count), np.minimum(np.sort(times, axis=0), 1.0)])
    lengths = np.diff(starts, axis=0, append=1.0)
    step, sample = np.nonzero(lengths > 0)
    first, state = distinct_rows((gone := times[:, sample] <= starts[step, sample]).T.astype(np.int8))
    dead, retired = _grouped(fates, states := gone[:, first])
    is_down, spans = request(whole, dead, retired=retired).failed, lengths[step, sample]
    goes_down = np.bincount(sample, is_down[state], count) > 0
    if not runs_can_fail(system) or is_down.all():
        return {"mission_loss_probability": (weights, goes_down)}
    chance, variance, alive = np.zeros(len(first)), np.zeros(len(first)), np.flatnonzero(~is_down)
    runs = max(_FEWEST_RUNS, _RUNS_PER_MISSION * count // len(alive))
    for some in np.array_split(alive, -(-len(alive) * runs // 100_000)):
        chance[some], variance[some] = _run_failures(whole, fates, states[:, some], runs, rng)
    per_mission, chance = system.mission_time / (system.spec.run_period or np.inf), np.minimum(chance, 1 - 1e-16)
    hazards, spreads = -np.log1p(-chance) * per_mission, variance * per_mission**2
    # Noise in an exponent lowers the mean loss, by half of its variance. That is put back.
    exponents = np.bincount(sample, spans * hazards[state] + spans**2 * spreads[state] / 2, count)
    lost = np.where(goes_down, 1.0, -np.expm1(-exponents))
    slopes = np.bincount(state, (weights * (1 - lost))[sample] * spans) / weights.sum()
    return {"mission_loss_probability": (weights, lost, float(np.sqrt(slopes**2 @ spreads)))}
