"""One part's failures and repairs over the operating cycle, played out one after another."""

from __future__ import annotations

import numpy as np

from .. import clock
from ..evaluators.base import Array
from ..study.schema.spec import Fixed, Version
from .hidden import HiddenFailures

_FORGOTTEN = 40.0
_CYCLES = 200


def _caught(hazard: float, repair: float, left: Array) -> Array:
    """A version that has just come up fails within the time `left`, and is still in that repair at its end."""
    gap = np.abs(hazard - repair) * left
    spread = np.where(gap > 1e-12, -np.expm1(-gap) / np.maximum(gap, 1e-12), 1.0)
    return hazard * left * np.exp(-min(hazard, repair) * left) * spread


def _stages(row: Version | Fixed, maintenance: int) -> Array:
    """Faults × (the rate at which the fault shows, the rate at which it is repaired)."""
    has_outages = bool(row.hazard_rate) and row.repair_rate is not None
    repairs = np.arange(has_outages * (_CYCLES if row.faults is None else row.faults))[:, None]
    first = np.array([row.hazard_rate or 0.0, (1 if row.test_interval else maintenance) * (row.repair_rate or 0.0)])
    return first * np.array([row.hazard_factor, row.repair_factor]) ** repairs


def _is_up(stages: Array, times: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """Whether the version is up at each sample's time, in a history that is left to itself; and its hazard rate
    then."""
    up, hazard, samples, left = np.ones(len(times)), np.zeros(len(times)), np.arange(len(times)), times.copy()
    for rates in stages:
        if not rates[0] or not len(samples):
            break
        clock.check()
        with np.errstate(divide="ignore", over="ignore"):
            working, outage = rng.standard_exponential((2, len(samples))) / rates[:, None]
        up[samples[(working < left) & (left <= working + outage)]] = 0.0
        hazard[samples[left <= working]] = rates[0]
        left = left - working - outage
        samples, left = samples[left > 0], left[left > 0]
    return up, hazard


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


def history(
    row: Version | Fixed, maintenance: int, times: Array, rng: np.random.Generator
) -> tuple[Array, Array, Array]:
    """Unbiased estimates of the chances to be up and down at each sample's time, and the hazard rate while it is up."""
    stages, seen_at = _stages(row, maintenance), times
    if row.faults is None and len(stages):  # a part that fails for ever has forgotten its start after a few cycles
        seen_at = np.minimum(times, _FORGOTTEN / stages[0].sum())
    (up, hazard), down = _is_up(stages, seen_at, rng), _chance_down(stages, seen_at, rng)
    if not (row.hidden_rate and row.test_interval):
        return up, down, hazard
    hidden = HiddenFailures(row.hidden_rate, row.test_interval / maintenance, row.repair_rate, rng)
    return up * hidden.is_up(times), down + up * hidden.chance_down(times), hazard + row.hidden_rate
