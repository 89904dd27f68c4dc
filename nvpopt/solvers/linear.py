"""The part of each key that is a sum over rows, such as a cost. It is exact, and costs next to nothing."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..evaluators.base import Array
from ..problems.designs.layout import columns
from ..problems.designs.selections import Selections
from ..problems.metrics.bound import Prices
from ..problems.metrics.criterion import Criterion
from ..problems.problem import SPEND, Problem


def _cheapest(each: Array, selections: Selections, totals: Sequence[int]) -> Array:
    """The least sum of each column of prices: the rows' minimum counts, and then the cheapest that are left.

    `Selections.least` fills a table row by row for each total, which is too slow for a bound that precedes the search.
    """
    order = np.argsort(each, axis=0)
    before = np.cumsum(free := (selections.high - selections.low)[order], axis=0) - free
    taken = np.minimum(np.maximum(np.array(totals)[:, None, None] - selections.low.sum() - before, 0), free)
    return selections.low @ each + (taken * np.sort(each, axis=0)).sum(axis=1).min(axis=0)


class Linear:
    """The sums of all keys side by side: each criterion's, and last the spend that breaks ties."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        criteria = [*problem.criteria, Criterion(problem.metrics.measure(SPEND, problem.module or 0), 1)]
        bounds = [criterion.bound for criterion in criteria]
        self.has_sum = np.array([bound.prices is not None for bound in bounds])
        """The key has a sum, which is a lower bound of it."""
        self.has_more = self.has_sum & [not bound.is_sum for bound in bounds]
        """There is more to the key than its sum, as there is to a cost with downtime."""
        signs = np.array([criterion.sign for criterion in criteria])
        self.constant = signs * np.array([bound.constant for bound in bounds])
        self.prices: list[Prices] = []
        """For each module, with a last axis over the keys."""
        owners = [*(criterion.measure.module for criterion in problem.criteria), None]
        for index, subsystem in enumerate(problem.subsystems):
            number = index if problem.module is None else problem.module
            counted = signs * self.has_sum * [owner in (None, number) for owner in owners]
            each = [(bound.prices or bounds[-1].prices)(subsystem) for bound in bounds]  # type: ignore[misc]
            self.prices.append(Prices(*(np.column_stack(side) * counted for side in zip(*each, strict=True))))

    def of_module(self, index: int, designs: Array) -> Array:
        """Designs × keys: what one module adds to each sum."""
        counts, levels, units, _ = columns(self.problem.subsystems[index].module, designs)
        prices, used = self.prices[index], counts.astype(float)
        total = used @ prices.versions
        if prices.teams.any():
            total += np.multiply(used, levels, out=used) @ prices.teams
        return total + units @ prices.hardware if len(prices.hardware) else total

    def least(self, key: int, sizes: Sequence[int] | None = None) -> float:
        """A lower bound of one key over all designs, or over those of a lone module with one of `sizes` versions."""
        if not self.has_sum[key]:
            return -np.inf
        modules = [self._least_of_module(0, sizes)] if sizes else self._least_of_modules
        return float(self.constant[key] + sum(least[key] for least in modules))

    def _least_of_module(self, index: int, sizes: Sequence[int] | None = None) -> Array:
        prices, space = self.prices[index], self.problem.subsystems[index].space
        each = prices.versions + np.minimum(prices.teams * space.levels[0], prices.teams * space.levels[-1])
        total = _cheapest(each, space.software, sizes or space.sizes)
        return total + _cheapest(prices.hardware, space.hardware, space.units) if len(prices.hardware) else total

    def affordable(self, index: int, limits: Array, most: int) -> Array | None:
        """One module's designs, less many that leave the others too little of some sum. None if it does not help."""
        prices, space = self.prices[index], self.problem.subsystems[index].space
        others = self.constant + self._least_of_modules.sum(axis=0) - self._least_of_modules[index]
        rising = (np.vstack(prices) >= 0).all(axis=0) & prices.versions.any(axis=0)
        if not (keys := np.flatnonzero(self.has_sum & np.isfinite(limits) & rising)).size:
            return None
        each = prices.versions[:, None, keys] + prices.teams[:, None, keys] * space.levels[:, None]
        return space.affordable(each, (limits - others + 1e-12 * (np.abs(limits) + np.abs(others)))[keys], most)

    @cached_property
    def _least_of_modules(self) -> Array:
        return np.array([self._least_of_module(index) for index in range(len(self.prices))])

    def floor(self, designs: Array) -> Array:
        """Lower bounds of all keys of whole designs: −∞ for those with no sum."""
        total = np.tile(np.where(self.has_sum, self.constant, -np.inf), (len(designs), 1))
        for index, span in enumerate(self.problem.space.spans):
            total += self.of_module(index, designs[:, span])
        return total
