"""Branch and bound over the designs of one block, which all have the same n and m.

Each level of the tree decides one row: how many copies it gives, and at which maintenance. The version rows come
first, and then the unit rows. After each decision `Branches` drops the nodes that cannot matter, and the leaves that
are left are scored.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from ...evaluators.base import Array
from ...problems.designs.layout import DTYPE, columns
from ...problems.designs.space import Architecture
from ..search import Search
from .branches import Branches, Nodes
from .budget import BlockTables
from .relaxation import Relaxation, with_copies
from .tables import in_steps
from .walk import joined, some, walk

_BEAM = 24


class Tree:
    """Its tables count up to `money` in about `steps` steps."""

    def __init__(
        self, search: Search, relaxation: Relaxation, block: Architecture, steps: int, money: float = np.inf
    ) -> None:
        self.search, self.relaxation, self.block, self.space = search, relaxation, block, relaxation.subsystem.space
        self.tables = BlockTables(search, relaxation, block, steps, money)
        self.rows, self.depth = self.tables.rows, self.tables.rows + self.tables.unit_rows

    def _branches(self, level: int, nodes: Nodes) -> Branches:
        return Branches(self.search, self.tables, level, nodes)

    def _pruned(self, level: int, nodes: Nodes) -> Nodes:
        nodes = some(nodes, nodes.money >= 0)
        self.search.tally[0] += len(nodes.money) * (level < self.depth)
        return some(nodes, self._branches(level, nodes).narrow()) if len(nodes.money) else nodes

    def _root(self, share_of_money: float = 1.0) -> Nodes:
        designs = np.zeros((1, self.space.width), dtype=DTYPE)
        designs[0, -1] = self.block.m
        pmf = np.zeros((1, self.tables.most_bad + 1, self.relaxation.width))
        pmf[0, 0] = 1.0
        spent, money = self.search.linear.constant[None], np.array([int(share_of_money * (self.tables.steps - 1))])
        unscored = np.full(spent.shape, -np.inf)
        return self._pruned(0, Nodes(designs, np.array([self.block.n]), spent, pmf, money, unscored))

    def useful_money(self) -> float | None:
        """The most money that a design that matters can spend, or None if there is no such design."""
        root, tables = self._root(), self.tables
        # A design may spend up to one step more for each of its rows than the tables count.
        rows = min(self.rows, self.block.n) + min(tables.unit_rows, max(self.block.totals))
        return min(tables.money, float(root.money[0] + rows) * tables.step) if len(root.money) else None

    def floor(self) -> float:
        """A lower bound of the first goal's key over the designs that matter."""
        if not len((root := self._root()).money):
            return np.inf
        return float(self._branches(0, root).floors(np.arange(1), self.search.archive.goals[0], 24, sound=True)[0][0])

    def _choose_versions(self, row: int, nodes: Nodes, thorough: bool) -> Iterator[tuple[int, Nodes]]:
        groups, tables = [], self.tables
        for count in self.space.software.counts(row, self.block.n):
            able = nodes.free_slots >= count
            able[able] = np.isfinite(tables.least_software[row + 1, nodes.free_slots[able] - count, 0])
            parents = np.flatnonzero(able)
            if not count:
                groups.append(some(nodes, parents))
                continue
            price = in_steps(count * tables.version_money[row], tables.step)
            which, level = np.nonzero(nodes.money[parents, None] >= price)
            designs, free_slots, spent, pmf, money, scored = some(nodes, parents[which])
            designs[:, row], designs[:, self.rows + row] = count, self.space.levels[level]
            version, spared = self.relaxation.versions.take((row, level)), self.relaxation.spared(row, level)
            pmf = with_copies(pmf.swapaxes(0, 1), version, spared, count)
            spent = spent + count * tables.prices[row, level]
            groups.append(Nodes(designs, free_slots - count, spent, pmf.swapaxes(0, 1), money - price[level], scored))
        if groups:
            children = joined(groups)
            unfinished = some(children, children.free_slots > 0)
            # A beam prunes when it ranks. Nodes that have all their versions wait for those of later rows.
            yield row + 1, self._pruned(row + 1, unfinished) if thorough else unfinished
            yield self.rows, some(children, children.free_slots == 0)

    def _with_scores(self, nodes: Nodes) -> Nodes:
        """With all versions chosen, the keys that no hardware changes are scored before any is tried."""
        criteria = self.search.criteria
        settled = [column for column, criterion in enumerate(criteria) if not criterion.model.reads_hardware]
        if not settled or not len(nodes.money):
            return nodes
        nodes.scored[:, settled] = self.search.problem.scores(nodes.designs, [criteria[column] for column in settled])
        return self._pruned(self.rows, nodes)

    def _choose_units(self, row: int, nodes: Nodes) -> Nodes:
        most = max(self.block.totals)
        counts = np.array(self.space.hardware.counts(row, most), dtype=int)
        used = columns(self.space.module, nodes.designs).hardware.sum(axis=1)
        parents, which = np.nonzero(used[:, None] + counts <= most)
        children, added = some(nodes, parents), counts[which]
        children.designs[:, 2 * self.rows + row] = added
        children.spent[:] += added[:, None] * self.tables.unit_prices[row]
        children.money[:] -= in_steps(added * self.tables.unit_money[row], self.tables.step)
        return self._pruned(self.rows + row + 1, children)

    def _expand(self, thorough: bool, level: int, nodes: Nodes) -> Iterator[tuple[int, Nodes]]:
        self.search.check("branches", self.search.tally[0])
        if level == self.depth:
            remainders = self._branches(level, nodes).remainders(np.arange(len(nodes.money)), nodes.money)
            self.search.offer(nodes.designs, nodes.spent + remainders)
        elif level < self.rows:
            yield from self._choose_versions(level, nodes, thorough)
        else:
            if level == self.rows:
                nodes = self._with_scores(self._pruned(level, nodes))
            if thorough and level == self.rows and len(nodes.money) > _BEAM:  # find the good hardware first
                self._beam(level, nodes, self.search.archive.goals[0])
            yield level + 1, self._choose_units(level - self.rows, nodes)

    def _beam(self, level: int, nodes: Nodes, goal: int) -> None:
        def best(level: int, nodes: Nodes) -> Array:
            self.search.tally[0] += len(nodes.money)
            rows = (branches := self._branches(level, nodes)).narrow()
            return rows[np.lexsort(branches.floors(rows, goal, 4, sound=False)[::-1])][
                : _BEAM * (1 if level < self.depth else 8)
            ]

        def width(level: int) -> int:
            return _BEAM * (4 if level < self.depth else 8)

        if len(nodes.money):
            walk(level, nodes, partial(self._expand, False), width, best)

    def dive(self) -> None:
        """Look for good designs among the most promising branches only."""
        goals = self.search.archive.goals
        for goal in goals:
            for share in (1.0,) if len(goals) == 1 or self.tables.rises_with_money[goal] else (1.0, 0.6, 0.35, 0.15):
                self._beam(0, self._root(share), goal)

    def prove(self) -> None:
        """Offer every design that the bounds cannot rule out."""
        space, tails = self.space, self.tables.most_bad + 1
        per_node = tails * self.relaxation.width + space.width
        cells = sum(table.size for table in self.tables.speed_tables)
        versions = 600_000 // (per_node * (1 + len(space.levels) * int(space.software.high.max())))
        units = 2_000_000 // ((per_node + (tails - 1) * cells) * (1 + int(space.hardware.high.max(initial=0))))

        def batch_size(level: int) -> int:
            return max(8, versions if level < self.rows else units if level < self.depth else 2048)

        if len((root := self._root()).money):
            walk(0, root, partial(self._expand, True), batch_size)
