"""A scenario: the chance that each part is good, in one meaning of "good".

The vote, availability, service and a mission differ in that meaning: right in one run, up at a time, both, or alive
at the end. All that follows from it is the same for them: common cause, the vote, the hardware and the fixed parts.
Arrays end with an axis of *cases*, such as times.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...evaluators.base import Array, Chance
from ...evaluators.copies import Copies, row_starts, split_chance
from ...evaluators.vote import INDEPENDENT, RelatedFaults
from ...problems.metrics.batch import Batch
from ...problems.system import Level, Subsystem, System
from ..parts.curve_book import curve_numbers
from .fixed_states import Lost
from .unlike_wear import ShocksByStretch

ENTRIES_IN_CACHE = 50_000
"""Designs × cases that are folded at once. So many stay in the processor's cache."""


def _stated_betas(subsystem: Subsystem) -> Array:
    return subsystem.betas["versions"]


@dataclass(frozen=True)
class Scenario:
    versions: Callable[[Subsystem, Array, Array], Chance]
    """Takes rows and their maintenance, and gives the chance that one copy of each is good in each case."""
    units: Callable[[Subsystem], Chance]
    """Gives the chance that one unit of each row is good. That is the same in all cases, so it has no such axis."""
    fixed: Chance
    """Parts × cases."""
    related: RelatedFaults = INDEPENDENT
    deadline: float | None = None
    """If it is set, an answer counts only if the units that are good compute it before then."""
    split: Callable[[Chance, Array], tuple[Chance, Chance]] = split_chance
    """How β parts a chance into that of one copy on its own, and that of its whole row being spared."""
    version_betas: Callable[[Subsystem], Array] = _stated_betas
    """The β with which `split` parts the chance of each version."""
    fails_over: bool = False
    """A request also fails if it meets a failover; see `failover.py`. A `Fold` leaves that to `working.works`."""
    share: float = 1.0
    """Where runs fall into categories: the share of them that are like this."""
    round_tie: Callable[[Batch, Array, Chance], Chance] | None = None
    """A bound may lower the chances that the rows of a group are struck; see `group_states.py` for the arguments."""
    crossing_shocks: ShocksByStretch | None = None
    """In a mission in which the rates of a group cross, these say which rows it strikes; see `unlike_wear.py`."""
    level: float | None = None
    """The level of demand, once it is settled. Until then a figure is the mean over the study's levels."""

    @property
    def cases(self) -> int:
        return self.fixed.good.shape[1]

    def levels(self, system: System) -> tuple[Level, ...]:
        """The levels of demand that a figure is the mean over. No demand is one of 0."""
        if self.level is None and system.demand:
            return system.demand
        return (Level(self.level or 0.0, 1.0),)

    def at_each_level(self, system: System) -> list[tuple[float, Scenario]]:
        """The share of each of those levels, and the scenario at it. Only then do modules fail independently."""
        return [(share, replace(self, level=level)) for level, share in self.levels(system)]

    def chosen_parts_only(self) -> Scenario:
        """The same with perfect fixed parts, and no deadline, demand or failover. It is quick, and always in reach."""
        perfect = Chance.of_failure(np.zeros(self.fixed.good.shape))
        return replace(self, fixed=perfect, deadline=None, level=0.0, fails_over=False)

    def split_units(self, subsystem: Subsystem) -> tuple[Chance, Chance | None]:
        """For each row: a unit is good on its own; and no shock strikes the row, or None if no row has a β."""
        units = self.units(subsystem)
        betas = subsystem.betas["hardware"]
        if not betas.any():
            return units, None
        return self.split(units, betas)

    def copies(self, chance: Chance, betas: Array, members: Array, settled: Array | None = None) -> Copies:
        """The slots of some designs, with common cause.

        `chance` is slots × designs × cases. The others are slots × designs, and give the β of each slot's row, that
        row, and whether its shock is settled already.
        """
        copies = Copies(chance)
        if betas.any():
            starts = row_starts(members)
            if settled is not None and settled.any():
                copies = self._with_settled_shocks(chance, betas, starts, settled)
            elif not starts.all():  # β changes nothing for a single copy
                alone, spared = self.split(chance, betas[..., None])
                copies = Copies(alone, spared, starts[..., None])
        return copies

    def _with_settled_shocks(self, chance: Chance, betas: Array, starts: Array, settled: Array) -> Copies:
        alone, spared = self.split(chance, betas[..., None])
        if settled.all():
            return Copies(alone)
        is_settled = settled[..., None]
        spared = Chance(np.where(is_settled, 1.0, spared.good), np.where(is_settled, 0.0, spared.bad))
        return Copies(alone, spared, starts[..., None])

    def version_copies(self, batch: Batch, lost: Lost | None, designs: Array, members: Array) -> Copies:
        """The versions of the designs at these positions. `members` is slots × designs."""
        subsystem = batch.subsystem
        chance = self._of_slots(subsystem, members, batch.columns.maintenance[designs, members])
        settled = None if lost is None or lost.settled is None else lost.settled[designs, members]
        copies = self.copies(chance, self.version_betas(subsystem)[members], members, settled)
        if lost is not None:
            is_lost = _lost_slots(members, lost.versions[designs, members])
            copies.alone.good[is_lost] = 0.0
            copies.alone.bad[is_lost] = 1.0
        return copies

    def _of_slots(self, subsystem: Subsystem, members: Array, maintenance: Array) -> Chance:
        """Slots × designs × cases, in new arrays. Each pair of a row and a maintenance is worked out once."""
        row_count = len(subsystem.module.versions)
        places = maintenance.astype(np.intp) * row_count + members
        is_used = np.bincount(places.ravel()) > 0
        levels, rows = np.divmod(np.flatnonzero(is_used), row_count)
        position = (np.cumsum(is_used) - 1)[places]
        good, bad = self.versions(subsystem, rows, levels)
        return Chance(good.take(position, axis=0), bad.take(position, axis=0))


def _lost_slots(members: Array, lost: Array) -> Array:
    """Slots × designs, from how many copies of each slot's row are lost. Those may as well be its first."""
    slots = np.arange(len(members))[:, None]
    first_of_row = np.maximum.accumulate(slots * row_starts(members), axis=0)
    return slots - first_of_row < lost


def _version_is_up(subsystem: Subsystem, rows: Array, maintenance: Array) -> Chance:
    return Chance.of_failure(np.zeros((*rows.shape, 1)))


def _unit_is_up(subsystem: Subsystem) -> Chance:
    return Chance.of_failure(np.zeros(len(subsystem.module.hardware)))


def all_parts_up(system: System) -> Scenario:
    """One case, in which nothing fails."""
    return Scenario(_version_is_up, _unit_is_up, Chance.of_failure(np.zeros((len(system.fixed), 1))))


class RatedScenario(NamedTuple):
    """The parts' chances to be up at some times, with the rates at which they then fail."""

    scenario: Scenario
    hazards: Callable[[Array], Array]
    """Takes the numbers of curves, and gives their rates at those times."""

    def rates(self, subsystem: Subsystem, rows: Array, maintenance: Array) -> Array:
        """Those of these versions, with the times along a new last axis."""
        return self.hazards(curve_numbers(subsystem, rows, maintenance))


def live_units(batch: Batch, lost: Lost | None) -> Array:
    """Designs × rows: the units that are not lost."""
    if lost is None:
        return batch.columns.hardware
    return batch.columns.hardware - lost.hardware


def has_units(batch: Batch) -> Array:
    """For each design: whether it has any hardware."""
    return np.any(batch.columns.hardware, axis=1)
