"""The vote: a module works if at least m of its n versions are good, and so is some unit of the pool that they share.

A design with no hardware needs none.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache, partial

import numpy as np

from ...evaluators.base import Array, Chance
from ...evaluators.copies import Copies, outage_frequency, row_starts, some_unit, split_chance, unless, vote_of
from ...evaluators.survivors import Chain, Move, State
from ...evaluators.vote import INDEPENDENT
from ...problems.metrics.batch import Batch, slots
from ...problems.system import Subsystem
from ..parts.curve_book import curve_numbers
from ..parts.table import units_of, versions_of
from .decision import Decision, Gate, Survivors, outages_in_series
from .fixed_states import Lost
from .scenario import RatedScenario, Scenario, has_units, live_units
from .survivors import CHAINS_KEPT, columns_in_use, exposures_of, group_rates, rate_of_all, rate_of_one, replaced


class Vote(Decision):
    name = "the vote"
    copies_are_independent = True
    is_plain_vote = True
    reconfigures = False

    def applies_to(self, subsystem: Subsystem) -> bool:
        return True

    def works(self, batch: Batch, scenario: Scenario, lost: Lost | None) -> Chance:
        def vote(designs: Array, members: Array, m: int) -> Chance:
            return vote_of(scenario.version_copies(batch, lost, designs, members), m, scenario.related)

        if scenario.cases == 1 and scenario.related == INDEPENDENT and (batch.columns.votes == 1).all():
            enough_versions = _some_version(batch, scenario, lost)
        else:
            enough_versions = Chance(*batch.per_shape(2, vote, scenario.cases))
        if not batch.subsystem.module.hardware:
            return enough_versions
        return enough_versions.both(pool_works(batch, scenario, lost).take((..., None)))

    def outages(self, batch: Batch, rated: RatedScenario, lost: Lost | None) -> Array:
        def vote(designs: Array, members: Array, m: int) -> Array:
            copies = rated.scenario.version_copies(batch, lost, designs, members)
            return outages_of_vote(copies, members, m, *version_rates(batch, rated, designs, members))

        versions = batch.per_shape(3, vote, rated.scenario.cases)
        if not batch.subsystem.module.hardware:
            return versions
        return outages_in_series(versions, outages_of_pool(batch, rated.scenario, lost))

    def units_are_apart(self, subsystem: Subsystem) -> bool:
        return self.is_plain_vote and not subsystem.depends["hardware"].any()

    def trip_rate(self, batch: Batch) -> Array:
        """The module trips once m copies have. That is an outage of the vote that n − m + 1 of them are calm."""
        calm, rates = versions_of(batch.subsystem).trips
        betas = batch.subsystem.betas["versions"]
        alone_rates = rates * (1 - betas)
        shock_rates = rates * betas

        def trips(designs: Array, members: Array, m: int) -> Array:
            n = len(members)
            if n < m:  # a bound asks about designs that are not finished
                return np.zeros(len(designs))
            alone, spared = split_chance(calm.take(members), betas[members])
            copies = Copies(alone, spared, row_starts(members))
            return outage_frequency(copies, members, n - m + 1, alone_rates[members], shock_rates[members])

        return batch.per_shape(1, trips)[0]

    def fault_tolerance(self, batch: Batch) -> Array:
        return batch.columns.versions.sum(axis=1) - batch.columns.votes

    def fault_tree(self, batch: Batch, gate: Gate, versions: list[list[str]], units: list[str]) -> list[str]:
        name = batch.subsystem.module.name or "design"
        bad_votes = []
        for slot, events in enumerate(versions, 1):
            bad_votes.append(gate(f"{name} vote {slot}", events, 1) if len(events) > 1 else events[0])
        too_many = int(self.fault_tolerance(batch)[0]) + 1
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
        rates = []
        for table, rows in groups.items():
            exposures = exposures_of(subsystem)[table]
            copies = counts[table][0, rows[:, 0]]
            sizes += copies.tolist()
            is_mortal += [bool(exposures.any())] * len(rows)
            betas = subsystem.betas[table][rows] * (copies[:, None] > 1)  # β changes nothing for a single copy
            rates.append(group_rates(exposures[rows], betas))
        sizes += [1] * len(fixed_exposures)
        is_mortal += [True] * len(fixed_exposures)
        rates.append(group_rates(fixed_exposures, np.zeros(1)))

        m = int(batch.columns.votes[0])
        chain = _chain(tuple(sizes), len(groups["versions"]), len(groups["hardware"]), m, tuple(is_mortal))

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


def version_rates(batch: Batch, rated: RatedScenario, designs: Array, members: Array) -> tuple[Array, Array]:
    """Slots × designs × times: the rate at which one copy fails alone, and at which a shock takes its row."""
    numbers = curve_numbers(batch.subsystem, members, batch.columns.maintenance[designs, members])
    rates = rated.hazards(numbers)
    betas = batch.subsystem.betas["versions"][members, None]
    if not betas.any():
        return rates, betas
    return rates * (1 - betas), rates * betas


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


def _moves(needed: int, sizes: State, is_mortal: tuple[bool, ...], state: State) -> Iterator[Move]:
    def unless_lost(after: State) -> State | None:
        return after if sum(after) >= needed else None

    for group, alive in enumerate(state):
        if alive and is_mortal[group]:
            yield unless_lost(replaced(state, group, alive - 1)), rate_of_one(group), alive
            if sizes[group] > 1:
                yield unless_lost(replaced(state, group, 0)), rate_of_all(group), 1


@lru_cache(maxsize=CHAINS_KEPT)
def _groups_chain(needed: int, sizes: State, is_mortal: tuple[bool, ...]) -> Chain:
    """Some groups, of whose parts so many are needed in all."""
    return Chain.explored(sizes, partial(_moves, needed, sizes, is_mortal))


@lru_cache(maxsize=CHAINS_KEPT)
def _chain(sizes: State, version_groups: int, unit_groups: int, m: int, is_mortal: tuple[bool, ...]) -> Chain:
    """The versions, the units and the fixed parts fail independently, so each has a small chain of its own."""
    chain = _groups_chain(m, sizes[:version_groups], is_mortal[:version_groups])
    units = slice(version_groups, version_groups + unit_groups)
    fixed_parts = slice(units.stop, None)
    for groups, needed in ((units, 1), (fixed_parts, 0)):
        if sizes[groups]:
            chain = chain.beside(_groups_chain(needed, sizes[groups], is_mortal[groups]), rate_of_one(groups.start))
    return chain
