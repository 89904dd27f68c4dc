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
from ...evaluators.base import Array, common_step, pieces
from ...problems.designs.selections import Selections
from ...problems.metrics.bound import Pool
from .relaxation import Relaxation, with_copies

_DEAD_END = 2
_CACHE = 40_000  # so many numbers stay in the processor's cache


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
        places = (self.parts[:, bad] * steps).take(free_slots, axis=0) + money[:, None]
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
    free, at_least = np.arange(n + 1), np.arange(most + 1)
    of_use = (at_least >= fewest - (n - free[:, None])) & (at_least <= free[:, None])
    for row in reversed(range(len(prices))):
        clock.check()
        later, counts = table[-1], selections.counts(row, n)
        can_fill = {count: (free >= count) & (later.parts[free - count, 0] != _DEAD_END) for count in counts}
        alive = np.any([np.zeros(n + 1, dtype=bool), *can_fill.values()], axis=0) & (free >= n - most_before[row])
        slots, bad = np.nonzero(alive[:, None] & of_use)
        parts = np.where(alive[:, None], np.zeros(most + 1, dtype=int), _DEAD_END)
        parts[slots, bad] = len(constants) + np.arange(len(slots))
        entries = np.full((len(constants) + len(slots), *constants.shape[1:]), np.nan)
        entries[: len(constants)] = constants
        for count in counts:
            # If j of the copies are bad, the later rows must bring the other t − j.
            others = later.parts[slots - count, np.maximum(bad - np.arange(count + 1)[:, None], 0)]
            usable = np.flatnonzero(can_fill[count][slots])
            if len(usable):
                span = slice(usable[0], usable[-1] + 1)
                own = entries[len(constants) :][span]
                others = np.where(can_fill[count][slots], others, _DEAD_END)[:, span]
                chances = _bad_copies(relaxation, row, count)
                _offer_copies(own, later.entries, others, chances, in_steps(count * prices[row], step))
        table.append(Tails(entries, parts))
    return table[::-1]


def _bad_copies(relaxation: Relaxation, row: int, count: int) -> Array:
    """[maintenance level, j, channel]: the chance that j of so many copies of a row are bad."""
    versions = relaxation.versions.take(row if count else (row, slice(1)))
    pmf = np.zeros((count + 1, *versions.good.shape))
    pmf[0] = 1.0
    return with_copies(pmf, versions, relaxation.spared(row, slice(None)) if count else None, count).swapaxes(0, 1)


def _offer_copies(best: Array, later: Array, others: Array, chances: Array, prices: Array) -> None:
    """Lower `best` to what some copies give at each maintenance level. `others` is j × parts: the part of `later`
    that counts if j of them are bad.
    """
    steps = best.shape[1]
    tiled = np.repeat(chances[:, :, None], steps, axis=2)  # far faster to multiply
    for parts in pieces(len(best), _CACHE // max(best[0].size, 1)):
        tails = later[others[:, parts]]
        for price, own in zip(prices.tolist(), tiled, strict=False):
            if price < steps:
                grown = tails[0, :, : steps - price] * own[0, price:]
                for j in range(1, len(own)):
                    grown += tails[j, :, : steps - price] * own[j, price:]
                _offer(best[parts], grown, price)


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
