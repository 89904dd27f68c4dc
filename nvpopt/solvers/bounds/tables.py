"""The best that the undecided rows of a design can achieve, tabulated backwards from the last row.

An entry answers: with these rows still open, so many slots to fill and so much money to spend, how small can the chance
of failure get? It is the least over all ways to go on, taken for each channel or speed apart. No one design need reach
all of those at once, which is why it is a bound. Money counts in steps, rounded down. NaN marks a dead end.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ... import clock
from ...evaluators.base import Array, Chance, common_step
from ...problems.bound import Pool
from ...problems.selections import Selections
from .relaxation import Relaxation

_DEAD_END = 2


def in_steps(money: Array | float, step: float) -> Array:
    with np.errstate(over="ignore"):
        return np.minimum(np.floor(money / step * (1 + 1e-14)), 1e9).astype(np.int64)


def _offer(table: Array, candidate: Array, price: int) -> None:
    """Lower the table to the candidate wherever that is better. Axis 1 is money, of which the price is gone."""
    if (room := table.shape[1] - price) > 0:
        np.fmin(table[:, price:], candidate[:, :room], out=table[:, price:])


class Tails(NamedTuple):
    """For one open row: the least P(at least t of the free slots are bad)."""

    entries: Array
    """[part, money, channel]. The first three parts hold 0, 1 and NaN throughout."""
    parts: Array
    """[free slots, t]: which part holds it."""

    def look_up(self, free_slots: Array, bad: Array, money: Array) -> Array:
        """Branches × the numbers in `bad` × channels."""
        _, steps, width = self.entries.shape
        places = self.parts[:, bad][free_slots] * steps + money[:, None]
        return self.entries.reshape(len(self.entries) * steps, width).take(places, axis=0)


def tail_table(
    relaxation: Relaxation, prices: Array, n: int, asked: tuple[int, int], step: float, steps: int
) -> list[Tails]:
    """One for each open row. `prices` is rows × levels.

    `asked` holds the fewest and the most bad versions in a whole design that will be asked about, so that other values
    of t can be skipped.
    """
    (fewest, most), selections, versions = asked, relaxation.subsystem.space.software, relaxation.versions
    constants = np.broadcast_to(np.array([0.0, 1.0, np.nan])[:, None, None], (3, steps, versions.good.shape[2]))
    table = [Tails(constants, np.full((n + 1, most + 1), _DEAD_END))]
    table[0].parts[0] = np.arange(most + 1) == 0
    most_before = np.cumsum(selections.high) - selections.high
    for row in reversed(range(len(prices))):
        clock.check()
        later, counts, parts = table[-1], selections.counts(row, n), np.full((n + 1, most + 1), _DEAD_END)
        costs = {
            count: [each for each in enumerate(in_steps(count * prices[row], step).tolist()) if each[1] < steps]
            for count in counts
        }
        tiled = Chance(*(np.repeat(side[row, :, None], steps, axis=1) for side in versions))  # far faster to multiply
        found, size = [constants], len(constants)
        for slots in range(max(0, n - int(most_before[row])), n + 1):
            usable = [count for count in counts if count <= slots and later.parts[slots - count, 0] != _DEAD_END]
            if not usable:
                continue
            low, high = max(0, fewest - (n - slots)), min(most, slots) + 1
            best = later.entries[later.parts[slots, low:high] if 0 in usable else [_DEAD_END] * (high - low)]
            for count in filter(None, usable):
                first = max(0, low - count)
                others = later.entries[later.parts[slots - count, first:high]]
                for level, price in costs[count]:
                    affordable = others[:, : steps - price]
                    grown = _with_copies(affordable, tiled.take((level, slice(price, None))), count, high - low)
                    if (spared := relaxation.spared(row, level)) is not None:
                        struck = affordable[np.maximum(np.arange(low, high) - count, 0) - first]
                        grown = spared.good * grown + spared.bad * struck
                    np.fmin(best[:, price:], grown, out=best[:, price:])
            parts[slots], parts[slots, low:high] = 0, size + np.arange(len(best))
            found, size = [*found, best], size + len(best)
        table.append(Tails(np.concatenate(found), parts))
    return table[::-1]


def _with_copies(tails: Array, version: Chance, count: int, kept: int) -> Array:
    """The last `kept` tails after some more copies. At least t are bad if the copy is good and t others are bad, or it
    and t − 1 are. `tails` starts `count` rows earlier or, failing that, at t = 0.
    """
    good, bad = version
    for further in reversed(range(count)):
        first = max(len(tails) - kept - further, 0)
        grown = tails[first:] * good
        if first:
            grown += tails[first - 1 : -1] * bad
        else:
            grown[1:] += tails[:-1] * bad
            grown[0] += tails[0] * bad
        tails = grown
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
