"""A mission with no repair, played out: parts fail for good one after another, and the survivors go on running.

A mission has far too many runs to play each. So the failures are drawn first, and then many runs are played in each
state that the survivors were in. That gives the state's chance of a failed run, with an error that joins the result's.
"""

from __future__ import annotations

from math import ceil
from typing import NamedTuple

import numpy as np

from .. import clock
from ..evaluators.base import Array, distinct_rows
from ..models.parts.table import fixed_parts_of
from ..models.sources import is_timed
from ..models.system.mission import runs_can_fail
from ..problems.metrics.batch import Batch
from ..study.schema.spec import Fixed, Version
from .demand import failures_to_fail
from .groups import groups_in, steps_of
from .parts import Reading, draw_absent, draw_parts, enough_fixed, fixed_of, request, sampler_for, units_of
from .runs import worst_working
from .sampler import FaultSampler, Plays
from .wear import WearingPart

_RUNS_PER_MISSION = 2
_FEWEST_RUNS = 200
"""The states share so many runs for each mission, and none gets fewer than the second number."""

_RUNS_AT_ONCE = 100_000
_SLICES_WITH_WEAR = 500
"""The rates of a group may cross. Within each of so many slices of the mission they count as constant."""


def _mortality(row: Version | Fixed, length: float) -> float:
    """The rate at which a part fails for good, where nothing is repaired.

    With wear it is the mean over the mission. No run can fail then, so it does not matter when the part does.
    """
    rate = (row.hazard_rate or 0.0) * (row.faults != 0) + (row.hidden_rate or 0.0)
    if row.weibull_shape and row.weibull_scale:
        part = WearingPart(row.weibull_shape, row.weibull_scale, overhaul_interval=None)
        rate += float(part.failures_by(np.array(length))) / length
    return rate


def _failure_times(sampler: FaultSampler, exposures: Array, enough: int, module: int) -> Array:
    """Parts × samples, in missions. ∞ if the part lasts."""
    chances = -np.expm1(-exposures)
    fails = sampler.faults(chances, enough, module)
    # The time of a part that fails within the mission follows from a uniform level below its chance to do so.
    levels = sampler.rng.random((len(chances), sampler.count)) * chances[:, None]
    times = -np.log1p(-levels) / np.maximum(exposures, 1e-300)[:, None]
    return np.where(fails, times, np.inf)


def _row_times(
    sampler: FaultSampler, rows: Array, exposures: Array, betas: Array, enough: int, module: int
) -> tuple[Array, Array]:
    """For each copy: when it fails alone, and when its whole row does."""
    alone = _failure_times(sampler, (exposures * (1 - betas))[rows], enough, module)
    distinct, row_of_copy = np.unique(rows, return_inverse=True)
    together = _failure_times(sampler, (exposures * betas)[distinct], 1, module)
    return alone, together[row_of_copy]


def _group_times(whole: Batch, sampler: FaultSampler) -> dict[tuple[int, int], Array]:
    """By module and row: when the first shock to its common-cause group comes that is strong enough to take it."""
    length = whole.system.mission_time
    struck_at = {}
    for members in groups_in(whole):
        rows = [whole.modules[member.module].subsystem.module.versions.rows[member.row] for member in members]
        slices = _SLICES_WITH_WEAR if any(row.weibull_shape for row in rows) else 1
        ends = np.arange(1, slices + 1) / slices * length
        exposures = np.diff([[end * _mortality(row, end) for end in ends] for row in rows], prepend=0.0)
        levels = exposures * [[member.beta] for member in members]  # members × slices
        below, covers = steps_of(levels)

        # The steps that take the same members are one kind of shock, in whichever slice they lie.
        takes = covers.swapaxes(1, 2).reshape(-1, len(members))
        kinds, kind_of_step = distinct_rows(takes)
        times = _failure_times(sampler, np.bincount(kind_of_step, (levels - below).ravel()), 1, members[0].module)
        for place, member in enumerate(members):
            struck_at[member.module, member.row] = times[takes[kinds, place]].min(axis=0)
    return struck_at


def _retirements(batch: Batch, sampler: FaultSampler, faults: Array, module: int) -> tuple[Array, Array]:
    """When each lane leaves the vote, and when a fault that is not covered ends it all."""
    lanes = batch.system.spec.lanes
    assert lanes is not None
    uncovered = sampler.faults([float(1 - lanes.coverage)] * len(faults), 1, module)
    failure_probabilities = np.nan_to_num(batch.subsystem.versions.bad)[batch.members[:, 0]]
    worst_first = np.argsort(failure_probabilities, kind="stable")[::-1]

    samples = np.arange(sampler.count)
    leaves_at = np.full(faults.shape, np.inf)
    ends_at = np.full(sampler.count, np.inf)
    for lane in np.argsort(faults, axis=0):  # each sample's faults in the order of their times
        now = faults[lane, samples]
        hit = np.isfinite(now) & np.isinf(leaves_at[lane, samples])
        ends_at = np.where(hit & uncovered[lane, samples], np.minimum(ends_at, now), ends_at)
        leaves_at[lane[hit], samples[hit]] = now[hit]

        working = np.isinf(leaves_at)
        is_even = hit & (working.sum(axis=0) % 2 == 0) & working.any(axis=0)
        leaves_at[worst_working(working, worst_first)[is_even], samples[is_even]] = now[is_even]
    return leaves_at, ends_at


class _Fates(NamedTuple):
    """Parts × samples: when each fails, grouped as in `Parts`; and for each module, when each lane is retired."""

    failures: list[Array]
    retirements: list[Array]


def _fates(whole: Batch, sampler: FaultSampler) -> _Fates:
    fixed, parts, length = whole.system.fixed, fixed_of(whole), whole.system.mission_time
    rates = np.array([_mortality(row, length) for row in fixed.table.rows])
    absent = sampler.faults(fixed_parts_of(whole.system).present.bad[parts], enough_fixed(whole))
    fates = _Fates([np.where(absent, 0.0, _failure_times(sampler, rates[parts] * length, enough_fixed(whole), 0))], [])
    struck_at = _group_times(whole, sampler)
    for index, batch in enumerate(whole.modules):
        subsystem = batch.subsystem
        members = batch.members[:, 0]
        to_lose_vote = failures_to_fail(batch)
        exposures = length * np.array([_mortality(row, length) for row in subsystem.module.versions.rows])
        alone, together = _row_times(sampler, members, exposures, subsystem.betas["versions"], to_lose_vote, index)
        for slot, row in enumerate(members.tolist()):
            together[slot] = struck_at.get((index, row), together[slot])
        is_absent = draw_absent(batch, sampler, to_lose_vote, index)
        fates.failures.append(np.where(is_absent, 0.0, np.minimum(alone, together)))

        units = units_of(batch)
        exposures = length * np.array([row.failure_rate or 0.0 for row in subsystem.module.hardware.rows])
        alone, together = _row_times(sampler, units, exposures, subsystem.betas["hardware"], len(units), index)
        if subsystem.lanes:
            # A covered fault only retires its lane. One that is not covered counts as a failure of every unit.
            leaves_at, alone = _retirements(batch, sampler, alone, index)
            fates.retirements.append(leaves_at)
        fates.failures.append(np.minimum(alone, together))
    return fates


def _grouped(fates: _Fates, gone: Array) -> tuple[list[Array], list[Array]]:
    """Split the rows of `gone` as those of `fates` are: the failed parts by group, and the retired lanes by module."""
    sizes = [len(group) for group in (*fates.failures, *fates.retirements)]
    groups = np.split(gone, np.cumsum(sizes)[:-1])
    return groups[: len(fates.failures)], groups[len(fates.failures) :]


class _Stays(NamedTuple):
    """The stretches of all missions between one failure and the next. The first three have an entry for each."""

    mission: Array
    length: Array
    state: Array
    states: Array
    """Parts × the distinct states: which are gone, in the order of `_Fates`."""


def _stays(fates: _Fates, missions: int) -> _Stays:
    times = np.vstack([*fates.failures, *fates.retirements])
    starts = np.vstack([np.zeros(missions), np.minimum(np.sort(times, axis=0), 1.0)])
    lengths = np.diff(starts, axis=0, append=1.0)
    step, mission = np.nonzero(lengths > 0)
    gone = times[:, mission] <= starts[step, mission]
    distinct, state = distinct_rows(gone.T.astype(np.int8))
    return _Stays(mission, lengths[step, mission], state, gone[:, distinct])


def _run_failures(
    whole: Batch, fates: _Fates, states: Array, runs: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """For each state, which is a column of `states`: the chance that a run fails, and the variance of that estimate."""
    clock.check()
    sampler = FaultSampler(rng, states.shape[1] * runs, len(whole.modules))
    dead, retired = _grouped(fates, np.repeat(states, runs, axis=1))
    wrong = draw_parts(whole, sampler, Reading(runs=True, everything=True, alive=True)).bad
    bad = [in_this_run | for_good for in_this_run, for_good in zip(wrong, dead, strict=True)]

    timed = is_timed(whole.system)
    outcome = request(whole, bad, sampler, timed, retired)
    weights = sampler.weights.reshape(-1, runs)
    failures = weights * outcome.misses(whole.system.spec.deadline if timed else None).reshape(-1, runs)

    # A weighted mean is biased, and a plain one can pass 1. Each is taken where it does no harm.
    plain_mean = failures.mean(axis=1)
    weighted_mean = failures.sum(axis=1) / weights.sum(axis=1)
    chance = np.where(weighted_mean > 0.5, weighted_mean, np.minimum(plain_mean, 1.0))
    variance = failures.var(axis=1) / runs * (weighted_mean < 1)
    return chance, variance


def play_attrition(whole: Batch, rng: np.random.Generator, count: int) -> Plays:
    """So many missions, each with its chance to be lost, given when its parts fail."""
    system = whole.system
    sampler = sampler_for(whole, rng, count)
    fates = _fates(whole, sampler)
    weights = sampler.weights

    stays = _stays(fates, count)
    dead, retired = _grouped(fates, stays.states)
    is_down = request(whole, dead, retired=retired).failed
    goes_down = np.bincount(stays.mission, is_down[stays.state], count) > 0
    if not runs_can_fail(system) or is_down.all():
        return {"mission_loss_probability": (weights, goes_down)}

    up_states = np.flatnonzero(~is_down)
    runs = max(_FEWEST_RUNS, _RUNS_PER_MISSION * count // len(up_states))
    chance = np.zeros(len(is_down))
    variance = np.zeros(len(is_down))
    for states in np.array_split(up_states, ceil(len(up_states) * runs / _RUNS_AT_ONCE)):
        chance[states], variance[states] = _run_failures(whole, fates, stays.states[:, states], runs, rng)

    # In each state, failed runs end the mission at a rate of their own.
    runs_per_mission = system.mission_time / (system.spec.run_period or np.inf)
    rates = -np.log1p(-np.minimum(chance, 1 - 1e-16)) * runs_per_mission
    rate_variances = variance * runs_per_mission**2

    # Noise in an exponent lowers the mean loss, by half of its variance. That is put back.
    stay_hazards = stays.length * rates[stays.state] + stays.length**2 * rate_variances[stays.state] / 2
    hazards = np.bincount(stays.mission, stay_hazards, count)
    lost = np.where(goes_down, 1.0, -np.expm1(-hazards))

    # All missions share the errors of those rates. Each counts by the slope of the mean loss in it.
    slopes = np.bincount(stays.state, (weights * (1 - lost))[stays.mission] * stays.length) / weights.sum()
    shared_error = float(np.sqrt(slopes**2 @ rate_variances))
    return {"mission_loss_probability": (weights, lost, shared_error)}
