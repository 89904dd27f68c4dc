"""Each version's failures and repairs over the operating cycle, played out one after another."""

from __future__ import annotations

import numpy as np

from ...evaluators.base import Array
from ...problems.batch import Batch
from ...study.schema import Version
from .dice import Dice, Plays
from .runs import units_of


def _caught(hazard: float, repair: float, left: Array) -> Array:
    """A version that has just come up fails within the time `left`, and is still in that repair at its end."""
    gap = np.abs(hazard - repair) * left
    spread = np.where(gap > 1e-12, -np.expm1(-gap) / np.maximum(gap, 1e-12), 1.0)
    return hazard * left * np.exp(-min(hazard, repair) * left) * spread


def _history(row: Version, maintenance: int, times: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """Unbiased weights of being up and of being down at each sample's time.

    An outage rarely covers the very time that is looked at, so each stretch of work adds the chance that its own does.
    """
    hazard, repair = row.hazard_rate or 0.0, maintenance * (row.repair_rate or 0.0)
    up, down = np.ones(len(times)), np.zeros(len(times))
    samples, left = np.arange(len(times)), times.copy()
    for _ in range(row.faults or 0):
        if not hazard or not len(samples):
            break
        down[samples] += _caught(hazard, repair, left)
        with np.errstate(divide="ignore", over="ignore"):
            working, outage = rng.standard_exponential((2, len(samples))) / np.array([[hazard], [repair]])
        up[samples[(working < left) & (left <= working + outage)]] = 0.0
        left = left - working - outage
        samples, left = samples[left > 0], left[left > 0]
        hazard, repair = hazard * row.hazard_factor, repair * row.repair_factor
    return up, down


def _down_at(system: Batch, rng: np.random.Generator, times: Array, scale: Array | float = 1.0) -> tuple[Array, Array]:
    dice, down = Dice(rng, len(times), len(system.modules)), np.zeros(len(times), dtype=bool)
    for index, batch in enumerate(system.modules):
        part, members, m, units = batch._part, batch.members[:, 0], int(batch.votes[0]), units_of(batch)
        rows, levels = part.module.versions.rows, batch.maintenance[0].tolist()
        up, out = np.array([_history(rows[row], levels[row], times, rng) for row in members]).swapaxes(0, 1)
        dice.scale *= (up + out).prod(axis=0)
        lost = dice.faults(out / np.maximum(up + out, 1e-300), len(members) - m + 1, index)
        if part.lanes:
            lost |= dice.faults(part.units.bad[units], len(members) - m + 1, index)
        elif len(units):
            down |= dice.faults(part.units.bad[units], len(units), index).all(axis=0)
        down |= (~lost).sum(axis=0) < m
    return dice.weights * scale, down


def play_outages(system: Batch, rng: np.random.Generator, count: int, worst_time: float) -> Plays:
    """The minimum is checked at the time at which the evaluator finds it."""
    horizon = system._model.spec.horizon or 0.0
    rows = [batch._part.module.versions.rows[row] for batch in system.modules for row in batch.members[:, 0]]
    # Half of the times are spread over the orders of magnitude, since the outages may all come early.
    span = np.log(max(10 * horizon * max(max(row.hazard_rate, row.repair_rate) for row in rows), 10.0))
    times = horizon * np.where(rng.random(count) < 0.5, rng.random(count), np.exp(-span * rng.random(count)))
    density = 0.5 + 0.5 * (times > horizon * np.exp(-span)) * horizon / (np.maximum(times, 1e-300) * span)
    return {
        "max_unavailability": _down_at(system, rng, np.full(count, worst_time)),
        "mean_unavailability": _down_at(system, rng, times, 1 / density),
        "final_unavailability": _down_at(system, rng, np.full(count, horizon)),
    }
