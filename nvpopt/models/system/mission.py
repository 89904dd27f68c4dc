"""Surviving a mission: nothing is repaired, the system must stay up, and no run may fail.

If no single run can fail and no module reconfigures, only the parts that are alive at the end matter. That is the
*classical* case, and one more scenario. Otherwise each state of the survivors ends the mission at a rate of its own,
and the module follows a Markov chain of those states.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ... import clock
from ...evaluators.base import Array, Chance, distinct_rows, pieces
from ...evaluators.copies import row_starts
from ...evaluators.survivors import outlives
from ...problems.metrics.batch import Batch
from ...problems.metrics.sharing import Reads, once_each
from ...problems.system import System, built_once
from ..parts.table import fixed_parts_of, versions_of
from ..sources import is_timed, run_sources
from .decision import Survivors
from .decisions import decision_of
from .fixed_states import Lost, States, lost_with, over_states, series_chance
from .group_states import Struck, over_groups, shocks_in_mission, ties_of
from .mission_start import start_of_mission
from .pool import pools_are_apart, pools_work
from .questions import end_of_mission, fixed_exposures, runs_in_mission, unit_in_mission_run
from .scenario import Scenario
from .survivors import columns_in_use, exposures_of
from .working import Working, works_in_one_case

CERTAIN_HAZARD = 1e3
"""Stands in for the infinite hazard of a run that is certain to fail, so that no runs times it is 0 and not NaN."""
_ENDS_AT_ONCE = 1e100
"""The same for the rate at which such runs end a mission."""
_SURVIVORS_AT_ONCE = 60_000
"""Designs × states in one piece of a batch."""
_FEWEST_SURVIVORS = 20_000


@built_once
def runs_can_fail(system: System) -> bool:
    """Whether a single run can fail while all parts are alive."""
    units_miss_runs = any(unit_in_mission_run(subsystem).bad.any() for subsystem in system.subsystems)
    return bool(run_sources(system)) or units_miss_runs


@built_once
def is_classical(system: System) -> bool:
    reconfigures = any(decision_of(subsystem).reconfigures for subsystem in system.subsystems)
    return not runs_can_fail(system) and not reconfigures


def run_count(system: System) -> float:
    """How many runs a mission has that could fail."""
    if not system.spec.run_period or not runs_can_fail(system):
        return 0.0
    return system.mission_time / system.spec.run_period


def _one_category(batch: Batch, scenario: Scenario, lost: Lost, down: Array) -> Array:
    """2 × designs × 1: one run, given the copies that are lost and the fixed parts that are down for good."""
    ties = ties_of(batch, [lost]) if len(batch.subsystem.own_groups) else []
    if ties:

        def block_of(repeats: Batch, origin: Array, struck: Struck) -> Array:
            assert struck[0] is not None
            return _one_category(repeats, scenario, struck[0], down[origin])

        return over_groups(batch, ties, scenario, [lost], block_of)

    working = Working(scenario)
    if not batch.subsystem.fixed_on_offer.any():
        return np.asarray(working.of_copies(batch, lost))

    # A fixed part that is alive can still be wrong in this run.
    def mean_of(states: States) -> Array:
        all_lost = lost.take(states.origin).besides(lost_with(states.batch, states.down))
        return states.mean(np.asarray(working.of_copies(states.batch, all_lost)))

    return over_states(batch, batch.system.fixed.optional, scenario.fixed, down, mean_of)


def _one_run(batch: Batch, scenarios: Sequence[Scenario], lost: Lost, down: Array) -> Array:
    """2 × designs: the same in the mean over the categories of run."""
    weighted = [scenario.share * _one_category(batch, scenario, lost, down) for scenario in scenarios]
    return np.sum(weighted, axis=0)[..., 0]


def _ending_rates(survivors: Batch, lost: Lost, down: Array) -> Array:
    """For survivors, each given as a design: the rate, for each mission, at which their runs end it."""
    scenarios = runs_in_mission(survivors.system)
    run = _one_run(survivors, scenarios, lost, down)

    if decision_of(survivors.subsystem).spares_lone_version(survivors.subsystem):
        lone = np.flatnonzero(survivors.columns.versions.sum(axis=1) == 1)
        if len(lone):
            spared = [replace(scenario, related=replace(scenario.related, all=0.0)) for scenario in scenarios]
            run[:, lone] = _one_run(survivors.take(lone), spared, lost.take(lone), down[lone])

    # Survivors that cannot get any run right are down, whether or not the study has runs.
    hazard = Chance(*run).hazard()
    return np.where(np.isinf(hazard), np.inf, np.minimum(hazard, CERTAIN_HAZARD) * run_count(survivors.system))


class _Walk(NamedTuple):
    """Some designs of one layout, with the states that they can pass through."""

    designs: Array
    """Their positions in the batch."""
    survivors: Survivors
    start: Array
    """States × designs: the chance of beginning there."""
    lost_at_start: Array
    """For each design: too few of its versions are there to begin."""
    down: Array
    """Survivors × fixed parts: it is down for good."""


def _walk(whole_batch: Batch, designs: Array, mortal_parts: Array) -> _Walk:
    """`mortal_parts` is parts × designs: the fixed ones that each needs and can lose."""
    batch = whole_batch.take(designs)
    system = batch.system
    survivors = decision_of(batch.subsystem).survivors(batch, fixed_exposures(system)[mortal_parts])
    states = survivors.chain.states
    of_module, part_is_alive = np.split(states, [states.shape[1] - len(mortal_parts)], axis=1)

    # The mission starts with all parts alive, except that one with a constant availability may be absent.
    is_intact = np.all(of_module == of_module[0], axis=1)
    start = is_intact[:, None] * np.ones(len(batch))
    lost_at_start = np.zeros(len(batch))
    if versions_of(batch.subsystem).can_be_absent:
        start, lost_at_start = start_of_mission(batch, survivors, part_is_alive)
    down: Array = np.zeros((len(states), len(batch), len(system.fixed)), dtype=bool)
    present = fixed_parts_of(system).present
    for place, parts in enumerate(mortal_parts):
        is_alive = part_is_alive[:, [place]] > 0
        down[:, np.arange(len(batch)), parts] = ~is_alive
        start *= np.where(is_alive, present.good[parts], present.bad[parts])
    return _Walk(designs, survivors, start, lost_at_start, down.reshape(len(survivors.batch), -1))


def _walks_survive(walks: list[_Walk]) -> Array:
    """2 × their designs in turn. The runs of all survivors are scored together, since a layout may have few."""
    survivors = walks[0].survivors.batch.with_designs(np.vstack([walk.survivors.batch.designs for walk in walks]))
    losses = [walk.survivors.lost for walk in walks]
    lost = Lost(np.vstack([loss.versions for loss in losses]), np.vstack([loss.hardware for loss in losses]))
    down = np.vstack([walk.down for walk in walks])
    all_endings = _ending_rates(survivors, lost.besides(lost_with(survivors, down)), down)

    chances = []
    endings = np.split(all_endings, np.cumsum([walk.start.size for walk in walks[:-1]], dtype=int))
    for walk, flat_ending in zip(walks, endings, strict=True):
        chain, rates, _, _ = walk.survivors
        ending = flat_ending.reshape(walk.start.shape)
        survives = outlives(chain, rates, np.nan_to_num(ending, posinf=_ENDS_AT_ONCE), walk.start)
        is_undefined = np.isnan(ending[0])
        chances.append(np.where(is_undefined, np.nan, [survives.good, survives.bad + walk.lost_at_start]))
    return np.hstack(chances)


def _layouts(batch: Batch, mortal: Array) -> Array:
    """A number for each design. Those with the same numbers of copies, in the same order, have the same."""
    versions, _, units, votes = batch.columns
    members = decision_of(batch.subsystem).slots_in_mission(batch)
    starts_a_version = row_starts(members) * (members >= 0)
    used_units_first = np.take_along_axis(units, np.argsort(units == 0, axis=1, kind="stable"), 1)
    traits = np.column_stack([starts_a_version.T, versions.sum(axis=1), used_units_first, votes, mortal.sum(axis=1)])
    if len(batch.subsystem.own_groups):  # a group's shocks must take the same slots, too
        _, victims = shocks_in_mission(batch.subsystem, members, exposures_of(batch.subsystem)["versions"][members])
        is_filled = (members >= 0) & (members >= 0)[:, None]
        traits = np.hstack([traits, (victims & is_filled).reshape(-1, len(batch)).T])
    return distinct_rows(traits)[1]


def _walks(batch: Batch) -> Iterator[_Walk]:
    """The designs of each layout, in pieces that fit in memory."""
    can_be_lost = end_of_mission(batch.system)[0].fixed.bad[:, 0] > 0
    mortal = batch.fixed_in_use & can_be_lost
    layouts = _layouts(batch, mortal)
    versions, _, units, _ = batch.columns

    for layout in range(layouts.max() + 1):
        alike = np.flatnonzero(layouts == layout)
        example = alike[0]
        # Each version, each row of units and each fixed part about doubles the states.
        doublings = int(versions[example].sum() + np.count_nonzero(units[example]) + mortal[example].sum())
        for piece in pieces(len(alike), _SURVIVORS_AT_ONCE >> doublings):
            designs = alike[piece]
            yield _walk(batch, designs, columns_in_use(mortal[designs]))


def _in_groups(walks: Iterator[_Walk]) -> Iterator[list[_Walk]]:
    """Consecutive walks, until they have enough survivors to be worth a call."""
    group: list[_Walk] = []
    for walk in walks:
        group.append(walk)
        if sum(member.start.size for member in group) >= _FEWEST_SURVIVORS:
            yield group
            group = []
            clock.check()
    if group:
        yield group


def _module_survives(batch: Batch) -> Array:
    """2 × designs. Maintenance does nothing in a mission."""
    survives = np.empty((2, len(batch)))
    for walks in _in_groups(_walks(batch)):
        survives[:, np.concatenate([walk.designs for walk in walks])] = _walks_survive(walks)
    return survives


def series_parts_survive(system: System) -> Chance | None:
    """The fixed parts in series last, and are right in every run. None if there are none."""
    last = series_chance(system, end_of_mission(system)[0].fixed)
    right_once = series_chance(system, runs_in_mission(system)[0].fixed)
    if last is None or right_once is None:
        return None
    always_right = Chance.of_hazard(np.minimum(right_once.hazard(), CERTAIN_HAZARD) * run_count(system))
    return last.both(always_right).take(0)


def _pool_only_has_to_last(batch: Batch) -> bool:
    """Whether runs go equally well on any units that are left. The chain of survivors then does without the units."""
    subsystem = batch.subsystem
    units_bear_on_runs = is_timed(batch.system) or unit_in_mission_run(subsystem).bad.any()
    return pools_are_apart(batch) and not units_bear_on_runs


def survives_mission(batch: Batch) -> Chance:
    """For each design. Unless the mission is classical, the batch is of one module."""
    if is_classical(batch.system):
        return works_in_one_case(batch, end_of_mission(batch.system))

    if _pool_only_has_to_last(batch):
        software = once_each(batch, Reads.VERSIONS | Reads.VOTES, "survives a mission", _module_survives)
        survives = Chance(*software).both(pools_work(batch, end_of_mission(batch.system)[0]))
    else:
        survives = Chance(*once_each(batch, Reads.ALL_BUT_MAINTENANCE, "survives a mission", _module_survives))
    in_series = series_parts_survive(batch.system) if batch.whole else None
    if in_series is not None:
        survives = survives.both(in_series)
    return survives.tidy()
