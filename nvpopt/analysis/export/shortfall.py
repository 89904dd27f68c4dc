"""The gates by which a module falls short of the demand.

Both the demand and the capacities become gates that no repair can make worse. The demand climbs from each level to
the next by an event of its own. And a module lacks an amount if, for some j, at least j copies of its first row are
bad, and the other rows lack what that leaves to them.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ...evaluators.capacity import least_that_meets
from ...problems.system import Level
from ...study.errors import InputError
from .open_psa import TreeWriter

MOST_AMOUNTS = 2_000
"""Of one module. Each amount that some of its rows can lack takes gates of its own. docs/limits.md states it."""

Event = str | bool
"""The name of a gate, or else whether it is certain or impossible."""


class Row(NamedTuple):
    label: str
    capacity: float
    copies: list[str]
    """The event or gate by which each is bad."""


def demand_is_at_least(writer: TreeWriter, levels: Sequence[Level]) -> list[Event]:
    """For each level, from the lowest. All modules share these events."""
    reached: list[Event] = [True]
    climbs: list[str] = []
    for position, (level, _) in enumerate(levels[1:], 1):
        from_here = sum(share for _, share in levels[position:])
        given_the_last = from_here / (from_here + levels[position - 1].share)
        climbs.append(writer.event(f"demand climbs to {level:g}", given_the_last))
        reached.append(climbs[0] if position == 1 else writer.gate(f"demand is {level:g}", list(climbs), position))
    return reached


class Shortfall:
    """Of one module."""

    def __init__(self, writer: TreeWriter, name: str, rows: Sequence[Row], place: object) -> None:
        self._writer = writer
        self._name = name
        self._rows = rows
        self._place = place
        self._lacks: dict[tuple[int, float], Event] = {}
        self._are_bad: dict[tuple[int, int], str] = {}

    def gates(self, levels: Sequence[Level], reached: Sequence[Event]) -> list[str]:
        """Any of these fails the module."""
        gates = []
        for (level, _), is_reached in zip(levels, reached, strict=True):
            label = f"{self._name} misses a demand of {level:g}"
            missed = self._both(label, is_reached, self._lack(0, least_that_meets(level)))
            if missed is True:
                missed = self._writer.event(label, 1)
            if isinstance(missed, str):
                gates.append(missed)
        return list(dict.fromkeys(gates))

    def _both(self, label: str, first: Event, second: Event) -> Event:
        if isinstance(first, bool):
            return first and second
        if isinstance(second, bool):
            return second and first
        return self._writer.gate(label, [first, second], 2)

    def _at_least_bad(self, row: int, count: int) -> Event:
        label, _, copies = self._rows[row]
        if count == 0:
            return True
        if len(copies) == 1:
            return copies[0]
        if (row, count) not in self._are_bad:
            self._are_bad[row, count] = self._writer.gate(f"{label} loses {count}", copies, count)
        return self._are_bad[row, count]

    def _lack(self, first_row: int, amount: float) -> Event:
        """The good copies from that row on have less than the amount."""
        if amount <= 0:
            return False
        if amount > sum(row.capacity * len(row.copies) for row in self._rows[first_row:]):
            return True
        if (first_row, amount) not in self._lacks:
            if len(self._lacks) >= MOST_AMOUNTS:
                raise InputError(
                    f"{self._place}: the capacities of {self._name} have too many distinct sums for a fault tree. "
                    "Round them to fewer digits, so that more sums coincide."
                )
            self._lacks[first_row, amount] = self._new_lack(first_row, amount)
        return self._lacks[first_row, amount]

    def _new_lack(self, first_row: int, amount: float) -> Event:
        row = self._rows[first_row]
        label = f"{row.label} and the rest lack {amount:.6g}"
        ways = []
        for bad in range(len(row.copies) + 1):
            others_lack = self._lack(first_row + 1, amount - row.capacity * (len(row.copies) - bad))
            if others_lack is not False:
                ways.append(self._both(f"{label} with {bad} bad", self._at_least_bad(first_row, bad), others_lack))
            if others_lack is True:
                break  # more bad copies add nothing
        gates = [way for way in dict.fromkeys(ways) if isinstance(way, str)]
        if len(gates) == 1 and True not in ways:
            return gates[0]
        return True in ways or self._writer.gate(label, gates, 1)
