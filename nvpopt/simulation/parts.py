"""Drawing which parts of a design are bad, and seeing what then becomes of a request."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..evaluators.base import TOLERANCE, Array
from ..models.parts.profile import profile_of
from ..models.parts.table import fixed_parts_of
from ..problems.metrics.batch import Batch
from .histories import history
from .logic import structure_works
from .missions import RunsInTime, draw_categories
from .sampler import FaultSampler

Draw = Callable[[], tuple[Any, Any, Any]]
"""Plays a fresh copy of a row: unbiased estimates of its chances to be good and bad, and its rate of failing."""
_MOST_REDRAWS = 80


class Reading(NamedTuple):
    """What makes a part bad."""

    times: Array | None = None
    """Being down at each sample's time."""
    runs: bool = False
    """A wrong run, and related faults."""
    everything: bool = False
    """The profile and transients too."""
    alive: bool = False
    """Parts with a rate of failing, and fixed parts, are known to be up."""


class Parts(NamedTuple):
    """Parts × samples. There is an array for the fixed parts, and then one for each module's versions and units."""

    bad: list[Array]
    rates: list[Array]


def units_of(batch: Batch) -> Array:
    """The hardware row of each unit."""
    return np.repeat(np.arange(batch.columns.hardware.shape[1]), batch.columns.hardware[0])


def fixed_of(whole: Batch) -> Array:
    """The fixed parts that bear on the design."""
    return np.flatnonzero(whole.fixed_in_use[0] | (whole.system.fixed.always & whole.whole))


def _tries(draw: Draw, beta: float) -> Any:
    """The mean number of copies to play until one is not a shock: 1 + s + s² + …, with a fresh copy for each factor."""
    total, term = 1.0, 1.0
    for _ in range(_MOST_REDRAWS):
        total = total + (term := term * beta * draw()[1])
        if np.mean(term) < 1e-5:
            break
    return total


def _draw_rows(
    sampler: FaultSampler, rows: Array, draws: Callable[[int], Draw], betas: Array, enough: int, module: int
) -> tuple[Array, Array]:
    """Copies × samples: which are bad, and their rates.

    With common cause, a share β of the first copy's failures are shocks. The others fail as a copy does that is no
    shock.
    """
    alone, shocks, rates = np.zeros((3, len(rows), sampler.count))
    for slot, row in enumerate(rows.tolist()):
        first, draw = int(np.argmax(rows == row)), draws(row)
        beta = float(betas[row]) if np.count_nonzero(rows == row) > 1 else 0.0
        if slot > first and beta == 1:
            rates[slot] = rates[first]
            continue
        good, bad, rates[slot] = draw()
        alone[slot] = (1 - beta) * bad / np.maximum(good + (1 - beta) * bad, 1e-300)
        if slot == first:
            shocks[slot], sampler.scale = beta * bad / np.maximum(good + bad, 1e-300), sampler.scale * (good + bad)
        else:
            sampler.scale = sampler.scale * (good + (1 - beta) * bad) * (_tries(draw, beta) if beta else 1.0)
    bad = sampler.faults(alone, enough, module)
    if len(shockable := np.flatnonzero(shocks.any(axis=1))):
        for slot, struck in zip(
            shockable.tolist(), sampler.faults(shocks[shockable], min(enough, 2), module), strict=True
        ):
            bad[rows == rows[slot]] |= struck
    return bad, rates


def _copy(
    row: Any, maintenance: int, wrong: Callable[[], Any], times: Array | None, rng: np.random.Generator
) -> tuple[Any, Any, Any]:
    up, down, rate = (1.0, 0.0, 0.0) if times is None else history(row, maintenance, times, rng)
    chance = wrong()
    return up * (1 - chance), down + up * chance, rate


def _version(batch: Batch, reading: Reading, kinds: Array | None, rng: np.random.Generator, index: int) -> Draw:
    subsystem = batch.subsystem
    row, own = subsystem.module.versions.rows[index], float(np.nan_to_num(subsystem.versions.bad[index])) * reading.runs
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        profile = [
            RunsInTime(category, subsystem.spec.deadline or 0.0, row.time_scale, row.failure_scale)
            for category in (profile_of(batch.system) if kinds is not None else ())
        ]

    def wrong() -> Any:
        spoilt = np.zeros(1 if kinds is None else len(kinds))
        for kind, runs in enumerate(profile):
            samples = np.flatnonzero(kinds == kind)
            with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
                confirmed = runs.wrong(len(samples), rng) if runs.suspect else 0.0
            spoilt[samples] = runs.overrun + (1 - runs.overrun) * runs.suspect * confirmed
        return own + (1 - own) * spoilt

    return partial(_copy, row, int(batch.columns.maintenance[0, index]), wrong, reading.times, rng)


def _unit(batch: Batch, reading: Reading, index: int) -> Draw:
    row = batch.subsystem.module.hardware.rows[index]
    down = 0.0 if reading.alive and row.failure_rate is not None else float(batch.subsystem.units.bad[index])
    bad = down + (1 - down) * float(row.transient_probability) * reading.everything
    return lambda: (1 - bad, bad, row.failure_rate or 0.0)


def _fixed(whole: Batch, reading: Reading, rng: np.random.Generator, index: int) -> Draw:
    fixed = fixed_parts_of(whole.system)
    absent = fixed.present.bad[index] * (not reading.alive)
    bad = absent + (1 - absent) * fixed.right.bad[index] * reading.runs
    return partial(_copy, fixed.rows[index], 1, lambda: bad, reading.times, rng)


def draw_parts(whole: Batch, sampler: FaultSampler, reading: Reading) -> Parts:
    kinds = draw_categories(whole, sampler) if reading.everything and whole.system.spec.profile else None
    fixed = partial(_fixed, whole, reading, sampler.rng)
    drawn = [_draw_rows(sampler, fixed_of(whole), fixed, np.zeros(len(whole.system.fixed)), enough_fixed(whole), 0)]
    for index, batch in enumerate(whole.modules):
        members, units, betas = batch.members[:, 0], units_of(batch), batch.subsystem.betas
        enough = len(members) - int(batch.columns.votes[0]) + 1
        versions = partial(_version, batch, reading, kinds, sampler.rng)
        drawn.append(_draw_rows(sampler, members, versions, betas["versions"], enough, index))
        enough = enough if batch.subsystem.lanes else len(units)
        drawn.append(_draw_rows(sampler, units, partial(_unit, batch, reading), betas["hardware"], enough, index))
    return Parts([bad for bad, _ in drawn], [rates for _, rates in drawn])


def with_pair_faults(sampler: FaultSampler, batch: Batch, wrong: Array, present: Array, index: int) -> Array:
    """Versions × samples: wrong already, or through the fault of a pair of which both are present."""
    n, wrong = len(wrong), wrong.copy()
    if batch.system.related.pair and n > 1:
        pairs, enough = np.transpose(np.triu_indices(n, 1)), n - int(batch.columns.votes[0]) + 1
        struck = sampler.faults([batch.system.related.pair] * len(pairs), (enough + 1) // 2, index)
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


class Request(NamedTuple):
    failed: Array
    """There is no right answer."""
    duration: Array

    def misses(self, deadline: float | None) -> Array:
        return self.failed | (self.duration >= (deadline or np.inf) * (1 - TOLERANCE))


def _system_fails(whole: Batch, modules: Array, fixed: Array) -> Array:
    """From blocks × samples: which modules have failed, and which of the fixed parts that bear on the design."""
    if not whole.whole:
        return modules[0]
    arrangement, down = whole.system.arrangement, np.vstack([modules, fixed])
    numbers = np.append(np.arange(len(modules)), len(modules) + fixed_of(whole))
    failed = np.any(down[np.isin(numbers, arrangement.unplaced)], axis=0)
    if arrangement.stated is None:
        return failed
    up = {arrangement.names[number]: ~own for number, own in zip(numbers, down, strict=True)}
    return failed | ~structure_works(arrangement.stated, up, len(failed))


def sampler_for(whole: Batch, rng: np.random.Generator, count: int) -> FaultSampler:
    return FaultSampler(rng, count, len(whole.modules), several=whole.system.has_structure)


def enough_fixed(whole: Batch) -> int:
    """How many fixed parts it may take to fail together."""
    return 6 if whole.system.has_structure else 2


def request(
    whole: Batch,
    bad: Sequence[Array],
    sampler: FaultSampler | None = None,
    timed: bool = False,
    retired: Sequence[Array] | None = None,
) -> Request:
    """What comes of it with those parts bad. With a sampler, related faults strike too. `retired` lanes do not vote."""
    parts, related, lanes = fixed_of(whole), whole.system.related, whole.system.spec.lanes
    modules, clock = np.zeros((len(whole.modules), bad[0].shape[1]), dtype=bool), np.zeros(bad[0].shape[1])
    for index, (batch, failed) in enumerate(zip(whole.modules, modules, strict=True)):
        subsystem, members, units = batch.subsystem, batch.members[:, 0], units_of(batch)
        wrong = bad[1 + 2 * index] | subsystem.depends["versions"][members][:, parts] @ bad[0]
        down = bad[2 + 2 * index] | subsystem.depends["hardware"][units][:, parts] @ bad[0]
        present = ~retired[index] if retired else np.ones((len(members), 1), dtype=bool)
        wrong, m = (
            wrong | down if lanes else wrong,
            present.sum(axis=0) // 2 + 1 if lanes else int(batch.columns.votes[0]),
        )
        if sampler:
            wrong, several = with_pair_faults(sampler, batch, wrong, present, index), present.sum(axis=0) > 1
            everyone, voter = sampler.faults([related.all, related.voter * (len(members) > 1)], 1, index)
            failed |= (voter & several) | (everyone & (several | (not (retired and lanes) or lanes.related_in_simplex)))
        failed |= (present & ~wrong).sum(axis=0) < m
        if len(units) and not lanes:
            failed |= down.all(axis=0)
            if timed:
                speed = np.where(down.all(axis=0), 1.0, subsystem.column("hardware", "speed")[units] @ ~down)
                clock += _duration(subsystem.column("versions", "complexity")[members], wrong, int(m), speed)
    return Request(_system_fails(whole, modules, bad[0]), clock)
