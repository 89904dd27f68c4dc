"""What the rest of a design can achieve at best, tabulated backwards over the rows, the free slots and the money.

Each entry is a least value over all completions, taken for every channel or speed apart, so it bounds each of
them. Money counts in steps, rounded down. NaN marks a state that has no completion.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...evaluators.base import Array, Chance, common_step
from ...problems.picks import Picks


def in_steps(money: Array | float, step: float) -> Array:
    with np.errstate(over="ignore"):
        return np.minimum(np.floor(money / step * (1 + 1e-14)), 1e9).astype(np.int64)


def _offer(table: Array, candidate: Array, price: int) -> None:
    """Let the candidate, shifted by its price along axis 1, lower the table."""
    if (room := table.shape[1] - price) > 0:
        np.fmin(table[:, price:], candidate[:, :room], out=table[:, price:])


def tail_table(
    picks: Picks, states: Chance, prices: Array, n: int, j: int, fewest: int, step: float, steps: int
) -> list[list[Array]]:
    """[row][slots] is an array [t, money, channel]: the least P(at least t of those slots are down), for t ≤ j.

    `prices` is rows × levels. Callers ask about `fewest` to j down in the whole design, which limits t from below.
    """
    shape = (j + 1, steps, states.good.shape[2])
    nothing, done = np.broadcast_to(np.nan, shape), np.zeros(shape)
    done[0] = 1.0
    table = [[done, *[nothing] * n]]
    before = np.cumsum(picks.high) - picks.high
    for row in reversed(range(len(prices))):
        later, counts, here = table[-1], picks.counts(row, n), [nothing] * (n + 1)
        for slots in range(max(0, n - int(before[row])), n + 1):
            usable = [count for count in counts if count <= slots and later[slots - count] is not nothing]
            if usable == [0]:
                here[slots] = later[slots]
            if not any(usable):
                continue
            here[slots] = np.zeros(shape)
            low, high = max(0, fewest - (n - slots)), min(j, slots) + 1
            best = here[slots][low:high]
            best[:] = later[slots][low:high] if 0 in usable else np.nan
            for count in filter(None, usable):
                for level, price in enumerate(in_steps(count * prices[row], step).tolist()):
                    if price < steps:
                        rest = later[slots - count][max(0, low - count) : high, : steps - price]
                        _offer(best, _with_copies(rest, states.take((row, level)), count)[low - high :], price)
        table.append(here)
    return table[::-1]


def _with_copies(tails: Array, state: Chance, count: int) -> Array:
    """The first row is taken to be t = 0. If it is not, each copy spoils one more row from the top."""
    up, down = (np.tile(side, (tails.shape[1], 1)) for side in state)
    for _ in range(count):
        moved, tails = tails * down, tails * up
        tails[1:] += moved[:-1]
        tails[0] += moved[0]
    return tails


class SpeedTable:
    """`cdf[row][used, money, cell]` is the least P(the further units' speed ≤ cell), with speeds rounded up to cells.

    `fastest[row][used, money]` is the most speed that they can have, negated.
    """

    def __init__(
        self,
        picks: Picks,
        totals: Sequence[int],
        units: Chance,
        speeds: Array,
        prices: Array,
        top: float,
        step: float,
        steps: int,
    ) -> None:
        self.units, self.counted = units, picks.single or len(totals) < picks.high.sum() - max(picks.low.sum(), 1) + 1
        most = max(totals)
        self.cell, self.size = 1.0, 1
        if top:
            top = min(top, float(np.sort(np.repeat(speeds, picks.high))[-most:].sum()))
            self.cell = common_step([*speeds, speeds.max()], 400 * speeds.max() / top) or top / 256
            self.size = int(top / self.cell) + 2
        self.cells = np.clip(np.ceil(speeds / self.cell * (1 - 1e-14)), 1, self.size).astype(int)
        depth = most + 1 if self.counted else 1
        steps = min(steps, int(in_steps(prices @ picks.high, step)) + 1)
        self.stride = -(-steps * depth * self.size * len(prices) // 12_000_000)
        self.steps = (steps - 1) // self.stride + 1
        cdf = np.ones((depth, self.steps, self.size))
        if self.counted:
            cdf[[used for used in range(depth) if used not in totals]] = np.nan
        self.cdf, self.fastest = [cdf], [0 * cdf[..., 0]]
        for row in reversed(range(len(prices))):
            cdf, fastest = np.full_like(cdf, np.nan), np.full_like(cdf[..., 0], np.nan)
            later, allowed = self.cdf[0], picks.counts(row, most)
            for count in range(max(allowed, default=-1) + 1):
                later = self.with_unit(later, row) if count else later
                if count in allowed:
                    price, shift = int(in_steps(count * prices[row], step)) // self.stride, count * self.counted
                    _offer(cdf[: depth - shift], later[shift:], price)
                    _offer(fastest[: depth - shift], self.fastest[0][shift:] - count * speeds[row], price)
            self.cdf.insert(0, cdf)
            self.fastest.insert(0, fastest)

    def with_unit(self, distribution: Array, row: int) -> Array:
        """A pmf or cdf over the cells (along the last axis) after one more unit. Higher speeds drop out."""
        result = distribution * self.units.bad[row]
        result[..., self.cells[row] :] += distribution[..., : self.size - self.cells[row]] * self.units.good[row]
        return result

    def place(self, used: Array, money: Array) -> tuple[Array, Array]:
        return used * self.counted, np.minimum(money // self.stride, self.steps - 1)
