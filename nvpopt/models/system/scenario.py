"""Whether a system works, given the chance that each of its parts is good.

The vote, availability, service and a mission differ in what "good" means: right in one run, up at a time, both, or
alive at the end. Each states that as a `Situation`. What follows from it is here: common cause, the fixed parts, the
vote, the hardware and the deadline. Every array ends with an axis of *cases*, such as times.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial, reduce

import numpy as np

from ...evaluators.base import TOLERANCE, Array, Chance, distinct_rows
from ...evaluators.copies import Copies, row_starts, some_unit, split_chance, stages, unless, vote_of
from ...evaluators.execution_time import speed_pmf, stage_work, time_pmf, within_deadline
from ...evaluators.ufunction import UFunction, in_parts
from ...evaluators.vote import INDEPENDENT, RelatedFaults
from ...problems.metrics.batch import Batch
from ...problems.system import Subsystem
from ..bounds.structure import blocks_in
from .fixed_states import Lost, States, lost_with, over_states, series_chance


@dataclass(frozen=True)
class Situation:
    versions: Callable[[Subsystem, Array, Array], Chance]
    """One copy of each of these rows is good, under that maintenance."""
    units: Callable[[Subsystem], Chance]
    """One unit of each row is. This has no cases."""
    fixed: Chance
    """Parts × cases."""
    related: RelatedFaults = INDEPENDENT
    deadline: float | None = None
    split: Callable[[Chance, Array], tuple[Chance, Chance]] = split_chance
    """How β parts a chance into that of one copy and that of its row."""
    share: float = 1.0
    """Where runs fall into categories: the share of them that are like this."""

    @property
    def cases(self) -> int:
        return self.fixed.good.shape[1]

    def without_fixed(self) -> Situation:
        return replace(self, fixed=Chance.of_failure(np.zeros(self.fixed.good.shape)))

    def split_units(self, subsystem: Subsystem) -> tuple[Chance, Chance | None]:
        units, betas = self.units(subsystem), subsystem.betas["hardware"]
        return self.split(units, betas) if betas.any() else (units, None)


def copies_of(chance: Chance, betas: Array, members: Array, lost: Array | None, situation: Situation) -> Copies:
    """Slots × designs × cases, from each slot's chance and β. The first `lost` copies of its row are bad for
    certain."""
    copies = Copies(chance)
    if betas.any() and not (starts := row_starts(members)).all():
        copies = Copies(*situation.split(chance, betas[..., None]), starts[..., None])
    if lost is None or not lost.any():
        return copies
    slots = np.arange(len(members))[:, None]
    earlier = slots - np.maximum.accumulate(slots * row_starts(members), axis=0)
    return copies._replace(alone=unless((earlier < lost)[..., None], copies.alone))


def versions_of(batch: Batch, situation: Situation, lost: Lost | None, rows: Array, members: Array) -> Copies:
    """The versions of some designs of one shape."""
    subsystem = batch.subsystem
    chance = situation.versions(subsystem, members, batch.columns.maintenance[rows, members])
    gone = None if lost is None else lost.versions[rows, members]
    return copies_of(chance, subsystem.betas["versions"][members], members, gone, situation)


def live_units(batch: Batch, lost: Lost | None) -> Array:
    return batch.columns.hardware if lost is None else batch.columns.hardware - lost.hardware


def lane_units(batch: Batch, situation: Situation, lost: Lost | None) -> tuple[Chance, Chance]:
    """With lanes, designs × 1: a version's own unit is good, and nothing takes all the units at once."""
    (alone, spared), row = situation.split_units(batch.subsystem), batch.columns.hardware.argmax(axis=1)[:, None]
    together = Chance.of_failure(np.zeros(row.shape)) if spared is None else spared.take(row)
    return alone.take(row), unless(~live_units(batch, lost).any(axis=1, keepdims=True), together)


def _some_version(batch: Batch, situation: Situation, lost: Lost | None) -> Chance:
    """A vote of one does not depend on n. So designs of all sizes go together, with their empty slots as bad ones."""
    members = np.maximum.accumulate(batch.members, axis=0)
    copies = versions_of(batch, situation, lost, np.arange(len(batch)), members)
    return vote_of(copies._replace(alone=unless(batch.members[..., None] < 0, copies.alone)), 1, INDEPENDENT)


def _answers(batch: Batch, situation: Situation, lost: Lost | None) -> Chance:
    """One module gives a right answer, however late."""
    subsystem = batch.subsystem
    lanes = lane_units(batch, situation, lost) if subsystem.lanes else None

    def group(rows: Array, members: Array, m: int) -> Chance:
        copies = versions_of(batch, situation, lost, rows, members)
        if lanes:
            copies = copies._replace(alone=copies.alone.both(lanes[0].take(rows)))
        return vote_of(copies, m, situation.related)

    if situation.cases == 1 and situation.related == INDEPENDENT and (batch.columns.votes == 1).all() and not lanes:
        right = _some_version(batch, situation, lost)
    else:
        right = Chance(*batch.per_shape(2, group, situation.cases))
    if lanes:
        return right.both(lanes[1])
    if not subsystem.module.hardware:
        return right
    some, none = some_unit(live_units(batch, lost), *situation.split_units(subsystem))
    needed = batch.columns.hardware.any(axis=1)
    return right.both(Chance(np.where(needed, some, 1.0)[:, None], (none * needed)[:, None]))


def _work(batch: Batch, situation: Situation, lost: Lost | None, rows: Array, members: Array, m: int) -> list[Array]:
    """The work that a right answer may take, its chance at each of those stages, and that of no right answer."""
    complexity = batch.subsystem.column("versions", "complexity")
    ordered = np.take_along_axis(members, np.argsort(complexity[members], axis=0, kind="stable"), 0)
    chances = stages(versions_of(batch, situation, lost, rows, ordered), m, situation.related)
    return [stage_work(complexity[ordered])[m - 1 :], *chances]


def _speeds(batch: Batch, situation: Situation, units: Array) -> tuple[UFunction, Array]:
    """The speed distribution of each distinct set of units, and which set each design has."""
    first, shared = distinct_rows(units)
    speeds = batch.subsystem.column("hardware", "speed")
    return speed_pmf(units[first], speeds, *situation.split_units(batch.subsystem)), shared


def _answers_in_time(batch: Batch, situation: Situation, lost: Lost | None) -> Chance:
    units = live_units(batch, lost)

    def group(rows: Array, members: Array, m: int) -> list[Array]:
        work, ends, wrong = _work(batch, situation, lost, rows, members, m)

        def slow_and_fast(some: Array) -> Array:
            pmf, shared = _speeds(batch, situation, units[rows[some]])
            return np.array(pmf.split(shared, work[:, some] / (situation.deadline or np.inf) * (1 + TOLERANCE)))

        slow, fast = in_parts(slow_and_fast, np.arange(len(rows)))
        return [np.einsum("kdc,kd->dc", ends, fast), wrong + np.einsum("kdc,kd->dc", ends, slow)]

    return Chance(
        *np.where(np.any(batch.columns.hardware, axis=1)[:, None], batch.per_shape(2, group, situation.cases), np.nan)
    )


def module_works(batch: Batch, situation: Situation, lost: Lost | None) -> Chance:
    """Designs × cases, for one module that has lost those copies."""
    return (_answers_in_time if situation.deadline else _answers)(batch, situation, lost)


def time_distribution(batch: Batch, situation: Situation, lost: Lost | None) -> UFunction:
    """The execution-time pmf of one module, for each design and case in turn. It sums to the chance of an answer."""
    shape = len(batch), situation.cases, len(batch.members)
    values, mass = np.ones(shape), np.zeros(shape)
    for rows, members, m in batch.shapes():
        work, ends, _ = _work(batch, situation, lost, rows, members, m)
        values[rows, :, : len(work)], mass[rows, :, : len(work)] = work.T[:, None], np.moveaxis(ends, 0, -1)
    speeds, shared = _speeds(batch, situation, live_units(batch, lost))
    work_pmf = UFunction(values.reshape(-1, shape[2]), mass.reshape(-1, shape[2]))
    return time_pmf(work_pmf, speeds.take(np.repeat(shared, situation.cases)))


def _all_in_time(batch: Batch, situation: Situation, down: Array | None, rows: Array) -> Array:
    """Modules in series, whose times add: 2 × cases × designs."""
    batch, down, cases = batch.take(rows), None if down is None else down[rows], situation.cases
    pmfs, answers = [], []
    for module in batch.modules:
        first, shared = distinct_rows(module.designs if down is None else np.hstack([module.designs, down]))
        own = module.take(first)
        lost = lost_with(own, None if down is None else down[first])
        pmfs.append(time_distribution(own, situation, lost).take((shared[:, None] * cases + np.arange(cases)).ravel()))
        answers.append(_answers(own, situation, lost).take(shared))
    completes = Chance(*(side.ravel() for side in reduce(Chance.both, answers)))
    on_time = np.reshape(within_deadline(pmfs, completes, situation.deadline or np.inf), (2, len(rows), cases))
    has_units = np.all([module.columns.hardware.any(axis=1) for module in batch.modules], axis=0)
    return np.where(has_units, on_time.swapaxes(1, 2), np.nan)


def given_shared(batch: Batch, situation: Situation, down: Array | None) -> Chance:
    """One module works, while those of the shared parts are down. Its own fixed parts are summed over."""
    fixed = batch.system.fixed
    if not fixed.optional.any():
        return module_works(batch, situation, None)

    def figures(states: States) -> Array:
        return states.mean(np.array(module_works(states.batch, situation, lost_with(states.batch, states.down))))

    parts = fixed.optional if down is None else fixed.optional & ~fixed.shared
    return Chance(*over_states(batch, parts, situation.fixed, down, figures))


def block_chances(states: States, situation: Situation) -> list[Array]:
    """For each block of the system, 2 × repeats × cases."""
    modules = [np.array(given_shared(module, situation, states.down)) for module in states.batch.modules]
    return blocks_in(states, modules, np.array(situation.fixed))


def _works(batch: Batch, situation: Situation) -> Chance:
    fixed = batch.system.fixed

    def in_time(states: States) -> Array:
        rows = np.arange(len(states.batch))
        return states.mean(in_parts(partial(_all_in_time, states.batch, situation, states.down), rows).swapaxes(1, 2))

    def all_work(states: States) -> Array:
        each = (given_shared(module, situation, states.down) for module in states.batch.modules)
        return states.mean(np.array(reduce(Chance.both, each)))

    def by_structure(states: States) -> Array:
        return states.mean(batch.system.arrangement.diagram.evaluate(block_chances(states, situation)))

    if batch.whole and batch.system.has_structure:
        return Chance(*over_states(batch, fixed.shared, situation.fixed, None, by_structure))
    if len(batch.subsystems) == 1:
        found = given_shared(batch, situation, None)
    elif situation.deadline:
        found = Chance(*over_states(batch, fixed.optional, situation.fixed, None, in_time))
    else:
        found = Chance(*over_states(batch, fixed.shared, situation.fixed, None, all_work))
    in_series = series_chance(batch.system, situation.fixed) if batch.whole else None
    return found if in_series is None else found.both(in_series)


def works(batch: Batch, situations: list[Situation]) -> Chance:
    """Designs × cases: the system works, in the mean over the kinds of run."""
    if len(situations) == 1:
        return _works(batch, situations[0])
    return Chance(*np.sum([situation.share * np.array(_works(batch, situation)) for situation in situations], axis=0))


def untimed(situations: list[Situation]) -> list[Situation]:
    return [replace(situation, deadline=None) for situation in situations]
