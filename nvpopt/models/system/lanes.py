"""Lanes, after Dugan and Lyu (1993): each version has a unit of its own, and the majority of the lanes decides.

In a mission, a covered fault of a unit retires its lane. If an even number is left, the least reliable goes too, and
the rest vote by majority. A fault that is not covered loses the mission.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache, partial

import numpy as np

from ...evaluators.base import Array, Chance
from ...evaluators.copies import Copies, row_starts, unless, vote_of
from ...evaluators.lanes import acceptable_result
from ...evaluators.survivors import Chain, Move, State
from ...problems.metrics.batch import Batch
from ...problems.system import Subsystem
from ...study.catalogue.modules import exact_chance
from ..parts.table import units_of, versions_of
from .decision import Gate, Survivors, outages_in_series
from .fixed_states import Lost
from .group_states import shocks_in_mission, version_rates
from .scenario import RatedScenario, Scenario, live_units
from .survivors import (
    CHAINS_KEPT,
    Victims,
    can_be_lost,
    exposures_of,
    group_rates,
    rate_of_all,
    rate_of_one,
    replaced,
    victims_of,
)
from .vote import Vote, outages_of_vote

_UP, _DOWN, _RETIRED = 1, 0, -1
"""The states of a lane in a mission. A version that is down is still voted on, unlike one that is retired."""


class Lanes(Vote):
    """At any one time this is a vote of lanes, each of which is good if its version and its unit are."""

    name = "lanes"
    copies_are_independent = True
    is_plain_vote = True
    reconfigures = True

    def applies_to(self, subsystem: Subsystem) -> bool:
        return subsystem.lanes

    def works(self, batch: Batch, scenario: Scenario, lost: Lost | None) -> Chance:
        own_unit, units_spared = _units(batch, scenario, lost)

        def vote(designs: Array, members: Array, m: int) -> Chance:
            versions = scenario.version_copies(batch, lost, designs, members)
            return vote_of(_on_units(versions, own_unit.take(designs)), m, scenario.related)

        return Chance(*batch.per_shape(2, vote, scenario.cases)).both(units_spared)

    def outages(self, batch: Batch, rated: RatedScenario, lost: Lost | None) -> Array:
        own_unit, units_spared = _units(batch, rated.scenario, lost)
        unit_rows = unit_row(batch)[:, None]
        unit_rates = units_of(batch.subsystem).steady_rates[unit_rows]
        unit_betas = batch.subsystem.betas["hardware"][unit_rows]
        own_unit_rates = unit_rates * (1 - unit_betas)

        def vote(designs: Array, members: Array, m: int) -> Array:
            versions = rated.scenario.version_copies(batch, lost, designs, members)
            lanes = _on_units(versions, own_unit.take(designs))
            alone_rates, shock_rates = version_rates(batch, rated.rates, lost, designs, members)
            return outages_of_vote(lanes, members, m, alone_rates + own_unit_rates[designs], shock_rates)

        shock_to_units = np.array([*units_spared, units_spared.good * unit_rates * unit_betas])
        return outages_in_series(batch.per_shape(3, vote, rated.scenario.cases), shock_to_units)

    def fault_tree(self, batch: Batch, gate: Gate, versions: list[list[str]], units: list[str]) -> list[str]:
        lanes = [[*events, unit] for events, unit in zip(versions, units, strict=True)]
        return super().fault_tree(batch, gate, lanes, [])

    def units_are_apart(self, subsystem: Subsystem) -> bool:
        return False

    def slots_in_mission(self, batch: Batch) -> Array:
        """From the most reliable version to the least. Empty slots stay last."""
        wrong = np.nan_to_num(versions_of(batch.subsystem).right.bad)
        wrong_by_slot = np.append(wrong, np.inf)[batch.members]  # an empty slot is −1
        return np.take_along_axis(batch.members, np.argsort(wrong_by_slot, axis=0, kind="stable"), 0)

    def survivors(self, batch: Batch, fixed_exposures: Array) -> Survivors:
        """A state says of each lane whether it is up, down or retired. `_moves` gives the order of the rates."""
        subsystem = batch.subsystem
        exposures = exposures_of(subsystem)
        members = self.slots_in_mission(batch)
        n = len(members)

        first_lane_of_version = np.maximum.accumulate(np.arange(n) * row_starts(members[:, 0]))
        shocks, victims = shocks_in_mission(subsystem, members, exposures["versions"][members])
        versions_fail = can_be_lost(subsystem, "versions")
        chain = _chain(tuple(first_lane_of_version.tolist()), victims_of(victims), len(fixed_exposures), versions_fail)

        unit_rows = unit_row(batch)[None]
        one_unit, all_units = group_rates(exposures["hardware"][unit_rows], subsystem.betas["hardware"][unit_rows])
        covered, uncovered = _coverage(subsystem)
        of_versions = group_rates(exposures["versions"][members], subsystem.betas["versions"][members])
        of_versions[1::2] = shocks
        rates = np.vstack([of_versions, one_unit * covered, one_unit * uncovered, all_units, fixed_exposures])

        # In each state the retired lanes leave the design, whose vote becomes the majority of the others.
        survivors = batch.take(np.tile(np.arange(len(batch)), len(chain.states)))
        lane_states = np.repeat(chain.states, len(batch), axis=0)
        versions, _, units, votes = survivors.columns
        lost = Lost(np.zeros_like(versions), np.zeros_like(units))
        every = np.arange(len(survivors))
        for lane, rows in enumerate(np.tile(members, len(chain.states))):
            versions[every, rows] -= lane_states[:, lane] == _RETIRED
            lost.versions[every, rows] += lane_states[:, lane] == _DOWN
        votes[:] = versions.sum(axis=1) // 2 + 1
        return Survivors(chain, rates, survivors, lost)

    def spares_lone_version(self, subsystem: Subsystem) -> bool:
        assert subsystem.spec.lanes is not None
        return not subsystem.spec.lanes.related_in_simplex

    def stays_as_designed(self, subsystem: Subsystem, n: int) -> float:
        """No unit fails, even of the row that fails soonest. Common cause only makes that likelier."""
        return float(np.exp(-n * exposures_of(subsystem)["hardware"].max()))


def unit_row(batch: Batch) -> Array:
    """For each design: the one row of hardware that all of its lanes have."""
    return batch.columns.hardware.argmax(axis=1)


def _coverage(subsystem: Subsystem) -> Chance:
    assert subsystem.spec.lanes is not None
    return exact_chance([subsystem.spec.lanes.coverage]).take(0)


def _units(batch: Batch, scenario: Scenario, lost: Lost | None) -> tuple[Chance, Chance]:
    """Designs × 1: a lane's unit is good on its own; and neither a shock nor a fixed part takes all units at once."""
    alone, spared = scenario.split_units(batch.subsystem)
    rows = unit_row(batch)[:, None]
    no_shock = Chance.of_failure(np.zeros(rows.shape)) if spared is None else spared.take(rows)
    all_lost = ~np.any(live_units(batch, lost), axis=1, keepdims=True)
    return alone.take(rows), unless(all_lost, no_shock)


def _on_units(versions: Copies, own_unit: Chance) -> Copies:
    return versions._replace(alone=versions.alone.both(own_unit))


def acceptable(subsystem: Subsystem, members: Array, unit_rows: Array, times: Sequence[float] | Array) -> Chance:
    """Times × designs: 1 − Q(t) and Q(t), that one run at time t is acceptable. `members` is slots × designs."""
    assert subsystem.spec.lanes is not None
    units = units_of(subsystem)
    return acceptable_result(
        versions_of(subsystem).in_one_run().take(members),
        units.steady_rates[unit_rows],
        units.right.bad[unit_rows],
        _coverage(subsystem),
        times,
        subsystem.system.related,
        subsystem.spec.lanes.related_in_simplex,
    )


def _moves(version_of_lane: State, victims: Victims, versions_fail: bool, state: State) -> Iterator[Move]:
    """The rates are: two for each lane's version, then three of the units, then one for each fixed part."""
    n = len(version_of_lane)
    covered_fault, uncovered_fault, all_units, first_fixed_part = range(2 * n, 2 * n + 4)

    def unless_lost(after: State) -> State | None:
        voting = n - after[:n].count(_RETIRED)
        return after if 2 * after[:n].count(_UP) > voting else None

    in_use = [lane for lane in range(n) if state[lane] != _RETIRED]
    can_fail = [lane for lane in in_use if versions_fail and state[lane] == _UP]
    for lane in in_use:
        if lane in can_fail:
            yield unless_lost(replaced(state, lane, _DOWN)), rate_of_one(version_of_lane[lane]), 1
        retired = replaced(state, lane, _RETIRED)
        left = [other for other in in_use if other != lane]
        if left and len(left) % 2 == 0:
            retired = replaced(retired, left[-1], _RETIRED)
        yield unless_lost(retired), covered_fault, 1

    for version in set(version_of_lane):
        struck = state
        for lane in can_fail:
            if lane in victims[version]:
                struck = replaced(struck, lane, _DOWN)
        if struck != state:
            yield unless_lost(struck), rate_of_all(version), 1

    yield None, uncovered_fault, len(in_use)
    yield None, all_units, 1
    for part, is_alive in enumerate(state[n:]):
        if is_alive:
            yield replaced(state, n + part, 0), first_fixed_part + part, 1


@lru_cache(maxsize=CHAINS_KEPT)
def _chain(version_of_lane: State, victims: Victims, fixed_parts: int, versions_fail: bool) -> Chain:
    """`version_of_lane` names each lane's version by the first lane that has it."""
    start = (_UP,) * (len(version_of_lane) + fixed_parts)
    return Chain.explored(start, partial(_moves, version_of_lane, victims, versions_fail))
