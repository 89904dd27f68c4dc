"""Capacity: a module works if its good copies can carry the demand between them. Its vote and its pool must hold too.

The scenario has settled one level of demand; see `Scenario.at_each_level`. In a mission the survivors are those of the
vote, and those that cannot carry the demand get no run right, which ends it.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ...evaluators.base import Array, Chance, OutOfReach
from ...evaluators.capacity import Rates, TooManySums, copies_to_spare, meets_demand, outages_of_capacity
from ...problems.metrics.batch import Batch
from ...problems.system import Subsystem
from .fixed_states import Lost
from .group_states import version_rates
from .scenario import RatedScenario, Scenario
from .vote import Vote


class Capacity(Vote):
    name = "capacities against a demand"
    copies_are_independent = True
    is_plain_vote = False
    reconfigures = False

    def applies_to(self, subsystem: Subsystem) -> bool:
        return subsystem.module.has_capacity

    def versions_work(self, batch: Batch, scenario: Scenario, lost: Lost | None) -> Chance:
        related = scenario.related

        def carried(designs: Array, members: Array, m: int) -> Chance:
            copies = scenario.version_copies(batch, lost, designs, members)
            met = meets_demand(copies, batch.subsystem.capacities[members], _level(scenario), m, related.pair)
            return met.both(related.common(len(members)))

        with _naming_the_table(batch.subsystem):
            return Chance(*batch.per_shape(2, carried, scenario.cases))

    def outages_of_versions(self, batch: Batch, rated: RatedScenario, lost: Lost | None) -> Array:
        def carried(designs: Array, members: Array, m: int) -> Array:
            copies = rated.scenario.version_copies(batch, lost, designs, members)
            rates = Rates(*version_rates(batch, rated.rates, lost, designs, members))
            capacities = batch.subsystem.capacities[members]
            return outages_of_capacity(copies, members, capacities, _level(rated.scenario), m, rates)

        with _naming_the_table(batch.subsystem):
            return batch.per_shape(3, carried, rated.scenario.cases)

    def fault_tolerance(self, batch: Batch) -> Array:
        """At the highest level of demand. It is NaN for a design that cannot meet that with all its copies."""
        highest = batch.system.demand[-1].level

        def to_spare(designs: Array, members: Array, m: int) -> Array:
            return np.minimum(copies_to_spare(batch.subsystem.capacities[members], highest), len(members) - m)

        tolerance = batch.per_shape(1, to_spare)[0]
        return np.where(tolerance < 0, np.nan, tolerance)


def _level(scenario: Scenario) -> float:
    assert scenario.level is not None, "modules are independent only at one level of demand, so it must be settled"
    return scenario.level


@contextmanager
def _naming_the_table(subsystem: Subsystem) -> Iterator[None]:
    try:
        yield
    except TooManySums as error:
        remedy = "Round the capacities to fewer digits, so that more sums coincide, or allow fewer versions."
        raise OutOfReach(f"{subsystem.module.versions.place()}: {error} {remedy}") from None
