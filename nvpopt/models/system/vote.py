"""The vote: a module works if at least m of its n versions are good, and so is some unit of the pool that they share.

A design with no hardware needs none.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache, partial

import numpy as np

from ...evaluators.base import Array, Chance
from ...evaluators.copies import Copies, outage_frequency, some_unit, unless, vote_of
from ...evaluators.survivors import Chain, Move, State
from ...evaluators.vote import INDEPENDENT
from ...problems.metrics.batch import Batch, slots
from ...problems.system import Subsystem
from ..parts.table import units_of
from .decision import Decision, Gate, Survivors, outages_in_series
from .fixed_states import Lost
from .group_states import shocks_in_mission, version_rates
from .scenario import RatedScenario, Scenario, has_units, live_units
from .survivors import (
    CHAINS_KEPT,
    Victims,
    can_be_lost,
    columns_in_use,
    exposures_of,
    group_rates,
    rate_of_all,
    rate_of_one,
    replaced,
    victims_of,
    without,
)
from .trips import trip_rate


class Vote(Decision):
    name = "the vote"
    copies_are_independent = True
    is_plain_vote = True
    reconfigures = False

    def applies_to(self, subsystem: Subsystem) -> bool:
        return True

    def versions_work(self, batch: Batch, scenario: Scenario, lost: Lost | None) -> Chance:
        def vote(designs: Array, members: Array, m: int) -> Chance:
            return vote_of(scenario.version_copies(batch, lost, designs, members), m, scenario.related)

        if scenario.cases == 1 and scenario.related == INDEPENDENT and (batch.columns.votes == 1).all():
            return _some_version(batch, scenario, lost)
        return Chance(*batch.per_shape(2, vote, scenario.cases))

    def works(self, batch: Batch, scenario: Scenario, lost: Lost | None) -> Chance:
        enough_versions = self.versions_work(batch, scenario, lost)
        if not batch.subsystem.module.hardware:
            return enough_versions
        return enough_versions.both(pool_works(batch, scenario, lost).take((..., None)))

    def outages_of_versions(self, batch: Batch, rated: RatedScenario, lost: Lost | None) -> Array:
        def vote(designs: Array, members: Array, m: int) -> Array:
            copies = rated.scenario.version_copies(batch, lost, designs, members)
            return outages_of_vote(copies, members, m, *version_rates(batch, rated.rates, lost, designs, members))

        return batch.per_shape(3, vote, rated.scenario.cases)

    def outages(self, batch: Batch, rated: RatedScenario, lost: Lost | None) -> Array:
        versions = self.outages_of_versions(batch, rated, lost)
        if not batch.subsystem.module.hardware:
            return versions
        return outages_in_series(versions, outages_of_pool(batch, rated.scenario, lost))

    def units_are_apart(self, subsystem: Subsystem) -> bool:
        return self.is_plain_vote and not subsystem.depends["hardware"].any()

    def trip_rate(self, batch: Batch) -> Array:
        return trip_rate(batch)

    def fault_tolerance(self, batch: Batch) -> Array:
        return batch.columns.versions.sum(axis=1) - batch.columns.votes

    def fault_tree(self, batch: Batch, gate: Gate, versions: list[list[str]], units: list[str]) -> list[str]:
        name = batch.subsystem.module.name or "design"
        bad_votes = bad_versions(batch, gate, versions)
        too_many = len(versions) - int(batch.columns.votes[0]) + 1
        gates = [gate(f"{name} vote is lost", bad_votes, too_many)]
        if units:
            gates.append(gate(f"{name} has no unit", units, len(units)))
        return gates

    def survivors(self, batch: Batch, fixed_exposures: Array) -> Survivors:
        """A state holds how many parts of each group are alive: the versions, the units, and the fixed parts."""
        subsystem = batch.subsystem
        counts = {"versions": batch.columns.versions, "hardware": batch.columns.hardware}
        groups = {table: columns_in_use(counts[table]) for table in counts}

        sizes: list[int] = []
        is_mortal: list[bool] = []
        for table, rows in groups.items():
            copies = counts[table][0, rows[:, 0]]
            sizes += copies.tolist()
            is_mortal += [can_be_lost(subsystem, table)] * len(rows)
        sizes += [1] * len(fixed_exposures)
        is_mortal += [True] * len(fixed_exposures)

        version_rows, unit_rows = groups.values()
        of_versions, victims = _with_group_shocks(subsystem, version_rows, sizes[: len(version_rows)])
        is_repeated = counts["hardware"][0, unit_rows[:, :1]] > 1  # β changes nothing for a single copy
        unit_betas = subsystem.betas["hardware"][unit_rows] * is_repeated
        of_units = group_rates(exposures_of(subsystem)["hardware"][unit_rows], unit_betas)
        rates = [of_versions, of_units, group_rates(fixed_exposures, np.zeros(1))]

        m = int(batch.columns.votes[0])
        chain = _chain(tuple(sizes), victims, len(groups["hardware"]), m, tuple(is_mortal))

        # In each state the design stays as it is, and its dead copies count as lost.
        designs = np.arange(len(batch))
        dead_by_group = iter((np.array(sizes) - chain.states).T)
        lost = []
        for table, rows in groups.items():
            dead = np.zeros((len(chain.states), *counts[table].shape), dtype=counts[table].dtype)
            for row in rows:
                dead[:, designs, row] = next(dead_by_group)[:, None]
            lost.append(np.concatenate(dead))
        return Survivors(chain, np.vstack(rates), batch.take(np.tile(designs, len(chain.states))), Lost(*lost))


def bad_versions(batch: Batch, gate: Gate, versions: list[list[str]]) -> list[str]:
    """For a fault tree: one event or gate for each version, which is bad by any event of its list."""
    name = batch.subsystem.module.name or "design"
    bad = []
    for slot, events in enumerate(versions, 1):
        bad.append(gate(f"{name} vote {slot}", events, 1) if len(events) > 1 else events[0])
    return bad


def _some_version(batch: Batch, scenario: Scenario, lost: Lost | None) -> Chance:
    """A vote of one does not depend on n. So designs of all sizes go together, with their empty slots as bad ones."""
    members = np.maximum.accumulate(batch.members, axis=0)
    copies = scenario.version_copies(batch, lost, np.arange(len(batch)), members)
    is_empty = batch.members[..., None] < 0
    return vote_of(copies._replace(alone=unless(is_empty, copies.alone)), 1, INDEPENDENT)


def pool_works(batch: Batch, scenario: Scenario, lost: Lost | None) -> Chance:
    """For each design: some unit is good, or it needs none."""
    some_up, none_up = some_unit(live_units(batch, lost), *scenario.split_units(batch.subsystem))
    needs_unit = has_units(batch)
    return Chance(np.where(needs_unit, some_up, 1.0), none_up * needs_unit)


def outages_of_vote(copies: Copies, members: Array, m: int, alone_rates: Array, shock_rates: Array) -> Array:
    """3 × designs × times: at least m copies are up, fewer are, and how often that comes about."""
    up, down = vote_of(copies, m, INDEPENDENT)
    return np.array([up, down, outage_frequency(copies, members[..., None], m, alone_rates, shock_rates)])


def outages_of_pool(batch: Batch, scenario: Scenario, lost: Lost | None) -> Array:
    """3 × designs × 1. The shared units are a vote of one, and do not change over time."""
    parts = units_of(batch.subsystem)
    units = live_units(batch, lost)
    unit_counts = units.sum(axis=1)
    unit_slots = slots(units)

    # With no unit left, a design is down if it needs any, and otherwise up.
    block = np.zeros((3, len(batch), 1))
    block[0, ~has_units(batch)] = 1.0
    block[1, has_units(batch)] = 1.0
    for count in set(unit_counts.tolist()) - {0}:
        designs = np.flatnonzero(unit_counts == count)
        members = unit_slots[:count, designs]
        betas = batch.subsystem.betas["hardware"][members]
        copies = scenario.copies(parts.present.take((members, None)), betas, members)
        alone_rates = parts.steady_rates[members] * (1 - betas)
        shock_rates = parts.steady_rates[members] * betas
        block[:, designs] = outages_of_vote(copies, members, 1, alone_rates[..., None], shock_rates[..., None])
    return block


def _with_group_shocks(subsystem: Subsystem, rows: Array, copies: list[int]) -> tuple[Array, Victims]:
    """`group_rates` for versions, whose shocks may take other rows too. `rows` is groups × designs."""
    exposures = exposures_of(subsystem)["versions"][rows]
    shocks, is_taken = shocks_in_mission(subsystem, rows, exposures)
    victims = victims_of(is_taken)
    rates = group_rates(exposures, subsystem.betas["versions"][rows])
    rates[rate_of_all(0) :: 2] = shocks
    for group, count in enumerate(copies):
        if count == len(victims[group]) == 1:  # a shock to a single copy is one more failure of its own
            rates[rate_of_one(group)] += shocks[group]
    return rates, victims


def _moves(needed: int, sizes: State, victims: Victims, is_mortal: tuple[bool, ...], state: State) -> Iterator[Move]:
    def unless_lost(after: State) -> State | None:
        return after if sum(after) >= needed else None

    for group, alive in enumerate(state):
        if alive and is_mortal[group]:
            yield unless_lost(replaced(state, group, alive - 1)), rate_of_one(group), alive
        takes_several = sizes[group] > 1 or len(victims[group]) > 1
        if takes_several and is_mortal[group] and without(state, victims[group]) != state:
            yield unless_lost(without(state, victims[group])), rate_of_all(group), 1


@lru_cache(maxsize=CHAINS_KEPT)
def _groups_chain(needed: int, sizes: State, victims: Victims, is_mortal: tuple[bool, ...]) -> Chain:
    """Some groups, of whose parts so many are needed in all."""
    return Chain.explored(sizes, partial(_moves, needed, sizes, victims, is_mortal))


@lru_cache(maxsize=CHAINS_KEPT)
def _chain(sizes: State, victims: Victims, unit_groups: int, m: int, is_mortal: tuple[bool, ...]) -> Chain:
    """The versions, the units and the fixed parts fail independently, so each has a small chain of its own."""
    version_groups = len(victims)
    chain = _groups_chain(m, sizes[:version_groups], victims, is_mortal[:version_groups])
    units = slice(version_groups, version_groups + unit_groups)
    fixed_parts = slice(units.stop, None)
    for groups, needed in ((units, 1), (fixed_parts, 0)):
        if sizes[groups]:
            each_alone = tuple((group,) for group in range(len(sizes[groups])))
            own_chain = _groups_chain(needed, sizes[groups], each_alone, is_mortal[groups])
            chain = chain.beside(own_chain, rate_of_one(groups.start))
    return chain
