"""The ways to pick a number of items from a catalogue: counting them, listing them, and mending a wrong pick."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...evaluators.base import Array


def nearest(allowed: Sequence[int] | Array, values: Array, rng: np.random.Generator) -> Array:
    """The nearest of the sorted `allowed` numbers; a tie goes either way."""
    allowed = np.asarray(allowed)
    return allowed[np.searchsorted((allowed[1:] + allowed[:-1]) / 2, values + rng.uniform(-0.1, 0.1, values.shape))]


def draw(allowed: Array, rng: np.random.Generator) -> Array:
    """For each row of a boolean matrix, one of its true columns at random."""
    return ((rng.random(allowed.shape, dtype=np.float32) + 1) * allowed).argmax(axis=1)


class Selections:
    """Row r gives low[r] to high[r] items, at one of `levels` settings. If `single`, all come from one row."""

    def __init__(self, low: Array, high: Array, most: int, levels: int = 1, single: bool = False) -> None:
        self.low, self.high, self.levels, self.single = low, np.minimum(high, most), levels, single
        self._ways = np.zeros((len(low) + 1, most + 1), dtype=object)
        self._ways[-1, 0] = 1
        if not single:
            for row in reversed(range(len(low))):
                for count in range(low[row], self.high[row] + 1):
                    self._ways[row, count:] += self._ways[row + 1, : most + 1 - count] * (levels if count else 1)

    def sole_rows(self, total: int) -> Array:
        """The rows that can give `total` items while the others give none."""
        return np.flatnonzero((self.low <= total) & (total <= self.high) & (self.low == self.low.sum()))

    def counts(self, row: int, total: int) -> list[int]:
        """What a row can give towards `total`."""
        counts = range(self.low[row], min(self.high[row], total) + 1)
        return [count for count in counts if not self.single or count in (0, total)]

    def ways(self, total: int) -> int:
        if self.single:
            return len(self.sole_rows(total)) * self.levels if total else int(not self.low.any())
        return int(self._ways[0, total])

    def unrank(self, totals: Array, index: Array) -> tuple[Array, Array]:
        """Pick number `index` of each total: the counts, and the positions of the levels; both rows × picks."""
        counts, levels = np.zeros((2, len(self.low), len(index)), dtype=np.int16)
        if self.single:
            for total in set(totals.tolist()) - {0}:
                which = np.flatnonzero(totals == total)
                rows = self.sole_rows(total)[index[which] // self.levels]
                counts[rows, which], levels[rows, which] = total, index[which] % self.levels
            return counts, levels
        ways = np.minimum(self._ways, 2**62 // self.levels).astype(np.int64)  # larger entries are never reached
        ways = np.pad(ways, ((0, 0), (0, ways.shape[1])))  # a negative remainder finds a zero
        left, index = totals.astype(np.intp), index.copy()
        for row, (low, high) in enumerate(zip(self.low.tolist(), self.high.tolist(), strict=True)):
            counts[row] = low
            beyond = None
            for count in range(low, high):
                size = (ways[row + 1] * (self.levels if count else 1))[left - count if count else left]
                beyond = index >= size if beyond is None else beyond & (index >= size)
                index -= size * beyond
                counts[row] += beyond
            left -= counts[row]
            if self.levels > 1:
                used = np.flatnonzero(counts[row])
                index[used], levels[row, used] = np.divmod(index[used], self.levels)
        return counts, levels

    def within(self, prices: Array, room: Array, most: int) -> tuple[Array, Array] | None:
        """The picks whose sums of `prices` (rows × levels × k, none negative) fit the room, as `unrank` gives them.

        None if there are more than `most`.
        """
        prices, room = np.dstack([prices, np.ones(prices.shape[:2])]), np.append(room, self._ways.shape[1] - 1)
        left, choices = room[None] - self.low @ prices.min(axis=1), []
        for row, (low, high) in enumerate(zip(self.low.tolist(), self.high.tolist(), strict=True)):
            counts, levels = np.divmod(
                np.arange(max(low * self.levels, self.levels - 1), (high + 1) * self.levels), self.levels
            )
            levels, extra = levels * (counts > 0), counts[:, None] * prices[row, levels] - low * prices[row].min(axis=0)
            if len(left) * len(counts) > 20 * most:
                return None
            fits = np.all([own[:, None] >= more for own, more in zip(left.T, extra.T, strict=True)], axis=0)
            earlier, choice = np.nonzero(fits)
            left = left[earlier] - extra[choice]
            choices.append((earlier, counts[choice], levels[choice]))
        found, picks = np.empty((2, len(choices), len(left)), dtype=np.int16), np.arange(len(left))
        for row, (earlier, counts, levels) in reversed(list(enumerate(choices))):
            found[0, row], found[1, row], picks = counts[picks], levels[picks], earlier[picks]
        if self.single:
            found = found[:, :, np.count_nonzero(found[0], axis=0) <= 1]
        return (found[0], found[1]) if found.shape[2] <= most else None

    def repair(self, counts: Array, totals: Array, rng: np.random.Generator) -> Array:
        """`counts` (picks × rows), changed as little as it takes to be a pick of each total."""
        counts = np.clip(counts, self.low, self.high)
        if self.single:
            for total in set(totals.tolist()):
                which, rows = np.flatnonzero(totals == total), self.sole_rows(total)
                held = counts[which][:, rows]
                counts[which] = 0
                if total:
                    counts[which, rows[draw(held == held.max(axis=1, keepdims=True), rng)]] = total
            return counts
        excess = counts.sum(axis=1) - totals
        while len(which := np.flatnonzero(excess)):
            step = np.sign(excess[which])
            free = np.where(step[:, None] > 0, counts[which] > self.low, counts[which] < self.high)
            counts[which, draw(free, rng)] -= step
            excess[which] -= step
        return counts

    def least(self, prices: Array, total: int) -> Array:
        """Table [r, s, k]: the least sum of `prices` (rows × k) for s items from the rows r and later."""
        table = np.full((len(self.low) + 1, total + 1, prices.shape[1]), np.inf)
        table[-1, 0] = 0.0
        for row in reversed(range(len(self.low))):
            for count in self.counts(row, total):
                offer = table[row + 1, : total + 1 - count] + count * prices[row]
                np.minimum(table[row, count:], offer, out=table[row, count:])
        return table
