"""How fast a design's undecided hardware can be: the same dynamic programming as in tail_table.py, over speeds.

With the rows of units from r on still open, u units chosen and b steps of budget, F[r](u, b, x) is a lower bound on the
chance that the further units that are up have a speed of at most x:

    F[r](u, b, x)  =  min over c units of row r, of
                      Σ_j P(j of the c are up) · F[r + 1](u + c, b − their price, x − j · their speed)

Each x takes its own minimum, so it is a bound. Speeds are rounded up to whole *cells* and prices down, which both
favour the design. Cell 0 is the chance that no unit is up. NaN marks a budget that buys no allowed number of units.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import ceil

import numpy as np

from .... import clock
from ....evaluators.base import Array, common_step, distinct_rows
from ....problems.designs.selections import Selections
from ....problems.metrics.bound import Pool
from ...bounds.steps import in_steps
from ...tuning import Tuning
from .tail_table import lower_to

_EXACT_CELLS = 1.6
"""A common step of the speeds loses nothing to rounding. That is worth so many times the usual number of cells."""
_MEMORY_SHARE = 0.2


class SpeedTable:
    def __init__(
        self,
        selections: Selections,
        totals: Sequence[int],
        pool: Pool,
        charges: Array,
        step: float,
        steps: int,
        tuning: Tuning,
    ) -> None:
        """`totals` are the allowed numbers of units, and `charges` what a unit of each row takes of the budget."""
        self.pool = pool
        self.speeds = np.ones(len(charges)) if pool.speeds is None else pool.speeds
        most_units = max(totals)
        self.cell, self.cell_count = self._choose_cells(selections, most_units, tuning.speed_cells)
        cells = np.ceil(self.speeds / self.cell * (1 - 1e-14))  # 0.3 / 0.1 is 3 cells, however it rounds
        self._cells_of_row = np.clip(cells, 1, self.cell_count).astype(int)

        possible_totals = selections.high.sum() - max(selections.low.sum(), 1) + 1
        self.counts_units = bool(selections.single or len(totals) < possible_totals)
        """Whether the number of units is restricted. If not, the tables leave out u."""
        unit_counts = most_units + 1 if self.counts_units else 1

        steps = min(steps, int(in_steps(charges @ selections.high, step)) + 1)
        entries = steps * unit_counts * self.cell_count * len(charges)
        self.stride = ceil(entries / (_MEMORY_SHARE * tuning.table_entries))
        """So many steps of the budget make one of this table's."""
        self.steps = (steps - 1) // self.stride + 1

        no_further_speed = np.ones((unit_counts, self.steps, self.cell_count))
        if self.counts_units:
            no_further_speed[[count for count in range(unit_counts) if count not in totals]] = np.nan
        self.slow = [no_further_speed]
        """For each open row, F: units so far × steps × cells."""
        self.minus_top_speed = [0 * no_further_speed[..., 0]]
        """For each open row, units so far × steps: the most speed that the further units can have, negated so that
        the same minimum serves."""
        for row in reversed(range(len(charges))):
            clock.check()
            allowed = selections.counts(row, most_units)
            self._add_row(row, {count: int(in_steps(count * charges[row], step)) // self.stride for count in allowed})

    def _choose_cells(self, selections: Selections, most_units: int, usual_cells: int) -> tuple[float, int]:
        """The speed of a cell, and the number of cells. They reach up to the most speed that any task needs."""
        if not self.pool.most_speed:
            return 1.0, 1
        fastest_units = np.sort(np.repeat(self.speeds, selections.high))[-most_units:]
        top = min(self.pool.most_speed, float(fastest_units.sum()))
        exact_cell = common_step(self.speeds, _EXACT_CELLS * usual_cells * self.speeds.max() / top)
        cell = exact_cell or top / usual_cells
        return cell, int(top / cell) + 2

    def _add_row(self, row: int, price_of_count: dict[int, int]) -> None:
        slow = np.full_like(self.slow[0], np.nan)
        minus_top_speed = np.full_like(self.minus_top_speed[0], np.nan)
        with_each_count = self.with_units(self.slow[0], row, max(price_of_count, default=0))
        for count, slow_with_count in enumerate(with_each_count):
            if count not in price_of_count:
                continue
            added = count if self.counts_units else 0
            has_room = slice(len(slow) - added)
            lower_to(slow[has_room], slow_with_count[added:], price_of_count[count])
            lower_to(
                minus_top_speed[has_room],
                self.minus_top_speed[0][added:] - count * self.speeds[row],
                price_of_count[count],
            )
        self.slow.insert(0, slow)
        self.minus_top_speed.insert(0, minus_top_speed)

    def with_units(self, distribution: Array, row: int, most: int) -> Iterator[Array]:
        """A pmf or cdf over the cells, along the last axis, with 0, 1, … `most` more units of a row.

        Speeds past the last cell drop out.
        """
        unit, cells = self.pool.units.take(row), self._cells_of_row[row]
        yield distribution
        if_spared = distribution
        for _ in range(most):
            before = if_spared
            if_spared = before * unit.bad
            if_spared[..., cells:] += before[..., : self.cell_count - cells] * unit.good
            if self.pool.spared is None:
                yield if_spared
            else:
                yield self.pool.spared.good[row] * if_spared + self.pool.spared.bad[row] * distribution


class ChosenUnits:
    """The units that some nodes have so far, joined with the table of those that are still open.

    Methods take `which`, the positions of some nodes, and the steps of `budget` that each has for further units.
    """

    def __init__(self, table: SpeedTable, units: Array, open_row: int) -> None:
        """`units` is nodes × rows."""
        self._table = table
        self._slow = table.slow[open_row]
        self._minus_top_speed = table.minus_top_speed[open_row]
        self._unit_count = units.sum(axis=1) * table.counts_units
        self._speed = units @ table.speeds

        # Many nodes have the same units, so the distribution of speed is computed for each distinct set.
        distinct, self._set_of_node = distinct_rows(units)
        pmf = np.zeros((len(distinct), table.cell_count))
        pmf[:, 0] = 1.0
        for row, counts in enumerate(units[distinct].T[:open_row]):
            for count, with_count in enumerate(table.with_units(pmf.copy(), row, counts.max(initial=0))):
                pmf[counts == count] = with_count[counts == count]
        self._all_down = pmf[:, 0]

        # A few units have few speeds, so only the cells that have a chance are kept.
        terms = max(1, np.count_nonzero(pmf, axis=1).max(initial=0))
        self._cells = np.argsort(pmf == 0, axis=1, kind="stable")[:, :terms]
        self._chances = np.take_along_axis(pmf, self._cells, axis=1)

    def _entry(self, which: Array, budget: Array) -> tuple[Array, Array]:
        return self._unit_count[which], np.minimum(budget // self._table.stride, self._table.steps - 1)

    def can_be_completed(self, which: Array, budget: Array) -> Array:
        return ~np.isnan(self._minus_top_speed[self._entry(which, budget)])

    def top_speed(self, which: Array, budget: Array) -> Array:
        """No completion has more speed, with all its units up."""
        return self._speed[which] - self._minus_top_speed[self._entry(which, budget)]

    def none_is_up(self, which: Array, budget: Array) -> Array:
        """A lower bound on the chance that no unit is up."""
        unit_count, steps = self._entry(which, budget)
        return self._all_down[self._set_of_node[which]] * self._slow[unit_count, steps, 0]

    def too_slow(self, which: Array, budget: Array, needed: Array) -> Array:
        """A lower bound on the chance that the speed is at most `needed`, which is nodes × cases:

        Σ_x P(the units so far have the speed x) · F(needed − x)
        """
        table, sets = self._table, self._set_of_node[which]
        needed_cell = np.minimum(needed * (1 + 1e-13) / table.cell, table.cell_count - 1).astype(int)
        shortfall = needed_cell[:, :, None] - self._cells[sets][:, None, :]
        unit_count, steps = self._entry(which, budget)
        first_entry = (unit_count * table.steps + steps) * table.cell_count
        further_too_slow = self._slow.ravel()[first_entry[:, None, None] + np.maximum(shortfall, 0)]
        further_too_slow = np.where(shortfall >= 0, further_too_slow, 0.0)
        return np.einsum("ncx,nx->nc", further_too_slow, self._chances[sets])
