"""The part of each score that is a sum over the rows in use, such as their cost. It is exact, and nearly free.

Every bound here has the form

    score = sum + rest,    rest ≥ 0

where the *rest* is what does not add over rows, such as the cost of downtime. So the sum alone is a lower bound. A
score with no sum, such as a chance of failure, is all rest, and this module bounds it by −∞.
"""

from __future__ import annotations

import copy
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...evaluators.base import TOLERANCE, Array
from ...problems.designs.layout import columns
from ...problems.designs.selections import Selections
from ...problems.metrics.bound import Prices
from ...problems.metrics.criterion import Criterion
from ...problems.problem import SPEND, Problem


class Sums:
    """The sums of all scores side by side. Each array has a last axis over the scores."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        spend = Criterion(problem.metrics.measure(SPEND, problem.module or 0), 1)
        criteria = [*problem.criteria, spend]
        self.has_sum = np.array([criterion.bound.prices is not None for criterion in criteria])
        self.has_rest = np.array([not criterion.bound.is_sum for criterion in criteria])
        self.constant = np.array([criterion.sign * criterion.bound.constant for criterion in criteria])
        """What is added to each sum once, whatever the design."""
        self.prices = [self._prices_in(index, criteria) for index in range(len(problem.subsystems))]
        """For each module, rows × scores."""

    def _prices_in(self, index: int, criteria: list[Criterion]) -> Prices:
        subsystem = self.problem.subsystems[index]
        module = index if self.problem.module is None else self.problem.module
        versions, teams = np.zeros((2, len(subsystem.module.versions), len(criteria)))
        hardware = np.zeros((len(subsystem.module.hardware), len(criteria)))
        for column, criterion in enumerate(criteria):
            is_spend = column == len(criteria) - 1
            counts_here = is_spend or criterion.measure.module in (None, module)
            if criterion.bound.prices is not None and counts_here:
                prices = criterion.bound.prices(subsystem)
                versions[:, column] = criterion.sign * prices.versions
                teams[:, column] = criterion.sign * prices.teams
                hardware[:, column] = criterion.sign * prices.hardware
        return Prices(versions, teams, hardware)

    def with_mean_of(self, others: Sequence[Sums], column: int) -> Sums:
        """A copy in which one score has the mean of the sums that it has in others, which are of the same designs."""
        mean = copy.copy(self)
        vars(mean).pop("least_of_modules", None)
        mean.has_sum, mean.constant, mean.prices = copy.deepcopy((self.has_sum, self.constant, self.prices))
        mean.has_sum[column] = all(other.has_sum[column] for other in others)
        mean.constant[column] = np.mean([other.constant[column] for other in others])
        for module, prices in enumerate(mean.prices):
            for part, of_rows in enumerate(prices):
                of_rows[:, column] = np.mean([other.prices[module][part][:, column] for other in others], axis=0)
        return mean

    def lower_bounds(self, designs: Array) -> Array:
        """Designs × scores, for whole designs."""
        total = np.tile(np.where(self.has_sum, self.constant, -np.inf), (len(designs), 1))
        for index, span in enumerate(self.problem.space.spans):
            total += self.of_module(index, designs[:, span])
        return total

    def with_rests(self, sums: Array, rests: Array) -> Array:
        """Lower bounds of the scores, from `lower_bounds` and lower bounds of the rests."""
        return np.where(self.has_sum, sums, 0.0) + rests

    def of_module(self, index: int, designs: Array) -> Array:
        """Designs × scores: what one module's designs add to each sum."""
        counts, maintenance, units, _ = columns(self.problem.subsystems[index].module, designs)
        prices = self.prices[index]
        copies = counts.astype(float)
        total = copies @ prices.versions
        if prices.teams.any():
            copies *= maintenance
            total += copies @ prices.teams
        if len(prices.hardware):
            total += units @ prices.hardware
        return total

    def version_prices(self, index: int) -> Array:
        """Rows × maintenance levels × scores: the price of one copy."""
        prices = self.prices[index]
        levels = self.problem.subsystems[index].space.levels
        return prices.versions[:, None] + prices.teams[:, None] * levels[:, None]

    def least(self, column: int) -> float:
        """A lower bound of one score over all designs."""
        if not self.has_sum[column]:
            return -np.inf
        return float(self.constant[column] + self.least_of_modules[:, column].sum())

    def least_with(self, column: int, version_count: int) -> float:
        """The same over the designs of a lone module that have so many versions, or are left out."""
        if not self.has_sum[column]:
            return -np.inf
        return float(self.constant[column] + self._least_of_module(0, [version_count])[column])

    def room(self, index: int, limits: Array, least: Array | None = None) -> Array:
        """The most that one module can add to each sum within its limit, if all the others add their least.

        A caller that knows better than `least_of_modules` passes that as `least`.
        """
        least = self.least_of_modules if least is None else least
        elsewhere = self.constant + np.delete(least, index, axis=0).sum(axis=0)
        rounding = TOLERANCE * (np.abs(limits) + np.abs(elsewhere))
        return np.where(self.has_sum, limits - elsewhere + rounding, np.inf)

    def affordable(self, index: int, limits: Array, most: int) -> Array | None:
        """One module's designs, less many of those that leave the other modules too little of some sum.

        Returns None if no sum is limited, or if more than `most` designs are left.
        """
        prices = self.prices[index]
        room = self.room(index, limits)
        # The listing drops a partial design once it has spent the room, so no later row may give any back.
        only_rises = np.all(np.vstack(prices) >= 0, axis=0)
        budgets = np.flatnonzero(np.isfinite(room) & only_rises & np.any(prices.versions, axis=0))
        if not len(budgets):
            return None
        space = self.problem.subsystems[index].space
        return space.affordable(self.version_prices(index)[..., budgets], room[budgets], most)

    @cached_property
    def least_of_modules(self) -> Array:
        """Modules × scores: a lower bound of what each adds to each sum."""
        spaces = [subsystem.space for subsystem in self.problem.subsystems]
        return np.array([self._least_of_module(index, space.sizes) for index, space in enumerate(spaces)])

    def _least_of_module(self, index: int, version_counts: Sequence[int]) -> Array:
        space = self.problem.subsystems[index].space
        least = _least_sums(self.version_prices(index).min(axis=1), space.software, version_counts)
        if len(space.module.hardware):
            least = least + _least_sums(self.prices[index].hardware, space.hardware, space.units)
        if len(space.left_out):  # it then adds nothing, whatever the rows' least counts
            least = np.minimum(least, 0.0)
        return least


def _least_sums(prices: Array, selections: Selections, totals: Sequence[int]) -> Array:
    """For each column of `prices` (rows × scores), the least sum of any of these numbers of items.

    It takes each row's minimum count, and then the cheapest items that are left. `Selections.least` would do too, but
    it fills a table row by row, which is too slow for a bound that comes before the search.
    """
    cheapest_first = np.argsort(prices, axis=0)
    on_offer = (selections.high - selections.low)[cheapest_first]
    in_cheaper_rows = np.cumsum(on_offer, axis=0) - on_offer
    wanted = np.array(totals)[:, None, None] - selections.low.sum()
    taken = np.minimum(np.maximum(wanted - in_cheaper_rows, 0), on_offer)
    sum_for_each_total = (taken * np.sort(prices, axis=0)).sum(axis=1)
    return selections.low @ prices + sum_for_each_total.min(axis=0)
