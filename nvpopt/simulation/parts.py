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
from .demand import failures_to_fail, falls_short, highest_demand
from .groups import chance_and_rate, draw_struck, groups_in
from .histories import history
from .logic import structure_works
from .missions import RunsInTime, draw_categories
from .sampler import FaultSampler

Draw = Callable[[], tuple[Any, Any, Any]]
"""Plays a fresh copy of a row: unbiased estimates of its chances to be good and bad, and its rate of failing."""

_MOST_REDRAWS = 80
_LAST_TERM = 1e-5
"""A series of redraws ends at this length, or at a term this small, which is far below the error of any estimate."""


class Reading(NamedTuple):
    """What makes a part bad."""

    times: Array | None = None
    """Being down at each sample's time."""
    runs: bool = False
    """A wrong run, and related faults."""
    everything: bool = False
    """The profile and transients too."""
    alive: bool = False
    """Versions, units with a rate of failing, and fixed parts, are known to be up."""
    trips: bool = False
    """For a version: being tripped, in the long run. Nothing else counts then."""


class Parts(NamedTuple):
    """Parts × samples. There is an array for the fixed parts, and then one for each module's versions and units."""

    bad: list[Array]
    rates: list[Array]


class _Played(NamedTuple):
    """A row of a common-cause group, in each sample."""

    struck: Array
    alone: Array
    """The chance that a copy is bad otherwise."""
    rate: Array


_Row = tuple[int, int]
"""A module, and a row of its versions."""


def units_of(batch: Batch) -> Array:
    """The hardware row of each unit."""
    return np.repeat(np.arange(batch.columns.hardware.shape[1]), batch.columns.hardware[0])


def fixed_of(whole: Batch) -> Array:
    """The fixed parts that bear on the design."""
    return np.flatnonzero(whole.fixed_in_use[0] | (whole.system.fixed.always & whole.whole))


def _tries(draw: Draw, beta: float) -> Any:
    """The mean number of copies to play until one is not a shock: 1 + s + s² + …, with a fresh copy for each factor."""
    total = 1.0
    term = 1.0
    for _ in range(_MOST_REDRAWS):
        _, bad, _ = draw()
        term = term * beta * bad
        total = total + term
        if np.mean(term) < _LAST_TERM:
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
        copies = np.flatnonzero(rows == row)
        first = copies[0]
        beta = float(betas[row]) if len(copies) > 1 else 0.0
        if slot > first and beta == 1:  # it fails only with the first
            rates[slot] = rates[first]
            continue

        # The two estimates need not add up to 1. So they are drawn from as shares, and their sum joins the weight.
        draw = draws(row)
        good, bad, rates[slot] = draw()
        no_shock = good + (1 - beta) * bad
        alone[slot] = (1 - beta) * bad / np.maximum(no_shock, 1e-300)
        if slot == first:
            shocks[slot] = beta * bad / np.maximum(good + bad, 1e-300)
            sampler.scale = sampler.scale * (good + bad)
        else:
            sampler.scale = sampler.scale * no_shock
            if beta:
                sampler.scale = sampler.scale * _tries(draw, beta)

    is_bad = sampler.faults(alone, enough, module)
    shockable = np.flatnonzero(shocks.any(axis=1))
    if len(shockable):
        struck = sampler.faults(shocks[shockable], min(enough, 2), module)
        for slot, is_struck in zip(shockable.tolist(), struck, strict=True):
            is_bad[rows == rows[slot]] |= is_struck
    return is_bad, rates


def _copy(
    row: Any, maintenance: int, wrong: Callable[[], Any], times: Array | None, rng: np.random.Generator
) -> tuple[Any, Any, Any]:
    """A `Draw` of a part that may be down at the `times`, and that is otherwise wrong with the chance `wrong()`."""
    up: Any = 1.0
    down: Any = 0.0
    rate: Any = 0.0
    if times is not None:
        up, down, rate = history(row, maintenance, times, rng)
    chance = wrong()
    return up * (1 - chance), down + up * chance, rate


def tripping(row: Any) -> tuple[float, float, float]:
    """The shares of its time in which a copy is calm and tripped, which take turns; and the rate at which it trips."""
    if not row.spurious_rate:
        return 1.0, 0.0, 0.0
    calm, tripped = 1 / row.spurious_rate, 1 / row.repair_rate
    return calm / (calm + tripped), tripped / (calm + tripped), row.spurious_rate


def stated_unavailability(row: Any) -> float:
    return 0.0 if row.availability is None else float(1 - row.availability)


def draw_absent(batch: Batch, sampler: FaultSampler, enough: int, module: int) -> Array:
    """Versions × samples: those that are down by their stated availability."""
    chances = [stated_unavailability(row) for row in batch.subsystem.module.versions.rows]

    def draws(row: int) -> Draw:
        return lambda: (1 - chances[row], chances[row], 0.0)

    return _draw_rows(sampler, batch.members[:, 0], draws, batch.subsystem.betas["versions"], enough, module)[0]


def _version(batch: Batch, reading: Reading, kinds: Array | None, rng: np.random.Generator, index: int) -> Draw:
    """`kinds` is each sample's run category, if the profile counts."""
    subsystem = batch.subsystem
    row = subsystem.module.versions.rows[index]
    if reading.trips:
        return partial(tripping, row)
    absent = stated_unavailability(row) * (not reading.alive)
    per_run = absent + (1 - absent) * float(np.nan_to_num(subsystem.versions.bad[index])) * reading.runs
    categories = () if kinds is None else profile_of(batch.system)
    deadline = subsystem.spec.deadline or 0.0
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        profile = [RunsInTime(category, deadline, row.time_scale, row.failure_scale) for category in categories]

    def wrong() -> Any:
        by_profile = np.zeros(1 if kinds is None else len(kinds))
        for kind, runs in enumerate(profile):
            samples = np.flatnonzero(kinds == kind)
            with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
                confirmed = runs.wrong(len(samples), rng) if runs.suspect else 0.0
            by_profile[samples] = runs.overrun + (1 - runs.overrun) * runs.suspect * confirmed
        return per_run + (1 - per_run) * by_profile

    maintenance = int(batch.columns.maintenance[0, index])
    return partial(_copy, row, maintenance, wrong, reading.times, rng)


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


def _play_groups(whole: Batch, sampler: FaultSampler, draws: list[Callable[[int], Draw]]) -> dict[_Row, _Played]:
    """For each row of which the design has others of the same common-cause group. `draws` is by module."""
    played = {}
    for members in groups_in(whole):
        estimates = [chance_and_rate(draws[member.module](member.row), sampler.count) for member in members]
        bad, rates = np.swapaxes(estimates, 0, 1)
        shocks = bad * [[member.beta] for member in members]
        struck = draw_struck(sampler, members, shocks)
        alone = (bad - shocks) / np.maximum(1 - shocks, 1e-300)
        for member, *figures in zip(members, struck, alone, rates, strict=True):
            played[member.module, member.row] = _Played(*figures)
    return played


def _draw_versions(
    batch: Batch, sampler: FaultSampler, draws: Callable[[int], Draw], played: dict[_Row, _Played], module: int
) -> tuple[Array, Array]:
    """`_draw_rows`, where the shocks to some rows have been `played` with their groups."""
    members = batch.members[:, 0]
    in_groups = {row: fate for (owner, row), fate in played.items() if owner == module}
    betas = batch.subsystem.betas["versions"].copy()
    betas[list(in_groups)] = 0.0

    def draw_alone(row: int) -> Draw:
        fate = in_groups.get(row)
        return draws(row) if fate is None else lambda: (1 - fate.alone, fate.alone, fate.rate)

    to_lose_vote = failures_to_fail(batch)
    bad, rates = _draw_rows(sampler, members, draw_alone, betas, to_lose_vote, module)
    for row, fate in in_groups.items():
        bad[members == row] |= fate.struck
    return bad, rates


def draw_parts(whole: Batch, sampler: FaultSampler, reading: Reading) -> Parts:
    """Which parts of one design are bad in each of the sampler's samples."""
    kinds = None
    if reading.everything and whole.system.spec.profile:
        kinds = draw_categories(whole, sampler)

    fixed = partial(_fixed, whole, reading, sampler.rng)
    no_common_cause = np.zeros(len(whole.system.fixed))
    groups = [_draw_rows(sampler, fixed_of(whole), fixed, no_common_cause, enough_fixed(whole), 0)]
    versions: list[Callable[[int], Draw]]
    versions = [partial(_version, batch, reading, kinds, sampler.rng) for batch in whole.modules]
    played = _play_groups(whole, sampler, versions)
    for index, batch in enumerate(whole.modules):
        betas = batch.subsystem.betas
        to_lose_vote = failures_to_fail(batch)
        groups.append(_draw_versions(batch, sampler, versions[index], played, index))

        # A pool of units fails only as a whole. In lanes, each unit takes a vote with it.
        units = units_of(batch)
        enough = to_lose_vote if batch.subsystem.lanes else len(units)
        groups.append(_draw_rows(sampler, units, partial(_unit, batch, reading), betas["hardware"], enough, index))
    return Parts([bad for bad, _ in groups], [rates for _, rates in groups])


def with_pair_faults(sampler: FaultSampler, batch: Batch, wrong: Array, present: Array, index: int) -> Array:
    """Versions × samples: wrong already, or through the fault of a pair of which both are present."""
    n = len(wrong)
    wrong = wrong.copy()
    if batch.system.related.pair and n > 1:
        pairs = np.transpose(np.triu_indices(n, 1))
        to_lose_vote = failures_to_fail(batch)
        struck = sampler.faults([batch.system.related.pair] * len(pairs), (to_lose_vote + 1) // 2, index)
        for pair, is_struck in zip(pairs, struck, strict=True):
            wrong[pair] |= is_struck & present[pair].all(axis=0)
    return wrong


def _duration(complexity: Array, wrong: Array, m: int, speed: Array) -> Array:
    """The versions that still run share the speed equally. The clock stops at the m-th right answer."""
    work_left = complexity.copy()
    running = list(range(len(complexity)))
    elapsed = np.zeros(wrong.shape[1])
    right = np.zeros(wrong.shape[1], dtype=int)
    while running:
        first = min(running, key=work_left.__getitem__)
        elapsed += (right < m) * work_left[first] * len(running) / speed
        work_left[running] -= work_left[first]
        running.remove(first)
        right += ~wrong[first]
    return elapsed


class Request(NamedTuple):
    """What comes of one request in each sample."""

    failed: Array
    """There is no right answer."""
    duration: Array

    def misses(self, deadline: float | None) -> Array:
        """There is no right answer strictly before the deadline."""
        return self.failed | (self.duration >= (deadline or np.inf) * (1 - TOLERANCE))


def _system_fails(whole: Batch, modules: Array, fixed: Array) -> Array:
    """From blocks × samples: which modules have failed, and which of the fixed parts that bear on the design."""
    if not whole.whole:
        return modules[0]
    arrangement = whole.system.arrangement
    down = np.vstack([modules, fixed])
    numbers = np.append(np.arange(len(modules)), len(modules) + fixed_of(whole))

    # What the structure does not place is in series with it.
    failed = np.any(down[np.isin(numbers, arrangement.unplaced)], axis=0)
    if arrangement.stated is None:
        return failed
    up = {arrangement.names[number]: ~is_down for number, is_down in zip(numbers, down, strict=True)}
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
    demand: Array | float | None = None,
) -> Request:
    """What comes of it with those parts bad. With a sampler, related faults strike too. `retired` lanes do not vote.

    The `demand` of each sample is by default the highest, as in a mission.
    """
    if demand is None:
        demand = highest_demand(whole)
    related = whole.system.related
    lanes = whole.system.spec.lanes
    fixed = fixed_of(whole)
    bad_fixed = bad[0]
    samples = bad_fixed.shape[1]

    modules_fail = np.zeros((len(whole.modules), samples), dtype=bool)
    duration = np.zeros(samples)
    for index, batch in enumerate(whole.modules):
        subsystem = batch.subsystem
        members = batch.members[:, 0]
        units = units_of(batch)

        # A part is bad by itself, or through a fixed part that it depends on.
        wrong = bad[1 + 2 * index] | subsystem.depends["versions"][members][:, fixed] @ bad_fixed
        down = bad[2 + 2 * index] | subsystem.depends["hardware"][units][:, fixed] @ bad_fixed

        present = ~retired[index] if retired else np.ones((len(members), 1), dtype=bool)
        voting = present.sum(axis=0)
        m = int(batch.columns.votes[0])
        votes_needed = m
        if lanes:
            wrong |= down
            votes_needed = voting // 2 + 1

        if sampler:
            wrong = with_pair_faults(sampler, batch, wrong, present, index)
            all_fail, voter_fails = sampler.faults([related.all, related.voter * (len(members) > 1)], 1, index)
            has_voter = voting > 1
            if retired and lanes and not lanes.related_in_simplex:
                all_fail &= has_voter
            modules_fail[index] |= all_fail | (voter_fails & has_voter)
        modules_fail[index] |= (present & ~wrong).sum(axis=0) < votes_needed
        modules_fail[index] |= falls_short(batch, ~wrong, demand)

        if len(units) and not lanes:
            all_down = down.all(axis=0)
            modules_fail[index] |= all_down
            if timed:
                speed = np.where(all_down, 1.0, subsystem.column("hardware", "speed")[units] @ ~down)
                duration += _duration(subsystem.column("versions", "complexity")[members], wrong, m, speed)
    return Request(_system_fails(whole, modules_fail, bad_fixed), duration)
