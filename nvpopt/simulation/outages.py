"""Each version's failures and repairs over the operating cycle, played out one after another."""

from __future__ import annotations

import numpy as np

from .. import clock
from ..evaluators.base import Array
from ..problems.batch import Batch
from ..study.schema import Version
from .runs import units_of
from .sampler import FaultSampler, Plays


def _caught(hazard: float, repair: float, left: Array) -> Array:
    """A version that has just come up fails within the time `left`, and is still in that repair at its end."""
    gap = np.abs(hazard - repair) * left
    spread = np.where(gap > 1e-12, -np.expm1(-gap) / np.maximum(gap, 1e-12), 1.0)
    return hazard * left * np.exp(-min(hazard, repair) * left) * spread


def _stages(row: Version, maintenance: int) -> Array:
    """Faults × (the rate at which the fault shows, the rate at which it is repaired)."""
    repairs = np.arange(row.faults or 0)[:, None]
    first = np.array([row.hazard_rate or 0.0, maintenance * (row.repair_rate or 0.0)])
    return first * np.array([row.hazard_factor, row.repair_factor]) ** repairs


def _is_up(stages: Array, times: Array, rng: np.random.Generator) -> Array:
    """Whether the version is up at each sample's time, in a history that is left to itself."""
    up, samples, left = np.ones(len(times)), np.arange(len(times)), times.copy()
    for rates in stages:
        if not rates[0] or not len(samples):
            break
        clock.check()
        with np.errstate(divide="ignore", over="ignore"):
            working, outage = rng.standard_exponential((2, len(samples))) / rates[:, None]
        up[samples[(working < left) & (left <= working + outage)]] = 0.0
        left = left - working - outage
        samples, left = samples[left > 0], left[left > 0]
    return up


def _slowing(stages: Array, times: Array) -> Array:
    """For each time, what to take off every rate so that the last repair typically ends just then.

    It is 0 while faults are typically left. Later, only a history that has been unusually slow can still be down.
    """
    slowest = stages.min()
    if not slowest:
        return np.zeros(len(times))
    shares_kept = np.geomspace(1, 1e-4, 80)
    lifetimes = (1 / (stages.ravel() - slowest + slowest * shares_kept[:, None])).sum(axis=1)
    return slowest * (1 - np.interp(times, lifetimes, shares_kept))


def _chance_down(stages: Array, times: Array, rng: np.random.Generator) -> Array:
    """An unbiased estimate, for each sample, of the chance that the version is down at its time.

    An outage rarely covers the very time that is looked at, so each stretch of work adds the chance that its own does.
    The history is slowed down, and each stretch is made to end in time. The weight makes up for both.
    """
    down, weight = np.zeros(len(times)), np.ones(len(times))
    if not len(stages):
        return down
    samples, left, slowing = np.arange(len(times)), times.copy(), _slowing(stages, times)
    for hazard, repair in stages.tolist():
        clock.check()
        down[samples] += weight * _caught(hazard, repair, left)
        if not hazard or not repair or not len(samples):
            break
        for rate in (hazard, repair):
            slowed = rate - slowing[samples]
            in_time = -np.expm1(-slowed * left)
            length = np.minimum(-np.log1p(-in_time * rng.random(len(samples))) / slowed, left)
            weight, left = weight * in_time * rate / slowed * np.exp(-slowing[samples] * length), left - length
        going = weight > 1e-10 * down[samples]  # all later outages together add less than the weight, on average
        samples, left, weight = samples[going], left[going], weight[going]
    return down


def _down_at(whole: Batch, rng: np.random.Generator, times: Array, scale: Array | float = 1.0) -> tuple[Array, Array]:
    sampler, down = FaultSampler(rng, len(times), len(whole.modules)), np.zeros(len(times), dtype=bool)
    for index, batch in enumerate(whole.modules):
        subsystem, members, m, units = (
            batch.subsystem,
            batch.members[:, 0],
            int(batch.columns.votes[0]),
            units_of(batch),
        )
        rows, levels = subsystem.module.versions.rows, batch.columns.maintenance[0].tolist()
        stages = [_stages(rows[row], levels[row]) for row in members]
        up, out = (np.array([play(each, times, rng) for each in stages]) for play in (_is_up, _chance_down))
        sampler.scale *= (up + out).prod(axis=0)
        lost = sampler.faults(out / np.maximum(up + out, 1e-300), len(members) - m + 1, index)
        if subsystem.lanes:
            lost |= sampler.faults(subsystem.units.bad[units], len(members) - m + 1, index)
        elif len(units):
            down |= sampler.faults(subsystem.units.bad[units], len(units), index).all(axis=0)
        down |= (~lost).sum(axis=0) < m
    return sampler.weights * scale, down


def play_outages(whole: Batch, rng: np.random.Generator, count: int, worst_time: float) -> Plays:
    """The minimum is checked at the time at which the evaluator finds it."""
    horizon = whole.system.spec.horizon or 0.0
    rows = [batch.subsystem.module.versions.rows[row] for batch in whole.modules for row in batch.members[:, 0]]
    # Half of the times are spread over the orders of magnitude, since the outages may all come early.
    span = np.log(max(10 * horizon * max(max(row.hazard_rate, row.repair_rate) for row in rows), 10.0))
    times = horizon * np.where(rng.random(count) < 0.5, rng.random(count), np.exp(-span * rng.random(count)))
    density = 0.5 + 0.5 * (times > horizon * np.exp(-span)) * horizon / (np.maximum(times, 1e-300) * span)
    return {
        "max_unavailability": _down_at(whole, rng, np.full(count, worst_time)),
        "mean_unavailability": _down_at(whole, rng, times, 1 / density),
        "final_unavailability": _down_at(whole, rng, np.full(count, horizon)),
    }
