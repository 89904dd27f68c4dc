"""The rows of a table with all their kinds of failure joined. This is all that the metrics know about parts."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from functools import cached_property, reduce

import numpy as np

from ...evaluators.base import Array, Chance
from ...problems.metrics.needs import STAND_INS, Lack
from ...problems.system import Subsystem, System, built_once
from .constant_availability import ConstantAvailability
from .constant_rate import ConstantRate
from .forced_down import ForcedDown
from .growth import Growth
from .hidden import HiddenFailures
from .kind import Expression, FailureKind, Question, Row, Table, Upkeep
from .spurious_trips import SpuriousTrips
from .stated_availability import StatedAvailability
from .transients import Transients
from .unit_rate import UnitRate
from .upkeep import cost_rates
from .wear import Wear
from .wrong_runs import WrongRuns

KINDS: list[FailureKind] = [
    ConstantRate(),
    Growth(),
    Wear(),
    StatedAvailability(),
    WrongRuns(),
    HiddenFailures(),
    ConstantAvailability(),
    UnitRate(),
    Transients(),
    SpuriousTrips(),
    ForcedDown(),
]
"""Every kind of failure, in the order of a part's events in a fault tree."""


class Parts(Table):
    """Each array has an entry for each row."""

    def _all_good(self, chances: Iterable[Chance | None]) -> Chance:
        """The kinds are independent, so their chances multiply."""
        stated = [chance for chance in chances if chance is not None]
        if not stated:
            return Chance.of_failure(np.zeros(len(self.rows)))
        return reduce(Chance.both, stated)

    @cached_property
    def present(self) -> Chance:
        """The part is up, as far as that does not change over time."""
        return self._all_good(kind.present(self) for kind in self.kinds)

    @cached_property
    def can_be_absent(self) -> bool:
        return bool(self.present.bad.any())

    @cached_property
    def right(self) -> Chance:
        """One run is right, given that the part is up. It is NaN for a version that does not say."""
        return self._all_good(self.right_by_kind.values())

    def in_one_run(self, ignored: Collection[str] = ()) -> Chance:
        """The part is present and right, apart from the `ignored` sources of wrong runs."""
        counted = [chance for kind, chance in self.right_by_kind.items() if kind.sources[self.name] not in ignored]
        return self._all_good([self.present, *counted])

    @cached_property
    def stated_sources(self) -> set[str | None]:
        """The keys of `SOURCES` that some row states."""
        return {kind.sources[self.name] for kind in self.kinds if any(map(kind.is_stated, self.rows))}

    @cached_property
    def run_spoilers(self) -> set[str]:
        """The names of the kinds by which some row can spoil a run."""
        return {kind.name for kind, chance in self.right_by_kind.items() if np.any(chance.bad > 0)}

    @cached_property
    def _steady_rates(self) -> list[list[float]]:
        by_row = [[kind.steady_rate(row) for kind in self.kinds] for row in self.rows]
        return [[rate for rate in rates if rate is not None] for rates in by_row]

    @cached_property
    def steady_rates(self) -> Array:
        """How often a unit fails while it is up."""
        return np.array([sum(rates) for rates in self._steady_rates], dtype=float)

    @cached_property
    def has_steady_rate(self) -> Array:
        """The unit states such a rate, if only as 0."""
        return np.array([bool(rates) for rates in self._steady_rates], dtype=bool)

    def exposure(self, row: Row, duration: float) -> float:
        """−log of the chance to last so long without repair."""
        return sum(kind.exposure(row, duration) for kind in self.kinds)

    def mean_rate(self, row: Row, time: str) -> Expression:
        """As an expression of a fault tree. It is 0 for a row with no exposure."""
        rates = [rate for rate in (kind.mean_rate(row, time) for kind in self.kinds) if rate]
        return ("add", *rates) if len(rates) > 1 else next(iter(rates), 0.0)

    def exposure_until(self, row: Row, times: Array) -> Array:
        return reduce(np.add, (kind.exposure_until(row, times) for kind in self.kinds))

    def exposures(self, duration: float) -> Array:
        return np.array([self.exposure(row, duration) for row in self.rows], dtype=float)

    @cached_property
    def upkeep_cost_rates(self) -> Array:
        """2 × rows: what one copy's tests and overhauls cost in a unit of time, as by `upkeep.cost_rates`."""
        return np.array([cost_rates(row) for row in self.rows], dtype=float).reshape(-1, 2).T

    @cached_property
    def fails_over(self) -> Array:
        """The row has a failover time, so its copies serve requests. A standby has none."""
        return np.array([bool(row.failover_time) for row in self.rows], dtype=bool)

    @cached_property
    def interruptions(self) -> Array:
        """The share of the time that failing over from one part would take, if the design survived its failures."""
        shares = np.zeros(len(self.rows))
        for index in np.flatnonzero(self.fails_over).tolist():
            row = self.rows[index]
            shares[index] = row.failover_time * sum(kind.failover_rate(row) for kind in self.kinds)
        return shares

    @cached_property
    def states_trips(self) -> bool:
        return any(kind.trips(row) for kind in self.kinds for row in self.rows)

    @cached_property
    def trips(self) -> tuple[Chance, Array]:
        """The chance in the long run that a copy is not tripped, and the rate at which it then trips."""
        calm = Chance.of_failure(np.zeros(len(self.rows)))
        total_rates = np.zeros(len(self.rows))
        for kind in self.kinds:
            by_row = [kind.trips(row) for row in self.rows]
            if not any(by_row):
                continue
            rates = np.array([trips.rate if trips else 0.0 for trips in by_row])
            restored = np.array([trips.restore_rate if trips else 1.0 for trips in by_row])
            calm = calm.both(Chance(restored / (rates + restored), rates / (rates + restored)))
            total_rates += rates
        return calm, total_rates

    def events(self, index: int, maintenance: int, question: Question, time: str) -> dict[str, Expression]:
        """The independent basic events by which one copy of a row is bad, by label. `time` names a parameter."""
        upkeep = Upkeep.of(self.rows[index], maintenance)
        events: dict[str, Expression] = {}
        for kind in self.kinds:
            for label, expression in kind.events(self, index, upkeep, question, time).items():
                if expression:
                    events[f"{label} by {kind.name}" if label in events else label] = expression
        return events

    def lacks(self, question: Question) -> Iterator[Lack]:
        """The data that is missing for a question, and the kinds of failure that it cannot count."""
        if not self.rows:
            return
        for kind in self.kinds:
            yield from kind.lacks(self, question)
        if question is not Question.RUN:
            yield from self._unread

    @cached_property
    def _unread(self) -> list[Lack]:
        """Units have steady rates and no curves or trips, and other parts the reverse. Nothing may go uncounted."""
        lacks: list[Lack] = []
        for kind in self.kinds:
            if self.name == "hardware":
                is_unread = any(kind.law(row, Upkeep()) or kind.trips(row) for row in self.rows)
            else:
                is_unread = any(kind.steady_rate(row) for row in self.rows)
            if is_unread:
                lacks += kind.refusal(self, f"the {self.name} table cannot fail in that way")
        return lacks


@built_once
def versions_of(subsystem: Subsystem) -> Parts:
    return Parts(subsystem.module.versions, subsystem, KINDS)


@built_once
def units_of(subsystem: Subsystem) -> Parts:
    return Parts(subsystem.module.hardware, subsystem, KINDS)


@built_once
def fixed_parts_of(system: System) -> Parts:
    return Parts(system.fixed.table, None, KINDS)


def tables_of(subsystem: Subsystem) -> tuple[Parts, Parts, Parts]:
    """All that one module's figures can rest on: its versions, its units, and the fixed parts."""
    return versions_of(subsystem), units_of(subsystem), fixed_parts_of(subsystem.system)


def part_lacks(subsystem: Subsystem, question: Question) -> Iterator[Lack]:
    """What those three tables lack for a question."""
    yield from versions_of(subsystem).lacks(question)
    yield from units_of(subsystem).lacks(question)
    # All modules have the same fixed parts, of which a fault tree has thousands.
    memo = subsystem.system.memo
    key = "lacks of the fixed parts", question
    if key not in memo:
        memo[key] = list(fixed_parts_of(subsystem.system).lacks(question))
    yield from memo[key]


@built_once
def varies_in_time(system: System) -> bool:
    """Whether the chance of some part to be up changes over time."""
    tables = [fixed_parts_of(system), *map(versions_of, system.subsystems)]
    return any(table.has_outages for table in tables)


def _lacks_beside_other_outages(subsystem: Subsystem) -> Iterator[Lack] | None:
    versions = versions_of(subsystem)
    if any(kind.stands_in_for_rates(versions) for kind in versions.kinds):
        return versions.lacks(Question.AVAILABILITY)
    return None


STAND_INS["versions.hazard_rate"] = _lacks_beside_other_outages
STAND_INS["versions.repair_rate"] = _lacks_beside_other_outages
