"""The tables of one block of designs, and the money in which they count.

Without a budget, the best completion of any branch would take the finest rows, and the bound would say little. So the
tables know what each amount of money can buy. A design in hand then limits the money, and that limits the rest.
"""

from __future__ import annotations

import numpy as np

from ...evaluators.base import Array, common_step
from ...problems.designs.space import Architecture
from ...problems.metrics.bound import Pool, PoolOf
from ..search import Search
from .relaxation import Relaxation
from .tables import SpeedTable, in_steps, tail_table

_TABLE_ENTRIES = 60_000_000


def _budget_column(search: Search, versions: Array, units: Array) -> int:
    """The key whose sum is the money: a cost before a count, an objective before a requirement, or else the spend."""
    varies = (np.ptp(versions, axis=0) > 0) | units.any(axis=0)
    usable = [
        (criterion.measure.metric.unit == "count", column)
        for column, criterion in enumerate(search.criteria)
        if criterion.sign > 0 and varies[column]
    ]
    return min(usable)[1] if usable else -1


class BlockTables:
    """They count up to `money` in about `steps` steps, beyond the price of n of the cheapest version."""

    def __init__(self, search: Search, relaxation: Relaxation, block: Architecture, steps: int, money: float) -> None:
        self.relaxation, self.block, self.space = relaxation, block, relaxation.subsystem.space
        space, module, prices = self.space, self.space.module, search.linear.prices[0]
        self.rows, self.unit_rows = len(module.versions), len(module.hardware) * (block.totals != (0,))
        self.prices = prices.versions[:, None] + prices.teams[:, None] * space.levels[:, None]
        """Rows × maintenance levels × keys."""
        self.unit_prices = prices.hardware
        self.least_software = space.software.least(self.prices.min(axis=1), block.n)
        """[open row, free slots, key]: the least that the further versions add to each sum."""
        self.least_hardware = self._least_hardware()

        versions = self.prices.reshape(-1, self.prices.shape[-1])
        budget, every = _budget_column(search, versions, self.unit_prices), np.vstack([versions, self.unit_prices])
        self.rises_with_money = (every >= every[:, [budget]]).all(axis=0) & search.linear.has_sum
        """The keys that rise with the money, one for one or faster."""
        self.cheapest = float(self.prices[..., budget].min())
        self.version_money, self.unit_money = self.prices[..., budget] - self.cheapest, self.unit_prices[:, budget]
        asked = relaxation.tail_range(block.n, block.m)
        self.most_bad = asked[1]
        self._choose_step(steps, money)
        self.tails = tail_table(relaxation, self.version_money, block.n, asked, self.step, self.steps)
        self.speed_tables: list[SpeedTable] = []
        self.speed_table_of: dict[PoolOf, int] = {}
        if self.unit_rows:
            self._tabulate_speeds()

    def _least_hardware(self) -> Array:
        """[open row, units used, key]: the least that the further units add to each sum."""
        most, keys = max(self.block.totals), self.unit_prices.shape[1]
        if not most:
            return np.zeros((1, 1, keys))
        exactly = self.space.hardware.least(self.unit_prices, most)
        least = np.full_like(exactly, np.inf)
        for total in self.block.totals:
            np.minimum(least[:, : total + 1], exactly[:, total::-1], out=least[:, : total + 1])
        return least

    def _choose_step(self, steps: int, money: float) -> None:
        space, n = self.space, self.block.n
        offers = [
            (self.version_money.max(axis=1), space.software.high, n),
            (self.unit_money, space.hardware.high, max(self.block.totals)),
        ]
        dearest = sum(np.sort(np.repeat(each, copies))[::-1][:most].sum() for each, copies, most in offers)
        self.money = min(money, dearest)
        entries_per_step = self.rows * (n + 1) * (self.most_bad + 1) * max(self.relaxation.width, 1)
        self.step = max(self.money, 1e-300) / max(1, min(steps, _TABLE_ENTRIES // entries_per_step))
        if self.money and (whole := common_step([*self.version_money.ravel()[:2000], *self.unit_money], 1e6)):
            self.step = whole * np.ceil(self.step / whole)  # rounding then loses least
        self.steps = int(in_steps(self.money, self.step)) + 1

    def _tabulate_speeds(self) -> None:
        """Pools of the same units share a table. The first also tells which amounts of money buy no hardware at all."""
        subsystem, merged = self.relaxation.subsystem, list[Pool]()
        for build in self.relaxation.pools:
            pool = build(subsystem, self.block.n)
            place = next((i for i, other in enumerate(merged) if other.units is pool.units), len(merged))
            other = [*merged, pool][place]
            speeds = other.speeds if pool.speeds is None else pool.speeds
            merged[place : place + 1] = [
                pool._replace(speeds=speeds, most_speed=max(pool.most_speed, other.most_speed))
            ]
            self.speed_table_of[build] = place
        self.speed_tables = [
            SpeedTable(self.space.hardware, self.block.totals, pool, self.unit_money, self.step, self.steps)
            for pool in merged or [Pool(subsystem.units)]
        ]
