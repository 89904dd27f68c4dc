"""The best that the undecided rows of a design can achieve, tabulated backwards from the last row.

An entry answers: with these rows still open, so many slots to fill and so much money to spend, how small can the chance
of failure get? It is the least over all ways to go on, taken for each channel or speed apart. No one design need reach
all of those at once, which is why it is a bound. Money counts in steps, rounded down. NaN marks a dead end.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ... import clock
from ...evaluators.base import Array, Chance, common_step
from ...problems.bound import Pool
from ...problems.selections import Selections
from .relaxation import Relaxation


def in_steps(money: Array | float, step: float) -> Array:
    with np.errstate(over="ignore"):
        return np.minimum(np.floor(money / step * (1 + 1e-14)), 1e9).astype(np.int64)


def _offer(table: Array, candidate: Array, price: int) -> None:
    """Lower the table to the candidate wherever that is better. Axis 1 is money, of which the price is gone."""
    if (room := table.shape[1] - price) > 0:
        np.fmin(table[:, price:], candidate[:, :room], out=table[:, price:])


def tail_table(
    relaxation: Relaxation, prices: Array, n: int, asked: tuple[int, int], step: float, steps: int
) -> list[list[Array]]:
    """[open row][free slots] is an array [t, money, channel]: the least P(at least t of those slots are bad).

    `prices` is rows × levels. `asked` holds the fewest and the most bad versions in a whole design that will be asked
    about, so that other values of t can be skipped.
    """
    (fewest, most), selections, versions = asked, relaxation.subsystem.space.software, relaxation.versions
    shape = (most + 1, steps, versions.good.shape[2])
    dead_end, finished = np.broadcast_to(np.nan, shape), np.zeros(shape)
    finished[0] = 1.0
    table = [[finished, *[dead_end] * n]]
    most_before = np.cumsum(selections.high) - selections.high
    for row in reversed(range(len(prices))):
        clock.check()
        later, counts, here = table[-1], selections.counts(row, n), [dead_end] * (n + 1)
        for slots in range(max(0, n - int(most_before[row])), n + 1):
            usable = [count for count in counts if count <= slots and later[slots - count] is not dead_end]
            if usable == [0]:
                here[slots] = later[slots]
            if not any(usable):
                continue
            here[slots] = np.zeros(shape)
            low, high = max(0, fewest - (n - slots)), min(most, slots) + 1
            best = here[slots][low:high]
            best[:] = later[slots][low:high] if 0 in usable else np.nan
            for count in filter(None, usable):
                for level, price in enumerate(in_steps(count * prices[row], step).tolist()):
                    if price < steps:
                        others = later[slots - count][max(0, low - count) : high, : steps - price]
                        grown = _with_copies(others, versions.take((row, level)), count)
                        if (spared := relaxation.spared(row, level)) is not None:
                            struck = others[np.maximum(np.arange(len(others)) - count, 0)]
                            grown = spared.good * grown + spared.bad * struck
                        _offer(best, grown[low - high :], price)
        table.append(here)
    return table[::-1]


def _with_copies(tails: Array, version: Chance, count: int) -> Array:
    """Tails after some more copies: at least t are bad if the copy is good and t others are bad, or it and t − 1 are.

    The first row is taken to be t = 0. If it is not, each copy spoils one more row from the top.
    """
    good, bad = (np.tile(side, (tails.shape[1], 1)) for side in version)
    for _ in range(count):
        moved, tails = tails * bad, tails * good
        tails[1:] += moved[:-1]
        tails[0] += moved[0]
    return tails


class SpeedTable:
    """The same for hardware, with speeds rounded up to whole cells.

    `cdf[open row][units used, money, cell]` is the least P(the further units' speed is at most that cell), and
    `fastest[open row][units used, money]` is the most speed that they can have, negated.
    """

    def __init__(
        self, selections: Selections, totals: Sequence[int], pool: Pool, prices: Array, step: float, steps: int
    ) -> None:
        self.units, self.spared = pool.units, pool.spared
        self.speeds = speeds = np.ones(len(prices)) if pool.speeds is None else pool.speeds
        any_total = selections.high.sum() - max(selections.low.sum(), 1) + 1
        self.counted = selections.single or len(totals) < any_total
        """The number of units is restricted, so the table must keep track of it."""
        most = max(totals)
        self.cell, self.size = 1.0, 1
        if pool.most_speed:
            top = min(pool.most_speed, float(np.sort(np.repeat(speeds, selections.high))[-most:].sum()))
            self.cell = common_step([*speeds, speeds.max()], 400 * speeds.max() / top) or top / 256
            self.size = int(top / self.cell) + 2
        self.cells = np.clip(np.ceil(speeds / self.cell * (1 - 1e-14)), 1, self.size).astype(int)
        depth = most + 1 if self.counted else 1
        steps = min(steps, int(in_steps(prices @ selections.high, step)) + 1)
        self.stride = -(-steps * depth * self.size * len(prices) // 12_000_000)
        self.steps = (steps - 1) // self.stride + 1
        cdf = np.ones((depth, self.steps, self.size))
        if self.counted:
            cdf[[used for used in range(depth) if used not in totals]] = np.nan
        self.cdf, self.fastest = [cdf], [0 * cdf[..., 0]]
        for row in reversed(range(len(prices))):
            clock.check()
            cdf, fastest = np.full_like(cdf, np.nan), np.full_like(cdf[..., 0], np.nan)
            allowed = selections.counts(row, most)
            for count, later in enumerate(self.with_units(self.cdf[0], row, max(allowed, default=0))):
                if count in allowed:
                    price, shift = int(in_steps(count * prices[row], step)) // self.stride, count * self.counted
                    _offer(cdf[: depth - shift], later[shift:], price)
                    _offer(fastest[: depth - shift], self.fastest[0][shift:] - count * speeds[row], price)
            self.cdf.insert(0, cdf)
            self.fastest.insert(0, fastest)

    def with_units(self, distribution: Array, row: int, most: int) -> Iterator[Array]:
        """A pmf or cdf over the cells (along the last axis) with 0, 1, … more units of a row. High speeds drop out."""
        yield (without := distribution)
        for _ in range(most):
            before, distribution = distribution, distribution * self.units.bad[row]
            distribution[..., self.cells[row] :] += before[..., : self.size - self.cells[row]] * self.units.good[row]
            yield (
                distribution
                if self.spared is None
                else self.spared.good[row] * distribution + self.spared.bad[row] * without
            )

    def place(self, used: Array, money: Array) -> tuple[Array, Array]:
        return used * self.counted, np.minimum(money // self.stride, self.steps - 1)
