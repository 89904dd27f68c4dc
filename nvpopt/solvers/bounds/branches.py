"""The bounds of a batch of partial designs, as functions of the money that is still to be spent."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...evaluators.base import Array, by_shape, distinct_rows
from ...evaluators.execution_time import stage_work
from ...problems.batch import slots
from ...problems.builtin.execution_time import work_of
from ...problems.layout import columns
from .relaxation import ROUNDING, Facts

if TYPE_CHECKING:
    from .tree import Tree


class Nodes(NamedTuple):
    """Partial designs in which the same rows are decided."""

    designs: Array
    left: Array
    """Free slots for versions."""
    spent: Array
    """The linear part of each key so far."""
    pmf: Array
    """[node, number down, channel], of the versions chosen so far."""
    money: Array
    """No completion that matters spends more steps."""
    known: Array
    """Keys that depend on the versions alone, once those are chosen; else −∞."""


def first_true(test: Callable[[Array, Array], Array], low: Array, high: Array) -> Array:
    """For each node the least value in low..high that passes `test(rows, values)`, given that `high` does."""
    low, high = low.copy(), high.copy()
    while len(rows := np.flatnonzero(low < high)):
        middle = (low[rows] + high[rows]) // 2
        passes = test(rows, middle)
        high[rows[passes]], low[rows[~passes]] = middle[passes], middle[~passes] + 1
    return high


class Branches:
    """Spending b more steps costs at least b steps, and achieves at most what the tables say for b."""

    def __init__(self, tree: Tree, level: int, nodes: Nodes) -> None:
        self.tree, self.nodes, self.alive = tree, nodes, tree.search.alive
        self.row, self.unit_row = min(level, tree.rows), max(level - tree.rows, 0)
        counts, _, self.units, _ = columns(tree.part.module, nodes.designs)
        self.used = self.units.sum(axis=1)
        self.least = (
            nodes.spent + tree.least_software[self.row, nodes.left] + tree.least_hardware[self.unit_row, self.used]
        )
        self.base = nodes.spent + (nodes.left * tree.cheapest)[:, None]
        self.reserve = np.zeros(len(counts), dtype=np.int64)
        """Steps that the hardware takes in any case."""
        self.failures, self.work = np.zeros(len(counts)), np.zeros((3, len(counts)))
        if tree.observed:
            self._count_failures(slots(counts))
        self.need, self.share = np.zeros((len(counts), 1), dtype=int), np.ones((len(counts), 1))
        if tree.timed:
            self._measure_work(slots(counts))
        if tree.speeds:
            self._add_units()

    def _count_failures(self, members: Array) -> None:
        chosen = self.tree.block.n - self.nodes.left
        for rows, n, _ in by_shape(chosen, np.zeros_like(chosen)):
            self.failures[rows] = self.tree.part.record.coincidences(members[:n, rows], self.tree.j)

    def _measure_work(self, members: Array) -> None:
        tree, (n, m) = self.tree, self.tree.block[:2]
        if self.row == tree.rows:
            work = work_of(tree.part, members, m)
            stages = work.pmf.values
            self.share = work.pmf.probabilities / np.maximum(work.pmf.probabilities.sum(axis=1, keepdims=True), 1e-300)
            self.work = np.array([np.minimum(work.least, work.most), (stages * self.share).sum(axis=1), work.most])
        else:  # fill the free slots with the lightest versions that are left
            complexity = tree.part.column("versions", "complexity")
            lightest = np.sort(np.repeat(complexity[self.row :], tree.space.software.high[self.row :]))[:n]
            free = np.arange(n)[:, None] - (n - self.nodes.left)
            sizes = np.append(lightest, [0.0] * n)[np.maximum(free, 0)]
            sizes[: len(members)] = np.where(members >= 0, complexity[members], sizes[: len(members)])
            stages = stage_work(np.sort(sizes, axis=0))[m - 1][:, None]
            self.work[:] = stages[:, 0]
        if tree.speeds and tree.speeds.size > 1:
            cells = stages / (tree.part.spec.deadline or np.inf) * (1 + 1e-13) / tree.speeds.cell
            self.need = np.minimum(cells, tree.speeds.size - 1).astype(int)

    def _add_units(self) -> None:
        """The speed pmf of the units chosen so far, as its few terms."""
        table = self.tree.speeds
        assert table is not None
        first, self.hardware_set = distinct_rows(self.units)
        pmf = np.zeros((len(first), table.size))
        pmf[:, 0] = 1.0
        for row, counts in enumerate(self.units[first].T[: self.unit_row]):
            for count in range(counts.max(initial=0)):
                pmf[counts > count] = table.with_unit(pmf[counts > count], row)
        self.cells = np.argsort(pmf == 0, axis=1, kind="stable")[
            :, : max(1, np.count_nonzero(pmf, axis=1).max(initial=0))
        ]
        self.masses, self.dead = np.take_along_axis(pmf, self.cells, 1), pmf[:, 0]
        self.speed = self.units @ self.tree.unit_speeds

    def _tail(self, rows: Array, money: Array, down: int) -> Array:
        pmf, left = self.nodes.pmf[rows], self.nodes.left[rows]
        if self.row == self.tree.rows:
            return pmf[:, down:].sum(axis=1)
        others = np.maximum(down - np.arange(pmf.shape[1]), 0)
        rest = np.empty(pmf.shape)
        for count in np.flatnonzero(np.bincount(left)):
            own = left == count
            rest[own] = self.tree.tails[self.row][count][others, money[own, None]]
        return np.einsum("ntc,ntc->nc", pmf, rest)

    def rest(self, rows: Array, money: Array, hardware: Array | None = None) -> Array:
        """The keys less their linear parts, if software and hardware may each spend what the other leaves."""
        tree, software = self.tree, np.maximum(money - self.reserve[rows], 0)
        facts = Facts(len(rows), *tree.block[:2], lambda down: self._tail(rows, software, down))
        facts.work, facts.failures = self.work[:, rows], self.failures[rows]
        invalid = np.zeros(len(rows))
        if table := tree.speeds:
            used, steps = table.place(self.used[rows], money if hardware is None else hardware)
            cdf, sets = table.cdf[self.unit_row], self.hardware_set[rows]
            facts.speed = self.speed[rows] - table.fastest[self.unit_row][used, steps]
            invalid = 0 * facts.speed
            if not tree.part.lanes:
                facts.late = facts.no_unit = self.dead[sets] * cdf[used, steps, 0]
            if table.size > 1:
                gaps = self.need[rows][:, :, None] - self.cells[sets][:, None, :]
                start = (used * table.steps + steps) * table.size
                slow = np.where(gaps >= 0, cdf.ravel()[start[:, None, None] + np.maximum(gaps, 0)], 0.0)
                facts.late = np.einsum("nk,nk->n", self.share[rows], np.einsum("nkg,ng->nk", slow, self.masses[sets]))
        return np.maximum(tree.relaxation.rest(facts), self.nodes.known[rows]) + invalid[:, None]

    def linear(self, rows: Array, money: Array) -> Array:
        """The linear parts of the keys, if exactly so many steps are spent."""
        paid = (self.base[rows] + (money * self.tree.step)[:, None]) * ROUNDING
        return np.where(self.tree.coupled, np.maximum(self.least[rows], paid), self.least[rows])

    def _possible(self, rows: Array, rest: Array, money: Array) -> Array:
        return self.alive(self.linear(rows, money) + rest)

    def narrow(self) -> Array:
        """The positions of the nodes that may hold a design that matters. Their `money` falls to what it can cost.

        The other keys are best when all the money is spent. If even those leave less money, try again with that.
        """
        money, keep = self.nodes.money, np.zeros(len(self.used), dtype=bool)
        rows = np.flatnonzero((money >= 0) & np.isfinite(self.least).all(axis=1))
        for turn in range(40):
            rest = self.rest(rows, money[rows])
            hopeful = self._possible(rows, rest, self.reserve[rows]) & (self.reserve[rows] <= money[rows])
            rows, rest = rows[hopeful], rest[hopeful]
            if not turn and self.tree.speeds and self.row < self.tree.rows and len(rows):
                self._reserve(rows)
                continue
            settled = self._possible(rows, rest, money[rows])
            keep[rows[settled]] = True
            rows, rest = rows[~settled], rest[~settled]
            if not len(rows):
                break
            money[rows] = self._most(rows, rest)
        keep[rows] = True
        return np.flatnonzero(keep)

    def _most(self, rows: Array, rest: Array) -> Array:
        low, high = self.reserve[rows] + 1, self.nodes.money[rows]
        return first_true(lambda some, money: ~self._possible(rows[some], rest[some], money), low, high) - 1

    def _reserve(self, rows: Array) -> None:
        money = self.nodes.money[rows]

        def enough(some: Array, hardware: Array) -> Array:
            return self._possible(rows[some], self.rest(rows[some], money[some], hardware), 0 * hardware)

        self.reserve[rows] = first_true(enough, 0 * money, money)

    def floors(self, goal: int, stages: int, sound: bool) -> tuple[Array, Array]:
        """A lower bound of the goal's key for each node or, if not `sound`, an estimate; and the least money."""
        rows, most = np.arange(len(self.used)), self.nodes.money
        if self.tree.speeds and self.row < self.tree.rows:
            self._reserve(rows)

        def enough(some: Array, money: Array) -> Array:
            return self._possible(some, self.rest(some, money), self.reserve[some])

        fewest = first_true(enough, np.minimum(self.reserve, most), most)
        if not self.tree.coupled[goal]:
            return (self.linear(rows, fewest) + self.rest(rows, most))[:, goal], fewest
        best, start = np.full(len(rows), np.inf), fewest
        for share in np.linspace(0, 1, stages if self.tree.relaxation.linear.charged[goal] else 1) ** 2:
            end = fewest + (share * (most - fewest)).astype(int)
            best = np.fmin(best, (self.linear(rows, start if sound else end) + self.rest(rows, end))[:, goal])
            start = end + 1
        return best, fewest
