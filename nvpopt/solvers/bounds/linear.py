"""The part of each key that is linear in the counts: costs, counts and resources."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...evaluators.base import Array
from ...problems.builtin.cost import Prices, prices
from ...problems.layout import columns
from ...problems.picks import Picks
from ...problems.problem import Problem


def _cheapest(each: Array, picks: Picks, totals: Sequence[int]) -> float:
    """The least sum of prices: the rows' minimum counts, and then the cheapest that are left.

    `Picks.least` fills a table row by row for each total, which is too slow for a bound that precedes the search.
    """
    order = np.argsort(each)
    before = np.cumsum(free := (picks.high - picks.low)[order]) - free
    taken = np.clip(np.array(totals)[:, None] - picks.low.sum() - before, 0, free)
    return float(each @ picks.low + (taken @ each[order]).min())


class Linear:
    """For each module, `Prices` with a last axis over the keys; and what is charged once."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        spec, criteria = problem._model.spec, problem._criteria
        whole = [criterion.measure.module is None for criterion in criteria]
        names = [criterion.measure.name for criterion in criteria]
        costs = [criterion.measure.group == "cost" for criterion in criteria]
        self.charged = np.array(
            [
                w and name in ("total_cost", "downtime_cost") and spec.costs.downtime > 0
                for w, name in zip(whole, names, strict=True)
            ]
            + [False]
        )
        """The key holds the cost of downtime too."""
        natural = np.array([criterion.natural for criterion in criteria] + [True])
        self.known = np.array([*costs, True]) & (natural | ~self.charged)
        """The linear part is a lower bound of the key."""
        signs = np.array([criterion.sign for criterion in criteria] + [1]) * self.known
        operated = [w and name in ("total_cost", "operation_cost") for w, name in zip(whole, names, strict=True)]
        self.constant = signs * np.array([*operated, False]) * spec.costs.operation * (spec.horizon or 0.0)
        self.prices = []
        for index, part in enumerate(problem._parts):
            number = index if problem._module is None else problem._module
            own = signs * np.array([criterion.measure.module in (None, number) for criterion in criteria] + [True])
            each = [prices(part, name) for name in [*names, "total_cost"]]
            self.prices.append(Prices(*(np.column_stack(side) * own for side in zip(*each, strict=True))))

    def of_module(self, index: int, designs: Array) -> Array:
        counts, levels, units, _ = columns(self.problem._parts[index].module, designs)
        versions, teams, hardware = self.prices[index]
        used = counts.astype(float)
        total = used @ versions
        if teams.any():
            total += np.multiply(used, levels, out=used) @ teams
        return total + units @ hardware if len(hardware) else total

    def least(self, key: int, sizes: Sequence[int] | None = None) -> float:
        """A lower bound of one key over all designs, or over those with one of `sizes` versions."""
        total = self.constant[key] if self.known[key] else -np.inf
        for part, (versions, teams, hardware) in zip(self.problem._parts, self.prices, strict=True):
            space = part.space
            each = versions[:, key] + np.outer(space.levels[[0, -1]], teams[:, key]).min(axis=0)
            total += _cheapest(each, space.software, sizes or space.sizes)
            total += _cheapest(hardware[:, key], space.hardware, space.units)
        return float(total)

    def floor(self, designs: Array) -> Array:
        """Lower bounds of all keys: −∞ for those with no linear part."""
        total = np.tile(np.where(self.known, self.constant, -np.inf), (len(designs), 1))
        for index, span in enumerate(self.problem._space.spans):
            total += self.of_module(index, designs[:, span])
        return total
