"""The availability curves of the versions on offer, kept on shared grids so that every design can reuse them."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .. import clock
from .arrays import Array, pieces
from .chance import Chance
from .panels import ORDER, Panels
from .repairable import Compound, Rates, version_hazard, versions_up

FINEST_LEVEL = 7
"""A grid is halved at most so often. A curve that is still rough then is refused."""
_SMOOTH = 1e-8
"""A grid resolves a curve if the integral of its roughness is within this share of its own."""
_VALUES_AT_ONCE = 20_000
"""Versions × times that are computed between two looks at the clock."""
_NOT_COMPUTED = -1


class _Table(NamedTuple):
    """The curves that have been computed on one grid."""

    row_of_version: Array
    values: Array
    """(up, down) × rows × times. It has spare rows at the end."""


class Curves:
    """The availability of each of a list of versions over [0, horizon], computed once, when first needed.

    The grid's panels double in width from the time scale of the fastest rate, since what is fast dies away early. Each
    *level* halves all panels of the one before. `members`, below, holds numbers of versions, and has any shape.
    """

    def __init__(self, versions: Sequence[Rates], horizon: float) -> None:
        self.versions: list[Rates | Compound] = list(versions)
        self.horizon = horizon
        fastest = max((np.max(rates, initial=0.0) for rates in versions), default=0.0)
        # The first panel is at most two mean times of the fastest rate wide.
        doublings = int(np.ceil(np.log2(max(fastest * horizon / 2, 1.0))))
        self._start(np.append(0.0, horizon * 2.0 ** np.arange(-doublings, 1)))

    def _start(self, edges: Array) -> None:
        self._panels = [Panels(edges)]
        self._tables: dict[int, _Table] = {}
        self._hazards: dict[tuple[int, int], Array] = {}

    def with_edges(self, edges: Array) -> Curves:
        """The same versions, and any that are added to either, on a grid with these further edges."""
        other = copy.copy(self)
        other._start(np.union1d(self._panels[0].edges, edges))  # noqa: SLF001
        return other

    def panels(self, level: int) -> Panels:
        """The grid of that level."""
        while len(self._panels) <= level:
            self._panels.append(self._panels[-1].halved())
        return self._panels[level]

    def times(self, level: int) -> Array:
        """The nodes of the grid, and then the horizon."""
        return np.append(self.panels(level).nodes, self.horizon)

    def at(self, members: Array, level: int) -> Chance:
        """The versions are up at `times(level)`, which lie along a new last axis."""
        table = self._table(level)
        rows = table.row_of_version[members]
        if rows.min(initial=0) == _NOT_COMPUTED:
            table = self._with_versions(table, np.unique(members[rows == _NOT_COMPUTED]), level)
            self._tables[level] = table
            rows = table.row_of_version[members]
        return Chance(table.values[0][rows], table.values[1][rows])

    def _table(self, level: int) -> _Table:
        """The table of that level, with an entry for each version, also those that were added since."""
        table = self._tables.get(level)
        if table is None:
            table = _Table(np.zeros(0, dtype=np.intp), np.zeros((2, 0, len(self.times(level)))))
        added = len(self.versions) - len(table.row_of_version)
        if added:
            return _Table(np.append(table.row_of_version, [_NOT_COMPUTED] * added), table.values)
        return table

    def _with_versions(self, table: _Table, numbers: Array, level: int) -> _Table:
        """A table that also holds these versions. The old one stays valid, in case the clock stops the work."""
        row_of_version = table.row_of_version.copy()
        rows_in_use = int(row_of_version.max()) + 1
        rows_needed = rows_in_use + len(numbers)
        row_of_version[numbers] = np.arange(rows_in_use, rows_needed)

        values = table.values
        if rows_needed > values.shape[1]:  # at least double it, so that it is seldom copied
            further_rows = min(rows_needed, len(row_of_version) - rows_in_use)
            values = np.hstack([values, np.empty((2, further_rows, values.shape[2]))])

        # Proof tests lie on edges, so a panel's middle tells beyond rounding which tests its nodes come after.
        panels = self.panels(level)
        anchors = np.append(np.repeat(panels.middles, ORDER), panels.nodes[-1])
        for piece in pieces(len(numbers), _VALUES_AT_ONCE // len(anchors)):
            versions = [self.versions[number] for number in numbers[piece].tolist()]
            values[:, row_of_version[numbers[piece]]] = versions_up(versions, self.times(level), anchors)
        return _Table(row_of_version, values)

    def hazards(self, members: Array, level: int) -> Array:
        """The rate at which a version that is up fails, in the shape of `at`."""
        distinct, which = np.unique(members, return_inverse=True)
        hazards = []
        for number in distinct.tolist():
            if (number, level) not in self._hazards:
                clock.check()
                self._hazards[number, level] = version_hazard(self.versions[number], self.times(level))
            hazards.append(self._hazards[number, level])
        return np.array(hazards)[which.reshape(members.shape)]

    def sampled(self, members: Array, times: Array) -> Chance:
        """`at`, for any times. Nothing is kept."""
        distinct, which = np.unique(members, return_inverse=True)
        up = versions_up([self.versions[number] for number in distinct], times)
        return up.take(which.reshape(members.shape))

    def smooth_level(self, members: Array) -> int:
        """The first level whose grid resolves the curves of these versions, which are a list."""
        for level in range(FINEST_LEVEL):
            panels = self.panels(level)
            down = self.at(members, level).bad[:, :-1]
            if (panels.roughness(down) @ panels.widths <= _SMOOTH * (down @ panels.weights)).all():
                return level
        return FINEST_LEVEL
