"""The bounds of a batch of unfinished designs, as functions of the money that each may still spend.

Spending b more steps costs at least b steps, and achieves at most what the tables say for b. A branch lives if for
some b both of those leave it a chance against the requirements and the designs in hand.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...evaluators.base import Array, distinct_rows
from ...problems.designs.layout import columns
from ...problems.metrics.bound import ROUNDING, PoolOf, Unfinished
from ..search import Search
from .budget import BlockTables
from .relaxation import ChannelOutlook
from .tables import SpeedTable

_CHEAP_TESTS = 400


class Nodes(NamedTuple):
    """Unfinished designs in which the same rows are decided."""

    designs: Array
    free_slots: Array
    spent: Array
    """Each key's sum so far."""
    pmf: Array
    """[node, number of bad versions, channel], of the versions chosen so far."""
    money: Array
    """No completion that matters spends more steps."""
    scored: Array
    """The keys that depend on the versions alone, once those are chosen; else −∞."""


def first_true(test: Callable[[Array, Array], Array], low: Array, high: Array) -> Array:
    """For each node the least value in low..high that passes `test(rows, values)`, given that `high` does.

    It is a bisection. With few nodes a test costs little more than its call, so each call tries several values.
    """
    low, high = low.copy(), high.copy()
    while len(rows := np.flatnonzero(low < high)):
        probes = int(np.clip(_CHEAP_TESTS // len(rows), 1, 15))
        values = low[rows, None] + (high - low)[rows, None] * np.arange(1, probes + 1) // (probes + 1)
        passes = test(np.repeat(rows, probes), values.ravel()).reshape(values.shape)
        high[rows] = np.where(passes, values, high[rows, None]).min(axis=1)
        low[rows] = np.where(values < high[rows, None], values + 1, low[rows, None]).max(axis=1)
    return high


class _ChosenUnits:
    """The speed of the units that each node has so far, as the few terms of its pmf."""

    def __init__(self, table: SpeedTable, units: Array, open_row: int) -> None:
        self.table = table
        first, self.set_of = distinct_rows(units)
        pmf = np.zeros((len(first), table.size))
        pmf[:, 0] = 1.0
        for row, counts in enumerate(units[first].T[:open_row]):
            for count, grown in enumerate(table.with_units(pmf.copy(), row, counts.max(initial=0))):
                pmf[counts == count] = grown[counts == count]
        terms = max(1, np.count_nonzero(pmf, axis=1).max(initial=0))
        self.cells = np.argsort(pmf == 0, axis=1, kind="stable")[:, :terms]
        self.masses, self.all_down = np.take_along_axis(pmf, self.cells, 1), pmf[:, 0]
        self.speed = units @ table.speeds


class Branches:
    """Nodes of one level, joined with the tables of what is still open."""

    def __init__(self, search: Search, tables: BlockTables, level: int, nodes: Nodes) -> None:
        self.search, self.tables, self.nodes = search, tables, nodes
        self.open_row, self.open_unit_row = min(level, tables.rows), max(level - tables.rows, 0)
        units = columns(tables.space.module, nodes.designs).hardware
        self.units_used = units.sum(axis=1)
        self.chosen_units = [_ChosenUnits(table, units, self.open_unit_row) for table in tables.speed_tables]
        self.least_sums = (
            nodes.spent
            + tables.least_software[self.open_row, nodes.free_slots]
            + tables.least_hardware[self.open_unit_row, self.units_used]
        )
        self.sums_without_money = np.where(
            tables.rises_with_money, nodes.spent + (nodes.free_slots * tables.cheapest)[:, None], -np.inf
        )
        self.for_hardware = np.zeros(len(units), dtype=np.int64)
        """The steps of money that the hardware takes in any case."""
        self._of_chosen: dict[Any, Array] = {}

    def of_chosen(self, function: Callable[[Unfinished], Array]) -> Array:
        if function not in self._of_chosen:
            problem, (n, m) = self.search.problem, self.tables.block[:2]
            batch = problem.metrics.batch(self.nodes.designs, module=problem.module or 0)
            unfinished = Unfinished(batch, n, m, self.nodes.free_slots, self.open_row, self.open_unit_row)
            self._of_chosen[function] = function(unfinished)
        return self._of_chosen[function]

    def remainders(self, rows: Array, money: Array, hardware_money: Array | None = None) -> Array:
        """Bounds of the keys less their sums, if software and hardware may each spend all that the other leaves."""
        software_money = np.maximum(money - self.for_hardware[rows], 0)
        outlook = _BranchOutlook(self, rows, software_money, money if hardware_money is None else hardware_money)
        keys = np.maximum(self.tables.relaxation.remainders(outlook), self.nodes.scored.take(rows, axis=0))
        return keys + 0 * outlook.further_speed(0)[:, None] if self.chosen_units else keys  # NaN at a dead end

    def sums(self, rows: Array, money: Array) -> Array:
        """Bounds of the keys' sums, if exactly so many steps are spent."""
        paid = (self.sums_without_money.take(rows, axis=0) + (money * self.tables.step)[:, None]) * ROUNDING
        return np.maximum(self.least_sums.take(rows, axis=0), paid)

    def _possible(self, rows: Array, remainders: Array, money: Array) -> Array:
        return self.search.alive(self.sums(rows, money) + remainders)

    def narrow(self) -> Array:
        """The positions of the nodes that may hold a design that matters. Their `money` falls to what it can cost.

        The remainders are best when all the money is spent. If even those leave less money, try again with that.
        """
        money, keep = self.nodes.money, np.zeros(len(self.units_used), dtype=bool)
        rows = np.flatnonzero((money >= 0) & np.isfinite(self.least_sums).all(axis=1))
        for turn in range(40):
            best = self.remainders(rows, money[rows])
            hopeful = self._possible(rows, best, self.for_hardware[rows]) & (self.for_hardware[rows] <= money[rows])
            rows, best = rows[hopeful], best[hopeful]
            if not turn and self._hardware_comes_later and len(rows):
                self._set_aside_for_hardware(rows)
                continue
            settled = self._possible(rows, best, money[rows])
            keep[rows[settled]] = True
            rows, best = rows[~settled], best[~settled]
            if not len(rows):
                break
            money[rows] = self._most_money(rows, best)
        keep[rows] = True
        return np.flatnonzero(keep)

    @property
    def _hardware_comes_later(self) -> bool:
        return bool(self.chosen_units) and self.open_row < self.tables.rows

    def _most_money(self, rows: Array, best: Array) -> Array:
        low, high = self.for_hardware[rows] + 1, self.nodes.money[rows]
        return first_true(lambda some, money: ~self._possible(rows[some], best[some], money), low, high) - 1

    def _set_aside_for_hardware(self, rows: Array) -> None:
        """Find the least that the hardware must cost even beside the best software. The software cannot have that."""
        money = self.nodes.money[rows]

        def enough(some: Array, hardware: Array) -> Array:
            return self._possible(rows[some], self.remainders(rows[some], money[some], hardware), 0 * hardware)

        self.for_hardware[rows] = first_true(enough, 0 * money, money)

    def floors(self, rows: Array, goal: int, stages: int, sound: bool) -> tuple[Array, Array]:
        """A lower bound of the goal's key for some nodes or, if not `sound`, an estimate; and the least money.

        A goal such as a cost with downtime gets worse in its sum and better in its remainder as money is spent. The
        range of money is then cut into `stages`, and each is bounded by its cheapest sum and its best remainder.
        """
        most = self.nodes.money[rows]
        if not len(rows):
            return np.zeros(0), most
        if self._hardware_comes_later:
            self._set_aside_for_hardware(rows)

        def enough(some: Array, money: Array) -> Array:
            return self._possible(rows[some], self.remainders(rows[some], money), self.for_hardware[rows[some]])

        fewest = first_true(enough, np.minimum(self.for_hardware[rows], most), most)
        if not self.tables.rises_with_money[goal]:
            return (self.sums(rows, fewest) + self.remainders(rows, most))[:, goal], fewest
        shares = np.linspace(0, 1, stages if goal in self.tables.relaxation.bounded else 1)[:, None] ** 2
        ends = fewest + (shares * (most - fewest)).astype(int)
        starts, each = np.vstack([fewest, ends[:-1] + 1]) if sound else ends, np.tile(rows, len(ends))
        keys = self.sums(each, starts.ravel()) + self.remainders(each, ends.ravel())
        return np.fmin.reduce(keys[:, goal].reshape(ends.shape), initial=np.inf), fewest


class _BranchOutlook(ChannelOutlook):
    """Some of the branches, each with a given amount of money for its further versions and for its further units."""

    def __init__(self, branches: Branches, rows: Array, software_money: Array, hardware_money: Array) -> None:
        super().__init__(branches.tables.relaxation, len(rows), *branches.tables.block[:2])
        self.branches, self.rows = branches, rows
        self.software_money, self.hardware_money = software_money, hardware_money

    def all_tails(self, bad: int) -> Array:
        """If k of the chosen versions are bad, the further ones must bring the other bad − k."""
        nodes, tables, row = self.branches.nodes, self.branches.tables, self.branches.open_row
        pmf, free_slots = nodes.pmf.take(self.rows, axis=0), nodes.free_slots[self.rows]
        if row == tables.rows:
            return pmf[:, bad:].sum(axis=1)
        others = np.maximum(bad - np.arange(pmf.shape[1]), 0)
        further = tables.tails[row].look_up(free_slots, others, self.software_money)
        return np.einsum("ntc,ntc->nc", pmf, further)

    def _entries(self, number: int) -> tuple[_ChosenUnits, Array, Array]:
        chosen = self.branches.chosen_units[number]
        return chosen, *chosen.table.place(self.branches.units_used[self.rows], self.hardware_money)

    def further_speed(self, number: int) -> Array:
        chosen, used, money = self._entries(number)
        return -chosen.table.fastest[self.branches.open_unit_row][used, money]

    def no_unit(self, pool: PoolOf) -> Array:
        if self.subsystem.lanes or not self.branches.chosen_units:
            return np.zeros(self.count)
        chosen, used, money = self._entries(self.branches.tables.speed_table_of[pool])
        return chosen.all_down[chosen.set_of[self.rows]] * chosen.table.cdf[self.branches.open_unit_row][used, money, 0]

    def too_slow(self, pool: PoolOf, needed: Array) -> Array:
        if not self.branches.chosen_units:
            return np.zeros(needed.shape)
        chosen, used, money = self._entries(self.branches.tables.speed_table_of[pool])
        table, sets = chosen.table, chosen.set_of[self.rows]
        cells = np.minimum(needed * (1 + 1e-13) / table.cell, table.size - 1).astype(int)
        gaps = cells[:, :, None] - chosen.cells[sets][:, None, :]
        start, cdf = (used * table.steps + money) * table.size, table.cdf[self.branches.open_unit_row].ravel()
        slow = np.where(gaps >= 0, cdf[start[:, None, None] + np.maximum(gaps, 0)], 0.0)
        return np.einsum("nkg,ng->nk", slow, chosen.masses[sets])

    def top_speed(self, pool: PoolOf) -> Array:
        if not self.branches.chosen_units:
            return np.full(self.count, np.inf)
        number = self.branches.tables.speed_table_of[pool]
        return self.branches.chosen_units[number].speed[self.rows] + self.further_speed(number)

    def of_chosen(self, function: Callable[[Unfinished], Array]) -> Array:
        return self.branches.of_chosen(function)[self.rows]
