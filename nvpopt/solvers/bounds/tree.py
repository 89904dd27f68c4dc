"""Branch and bound over the designs of one block: first a level for each version row, then one for each unit row."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from ...evaluators.base import Array, common_step
from ...problems.layout import DTYPE, columns
from ...problems.space import Block
from ..search import Search
from .branches import Branches, Nodes
from .channels import with_one_more
from .frontier import joined, some, walk
from .relaxation import Relaxation
from .tables import SpeedTable, in_steps, tail_table

_BEAM = 24
_TABLE_ENTRIES = 60_000_000
_TIMED = ("deadline_reliability", "expected_time", "min_time", "max_time")


def _budget_column(search: Search, paid: Array) -> int:
    """The key whose money the tables count: a cost before a count, an objective before a constraint, else the spend."""
    usable = [
        (criterion.measure.metric.unit == "count", column)
        for column, criterion in enumerate(search.criteria)
        if criterion.natural and paid[column] and criterion.measure.name != "version_count"
    ]
    return min(usable)[1] if usable else -1


class Tree:
    """Its tables count up to `money` in about `steps` steps, beyond the price of n of the cheapest version."""

    def __init__(self, search: Search, relaxation: Relaxation, block: Block, steps: int, money: float = np.inf) -> None:
        self.search, self.relaxation, self.block = search, relaxation, block
        self.part, self.space = relaxation.part, relaxation.part.space
        self.rows, self.j = len(self.part.module.versions), block.n - block.m + 1
        self.depth = self.rows + (len(self.part.module.hardware) if block.totals != (0,) else 0)
        self.timed = bool(set(_TIMED) & set(relaxation.metrics))
        self.observed = any(name.startswith("observed") for name in relaxation.metrics)
        versions, teams, self.unit_prices = search.linear.prices[0]
        self.prices = versions[:, None] + teams[:, None] * self.space.levels[:, None]
        self.least_software = self.space.software.least(self.prices.min(axis=1), block.n)
        self.least_hardware = self._least_hardware()
        every = np.vstack([self.prices.reshape(-1, versions.shape[1]), self.unit_prices])
        budget = _budget_column(search, every.any(axis=0))
        self.coupled = (every >= every[:, [budget]]).all(axis=0) & search.linear.known
        """The keys that rise with the money, one for one or faster."""
        self.cheapest = float(self.prices[..., budget].min())
        self.extra, self.unit_extra = self.prices[..., budget] - self.cheapest, self.unit_prices[:, budget]
        self._tabulate(steps, money)

    def _least_hardware(self) -> Array:
        """[row, units used]: the least linear keys of the further units."""
        most, keys = max(self.block.totals), self.unit_prices.shape[1]
        if not most:
            return np.zeros((1, 1, keys))
        exact = self.space.hardware.least(self.unit_prices, most)
        least = np.full_like(exact, np.inf)
        for total in self.block.totals:
            np.minimum(least[:, : total + 1], exact[:, total::-1], out=least[:, : total + 1])
        return least

    def _tabulate(self, steps: int, money: float) -> None:
        part, space, (n, _, totals, *_) = self.part, self.space, self.block
        states = self.relaxation.channels.states
        dearest = [
            (self.extra.max(axis=1), space.software.high, n),
            (self.unit_extra, space.hardware.high, max(totals)),
        ]
        self.money = min(money, sum(np.sort(np.repeat(each, high))[::-1][:most].sum() for each, high, most in dearest))
        steps = max(
            1, min(steps, _TABLE_ENTRIES // (self.rows * (n + 1) * (self.j + 1) * max(states.good.shape[2], 1)))
        )
        self.step = max(self.money, 1e-300) / steps
        if self.money and (whole := common_step([*self.extra.ravel()[:2000], *self.unit_extra], 1e6)):
            self.step = whole * np.ceil(self.step / whole)  # rounding then loses least
        self.steps = int(in_steps(self.money, self.step)) + 1
        fewest = 0 if part.shared.related.pair else self.j
        self.tails = tail_table(space.software, states, self.extra, n, self.j, fewest, self.step, self.steps)
        self.speeds = None
        if self.depth > self.rows:
            self.unit_speeds = part.column("hardware", "speed") if self.timed else np.ones(self.depth - self.rows)
            top = 0.0
            if "deadline_reliability" in self.relaxation.metrics:
                heaviest = np.sort(np.repeat(part.column("versions", "complexity"), space.software.high))[-n:]
                top = float(heaviest.sum() / (part.spec.deadline or np.inf))
            self.speeds = SpeedTable(
                space.hardware, totals, part.units, self.unit_speeds, self.unit_extra, top, self.step, self.steps
            )

    def _pruned(self, level: int, nodes: Nodes) -> Nodes:
        nodes = some(nodes, nodes.money >= 0)
        self.search.tally[0] += len(nodes.left) * (level < self.depth)
        return some(nodes, Branches(self, level, nodes).narrow()) if len(nodes.left) else nodes

    def _root(self, share: float = 1.0) -> Nodes:
        designs = np.zeros((1, self.space.width), dtype=DTYPE)
        designs[0, -1] = self.block.m
        pmf = np.zeros((1, self.j + 1, self.relaxation.channels.states.good.shape[2]))
        pmf[0, 0] = 1.0
        spent, money = self.search.linear.constant[None], np.array([int(share * (self.steps - 1))])
        return self._pruned(
            0, Nodes(designs, np.array([self.block.n]), spent, pmf, money, np.full(spent.shape, -np.inf))
        )

    def span(self) -> float | None:
        """The most money that a design that matters can spend, or None if there is no such design."""
        root = self._root()
        # A design may spend up to one step more for each of its rows than the tables count.
        rows = min(self.rows, self.block.n) + min(self.depth - self.rows, max(self.block.totals))
        return min(self.money, float(root.money[0] + rows) * self.step) if len(root.left) else None

    def floor(self) -> float:
        """A lower bound of the first goal's key over the designs that matter."""
        return float(
            Branches(self, 0, self._root()).floors(self.search.archive.goals[0], 24, sound=True)[0].min(initial=np.inf)
        )

    def _choose_versions(self, row: int, nodes: Nodes) -> Iterator[tuple[int, Nodes]]:
        groups, states = [], self.relaxation.channels.states
        for count in self.space.software.counts(row, self.block.n):
            able = nodes.left >= count
            able[able] = np.isfinite(self.least_software[row + 1, nodes.left[able] - count, 0])
            parents = np.flatnonzero(able)
            if not count:
                groups.append(some(nodes, parents))
                continue
            price = in_steps(count * self.extra[row], self.step)
            which, level = np.nonzero(nodes.money[parents, None] >= price)
            designs, left, spent, pmf, money, known = some(nodes, parents[which])
            designs[:, row], designs[:, self.rows + row] = count, self.space.levels[level]
            pmf = pmf.swapaxes(0, 1)
            for _ in range(count):
                pmf = with_one_more(pmf, states.take((row, level)))
            spent = spent + count * self.prices[row, level]
            groups.append(Nodes(designs, left - count, spent, pmf.swapaxes(0, 1), money - price[level], known))
        if groups:
            children = joined(groups)
            yield row + 1, self._pruned(row + 1, some(children, children.left > 0))
            yield self.rows, self._completed(self._pruned(self.rows, some(children, children.left == 0)))

    def _completed(self, nodes: Nodes) -> Nodes:
        """With all versions chosen, the keys that no hardware changes are evaluated before any is tried."""
        criteria = self.search.criteria
        fixed = [
            column for column, criterion in enumerate(criteria) if criterion.measure.group in ("mission", "observed")
        ]
        if self.depth == self.rows or not fixed or not len(nodes.left):
            return nodes
        nodes.known[:, fixed] = self.search.problem._keys(nodes.designs, [criteria[column] for column in fixed])
        return self._pruned(self.rows, nodes)

    def _choose_units(self, row: int, nodes: Nodes) -> Nodes:
        most = max(self.block.totals)
        counts = np.array(self.space.hardware.counts(row, most), dtype=int)
        used = columns(self.part.module, nodes.designs).hardware.sum(axis=1)
        parents, which = np.nonzero(used[:, None] + counts <= most)
        children, added = some(nodes, parents), counts[which]
        children.designs[:, 2 * self.rows + row] = added
        children.spent[:] += added[:, None] * self.unit_prices[row]
        children.money[:] -= in_steps(added * self.unit_extra[row], self.step)
        return self._pruned(self.rows + row + 1, children)

    def _expand(self, thorough: bool, level: int, nodes: Nodes) -> Iterator[tuple[int, Nodes]]:
        self.search.check("branches", self.search.tally[0])
        if level == self.depth:
            rows = np.arange(len(nodes.left))
            rest = Branches(self, level, nodes).rest(rows, nodes.money)
            self.search.offer(nodes.designs, nodes.spent + rest)
        elif level < self.rows:
            yield from self._choose_versions(level, nodes)
        else:
            if thorough and level == self.rows and len(nodes.left) > _BEAM:  # find the good hardware first
                self._beam(level, nodes, self.search.archive.goals[0])
            yield level + 1, self._choose_units(level - self.rows, nodes)

    def _beam(self, level: int, nodes: Nodes, goal: int) -> None:
        def best(level: int, nodes: Nodes) -> Array:
            return np.lexsort(Branches(self, level, nodes).floors(goal, 4, sound=False)[::-1])

        if len(nodes.left):
            walk(
                level, nodes, partial(self._expand, False), lambda level: _BEAM * (1 if level < self.depth else 8), best
            )

    def dive(self) -> None:
        """Look for good designs among the most promising branches only."""
        goals = self.search.archive.goals
        for goal in goals:
            for share in (1.0,) if len(goals) == 1 or self.coupled[goal] else (1.0, 0.6, 0.35, 0.15):
                self._beam(0, self._root(share), goal)

    def prove(self) -> None:
        """Offer every design that the bounds cannot rule out."""
        breadth = (self.j + 1) * self.relaxation.channels.states.good.shape[2] + self.space.width
        versions = 600_000 // (breadth * (1 + len(self.space.levels) * int(self.space.software.high.max())))
        units = 2_000_000 // (
            (breadth + self.j * (self.speeds.size if self.speeds else 0))
            * (1 + int(self.space.hardware.high.max(initial=0)))
        )

        def size(level: int) -> int:
            return max(8, versions if level < self.rows else units if level < self.depth else 256)

        if len((root := self._root()).left):
            walk(0, root, partial(self._expand, True), size)
