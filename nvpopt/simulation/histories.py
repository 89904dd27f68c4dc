"""One part's failures and repairs over the operating cycle, played out one after another."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from .. import clock
from ..evaluators.base import Array
from ..study.schema.spec import Fixed, Version
from .hidden import NEGLIGIBLE_WEIGHT, HiddenFailures
from .wear import WearingPart

_FORGOTTEN = 40.0
"""A part that fails for ever has forgotten its start after so many times 1/(λ + μ)."""

_CYCLES = 200
"""So many failures and repairs are far more than fit into that time."""


def _caught(hazard: float, repair: float, left: Array) -> Array:
    """A version that has just come up fails within the time `left`, and is still in that repair at its end.

    That is λ·(e^−λt − e^−μt)/(μ − λ), written so that it holds for equal rates too.
    """
    gap = np.abs(hazard - repair) * left
    mean_decay = np.where(gap > 1e-12, -np.expm1(-gap) / np.maximum(gap, 1e-12), 1.0)
    return hazard * left * np.exp(-min(hazard, repair) * left) * mean_decay


def _repair_rate(row: Version | Fixed, maintenance: int) -> float:
    """Maintenance speeds up the repairs, unless it buys more frequent tests or overhauls."""
    return (row.repair_rate or 0.0) * (1 if row.test_interval or row.overhaul_interval else maintenance)


def _overhaul_interval(row: Version | Fixed, maintenance: int) -> float | None:
    if row.overhaul_interval and not row.test_interval:
        return row.overhaul_interval / maintenance
    return row.overhaul_interval


def _hidden_failures(row: Version | Fixed, maintenance: int, rng: np.random.Generator) -> Iterator[HiddenFailures]:
    """From the greatest test to the least: each finds a part of what the one before it finds."""
    tests = [
        (_overhaul_interval(row, maintenance), 1),
        (row.test_interval and row.test_interval / maintenance, 1 if row.test_coverage is None else row.test_coverage),
        (row.partial_test_interval, row.partial_test_coverage or 0),
        (None, 0),
    ]
    intervals: list[float] = []
    for (interval, coverage), (_, next_coverage) in pairwise(tests):
        if interval:
            intervals = [*intervals, interval]
        if row.hidden_rate and coverage > next_coverage:
            yield HiddenFailures(row.hidden_rate * float(coverage - next_coverage), intervals, row.repair_rate, rng)


def _stages(row: Version | Fixed, maintenance: int) -> Array:
    """Faults × (the rate at which the fault shows, the rate at which it is repaired)."""
    if not row.hazard_rate or row.repair_rate is None:
        return np.zeros((0, 2))
    faults = _CYCLES if row.faults is None else row.faults
    first_rates = np.array([row.hazard_rate, _repair_rate(row, maintenance)])
    factors = np.array([row.hazard_factor, row.repair_factor])
    return first_rates * factors ** np.arange(faults)[:, None]


def _is_up(stages: Array, times: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """In a history that is left to itself: whether the version is up at each sample's time, and its rate then."""
    up = np.ones(len(times))
    hazard = np.zeros(len(times))
    samples = np.arange(len(times))
    left = times.copy()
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
    down = np.zeros(len(times))
    if not len(stages):
        return down
    slowing = _slowing(stages, times)
    samples = np.arange(len(times))
    left = times.copy()
    weight = np.ones(len(times))
    for hazard, repair in stages.tolist():
        clock.check()
        down[samples] += weight * _caught(hazard, repair, left)
        if not hazard or not repair or not len(samples):
            break

        for rate in (hazard, repair):
            slowed = rate - slowing[samples]
            ends_in_time = -np.expm1(-slowed * left)
            length = np.minimum(-np.log1p(-ends_in_time * rng.random(len(samples))) / slowed, left)
            weight = weight * ends_in_time * rate / slowed * np.exp(-slowing[samples] * length)
            left = left - length

        # All later outages together add less than the weight, on average.
        goes_on = weight > NEGLIGIBLE_WEIGHT * down[samples]
        samples, left, weight = samples[goes_on], left[goes_on], weight[goes_on]
    return down


def history(
    row: Version | Fixed, maintenance: int, times: Array, rng: np.random.Generator
) -> tuple[Array, Array, Array]:
    """Unbiased estimates of the chances to be up and down at each sample's time, and the hazard rate while it is up."""
    stages = _stages(row, maintenance)
    seen_at = times
    if row.faults is None and len(stages):
        seen_at = np.minimum(times, _FORGOTTEN / stages[0].sum())
    up, hazard = _is_up(stages, seen_at, rng)
    down = _chance_down(stages, seen_at, rng)
    if row.weibull_shape and row.weibull_scale and row.repair_rate is not None:
        part = WearingPart(row.weibull_shape, row.weibull_scale, _overhaul_interval(row, maintenance))
        up, down = part.up_and_down(_repair_rate(row, maintenance), times, rng)
        hazard = part.hazard(times)

    for hidden in _hidden_failures(row, maintenance, rng):
        up_in_both = up * hidden.is_up(times)
        down = down + up * hidden.chance_down(times)
        up = up_in_both
        hazard = hazard + hidden.rate
    return up, down, hazard
