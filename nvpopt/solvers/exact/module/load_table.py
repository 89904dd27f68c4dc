"""How little of the demand a design can miss with its undecided versions: `tail_table.py`, for capacities.

With the rows from r on still open, s slots to fill, b steps of budget and g steps of capacity working so far,
V[r](s, b, g) is a lower bound in each case on the share of the demand that is missed:

    V[r](s, b, g)  =  min over c copies of row r, at each maintenance, of
                      Σ_j P(j of the c are good) · V[r + 1](s − c, b − their price, g + j · their capacity)

It ends in `Load.missed`, and holds by the same induction. NaN marks slots that the budget cannot fill.
"""

from __future__ import annotations

from math import ceil

import numpy as np

from .... import clock
from ....evaluators.base import Array
from ...bounds.loads import LoadedCases
from ...bounds.steps import in_steps
from .tail_table import lower_to

_PRODUCTS_PER_ENTRY = 4
"""A table may take so many multiplications for each entry that it may hold."""


def cost_of_a_step(cases: LoadedCases, n: int) -> int:
    """In entries: those that one step of budget takes or, if that is more, what their products count as."""
    space = cases.relaxation.subsystem.space
    rows = len(space.module.versions)
    counts = [copies for row in range(rows) for copies in space.software.counts(row, n)]
    products = len(space.levels) * sum((n + 1 - copies) * (copies + 1) for copies in counts)
    return cases.entries * max(rows * (n + 1), products // _PRODUCTS_PER_ENTRY)


class LoadTable:
    """V, for each open row and for none. It counts the budget in coarser steps than the tails, if it must."""

    def __init__(self, cases: LoadedCases, charges: Array, n: int, step: float, steps: int, most_steps: int) -> None:
        """`charges` is rows × maintenance levels."""
        self.cases = cases
        self._selections = cases.relaxation.subsystem.space.software
        self._n = n
        self._coarseness = ceil(steps / most_steps)

        # Free slots × budget × capacity × cases. With no row left, only 0 slots can be filled.
        table = np.full((n + 1, (steps - 1) // self._coarseness + 1, *cases.shape), np.nan)
        table[0] = cases.load.missed[:, None]
        self._tables = [table]
        for row in reversed(range(len(charges))):
            self._tables.insert(0, self._with_row(row, self._tables[0], charges[row], step))

    def look_up(self, open_row: int, free_slots: Array, budget: Array) -> Array:
        """Nodes × steps of capacity × cases."""
        return self._tables[open_row][free_slots, budget // self._coarseness]

    def _with_row(self, row: int, later: Array, charges: Array, step: float) -> Array:
        table = np.full_like(later, np.nan)
        capacity_steps = later.shape[2]
        for copies in self._selections.counts(row, self._n):
            clock.check()
            if not copies:
                lower_to(table, later, 0)
                continue
            additions = self.cases.additions(row, copies)
            prices = in_steps(copies * charges, step) // self._coarseness
            for level, price in enumerate(prices.tolist()):
                rest = later[: self._n + 1 - copies, : max(later.shape[1] - price, 0)]
                missed = np.zeros_like(rest)
                for amount, chance in additions:
                    missed[:, :, : capacity_steps - amount] += rest[:, :, amount:] * chance[level]
                lower_to(table[copies:], missed, price)
        return table
