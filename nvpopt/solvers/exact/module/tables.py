"""The tables of one architecture, and the budget in which they count.

With no budget, the best completion of any node would take the finest rows, and a bound would say little. So one sum,
usually the cost, serves as the *budget*, and the tables know what each amount of it can buy. A design in hand then
limits the budget, and that limits everything else.

Every design pays for n versions at least what the cheapest costs. So a version is *charged* only what it costs beyond
that, which leaves more steps for the part that differs.
"""

from __future__ import annotations

import numpy as np

from ....evaluators.base import Array, Chance, common_step
from ....problems.designs.space import Architecture
from ....problems.metrics.bound import CasesOf, Pool, PoolOf
from ...bounds.loads import LoadedCases
from ...bounds.relaxation import Relaxation
from ...bounds.steps import aligned, in_steps
from ...search import Search
from .load_table import LoadTable, cost_of_a_step
from .speed_table import SpeedTable
from .tail_table import tail_tables

_PRICES_FOR_A_UNIT = 2000
"""So many prices are enough to guess the unit in which all come. A wrong guess only makes the tables looser."""


class Tables:
    """They count up to a budget of `span` in about `steps` steps, and take `table_share` of the memory for tables."""

    def __init__(
        self,
        search: Search,
        relaxation: Relaxation,
        architecture: Architecture,
        steps: int,
        span: float,
        table_share: float,
    ) -> None:
        self.relaxation = relaxation
        self.architecture = architecture
        self.space = relaxation.subsystem.space
        self.version_rows = len(self.space.module.versions)
        self.unit_rows = len(self.space.module.hardware) if max(architecture.totals) else 0

        self.version_prices = search.sums.version_prices(0)
        """Rows × maintenance levels × scores."""
        self.unit_prices = search.sums.prices[0].hardware
        """Rows × scores."""
        self.least_for_versions = self.space.software.least(self.version_prices.min(axis=1), architecture.n)
        """Open row × free slots × scores: the least that the further versions add to each sum."""
        self.can_fill = np.isfinite(self.least_for_versions[..., 0])
        """Open row × free slots: whether the open rows can give so many versions."""
        self.least_for_units = self._least_for_units()
        """Open row × units so far × scores: the least that the further units add to each sum."""
        self.can_end = np.isfinite(self.least_for_units[..., 0])
        """Open row × units so far: whether the open rows can bring that to an allowed number."""

        version_prices = self.version_prices.reshape(-1, len(search.limits))
        budget = _budget_column(search, version_prices, self.unit_prices)
        all_prices = np.vstack([version_prices, self.unit_prices])
        self.rises_with_budget = np.all(all_prices >= all_prices[:, [budget]], axis=0) & search.sums.has_sum
        """For each score: whether every part adds to its sum at least what it takes of the budget."""
        self.cheapest_version = float(version_prices[:, budget].min())
        self.version_charges = self.version_prices[..., budget] - self.cheapest_version
        self.unit_charges = self.unit_prices[:, budget]

        tail_range = relaxation.cases.tail_range(architecture.n, architecture.m)
        self.most_bad = tail_range[1]
        self.span = min(span, self._dearest_design())
        most_entries = int(table_share * search.tuning.table_entries)
        self.step = self._choose_step(steps, most_entries)
        self.steps = int(in_steps(self.span, self.step)) + 1
        """A table has an entry for 0 steps too."""

        self.tails = tail_tables(relaxation, self.version_charges, architecture.n, tail_range, self.step, self.steps)
        self.loads = self._load_tables(most_entries)
        pools, self.speed_table_of = self._distinct_pools()
        self.speed_tables = [
            SpeedTable(
                self.space.hardware, architecture.totals, pool, self.unit_charges, self.step, self.steps, search.tuning
            )
            for pool in pools
        ]

    @property
    def steps_do_not_matter(self) -> bool:
        """Whether finer tables would tell nothing more: all designs cost the same, or nothing is tabulated."""
        return not self.span or not (len(self.relaxation.cases) or self.speed_tables)

    def _load_tables(self, most_entries: int) -> dict[CasesOf, LoadTable]:
        """A load gets none if not even one step of its budget is affordable."""
        tables = {}
        n = self.architecture.n
        for cases_of, (cases, _) in self.relaxation.declared.items():
            if cases.load is None:
                continue
            loaded = LoadedCases(self.relaxation, cases_of)
            affordable_steps = most_entries // cost_of_a_step(loaded, n)
            if affordable_steps:
                tables[cases_of] = LoadTable(loaded, self.version_charges, n, self.step, self.steps, affordable_steps)
        return tables

    def _least_for_units(self) -> Array:
        most_units = max(self.architecture.totals)
        if not most_units:
            return np.zeros((1, 1, self.unit_prices.shape[1]))
        for_exactly = self.space.hardware.least(self.unit_prices, most_units)
        least = np.full_like(for_exactly, np.inf)
        for total in self.architecture.totals:
            # With u units so far, total − u are still to come.
            so_far = slice(total + 1)
            least[:, so_far] = np.minimum(least[:, so_far], for_exactly[:, total::-1])
        return least

    def _dearest_design(self) -> float:
        """No design is charged more."""

        def dearest(charges: Array, copies: Array, count: int) -> float:
            return float(np.sort(np.repeat(charges, copies))[::-1][:count].sum())

        versions = dearest(self.version_charges.max(axis=1), self.space.software.high, self.architecture.n)
        units = dearest(self.unit_charges, self.space.hardware.high, max(self.architecture.totals))
        return versions + units

    def _choose_step(self, steps: int, most_entries: int) -> float:
        tails = (self.architecture.n + 1) * (self.most_bad + 1)
        entries_per_step = self.version_rows * tails * max(len(self.relaxation.cases), 1)
        steps = max(1, min(steps, most_entries // entries_per_step))
        if not self.span:
            return 1e-300
        charges = [*self.version_charges.ravel()[:_PRICES_FOR_A_UNIT], *self.unit_charges]
        return aligned(max(self.span, 1e-300) / steps, common_step(charges, 1e6))

    def _distinct_pools(self) -> tuple[list[Pool], dict[PoolOf, int]]:
        """The pools to tabulate, and which of them serves each that a metric declares. Like units share a table.

        There is always one, since it also tells which budgets buy no allowed set of units at all.
        """
        if not self.unit_rows:
            return [], {}
        subsystem = self.relaxation.subsystem
        pools: list[Pool] = []
        served_by: dict[PoolOf, int] = {}
        for pool_of in self.relaxation.pools:
            pool = pool_of(subsystem, self.architecture.n)
            place = next((place for place, other in enumerate(pools) if other.units is pool.units), len(pools))
            served_by[pool_of] = place
            if place == len(pools):
                pools.append(pool)
                continue
            other = pools[place]
            speeds = other.speeds if pool.speeds is None else pool.speeds
            pools[place] = pool._replace(speeds=speeds, most_speed=max(pool.most_speed, other.most_speed))
        never_down = Chance.of_failure(np.zeros(self.unit_rows))
        return pools or [Pool(never_down)], served_by


def _budget_column(search: Search, version_prices: Array, unit_prices: Array) -> int:
    """The score whose sum is the budget: a cost before a count, an objective before a requirement, else the spend."""
    differs_between_designs = (np.ptp(version_prices, axis=0) > 0) | np.any(unit_prices, axis=0)
    candidates = [
        (criterion.measure.metric.unit == "count", column)
        for column, criterion in enumerate(search.criteria)
        if criterion.sign > 0 and differs_between_designs[column]
    ]
    return min(candidates)[1] if candidates else -1
