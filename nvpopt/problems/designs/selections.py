"""The ways to pick a number of items from a catalogue: counting them, listing them, and repairing a wrong pick.

A pick says how many copies each row gives, and at which level, such as a maintenance factor. The picks of one total
are numbered in lexicographic order. A table that counts the ways to complete a pick turns a number into its pick
without listing those before it, which is known as unranking.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...evaluators.base import Array

_TIE_NOISE = 0.1
"""Whole numbers lie on a midpoint or at least ½ from it, so noise below ½ decides ties and nothing else."""

_LARGEST_INDEX = 2**62
"""The numbers of picks stay below this, so that they fit a signed 64-bit integer."""

_TRIED_PER_KEPT = 20
"""`within` gives up once it would have to try this many partial picks for each pick that it may return."""


def nearest(allowed: Sequence[int] | Array, values: Array, rng: np.random.Generator) -> Array:
    """For each value, the nearest of the sorted `allowed` numbers. A tie goes either way."""
    allowed = np.asarray(allowed)
    midpoints = (allowed[1:] + allowed[:-1]) / 2
    noise = rng.uniform(-_TIE_NOISE, _TIE_NOISE, values.shape)
    return allowed[np.searchsorted(midpoints, values + noise)]


def draw(allowed: Array, rng: np.random.Generator) -> Array:
    """For each row of a boolean matrix, one of its true columns at random."""
    lots = rng.random(allowed.shape, dtype=np.float32) + 1  # above 0, so that a true column beats every false one
    return (lots * allowed).argmax(axis=1)


class Selections:
    """The picks of up to `most` items, in which row r gives from low[r] to high[r].

    A row that gives any item does so at one of `levels` levels. If `single`, all items come from one row.
    """

    def __init__(self, low: Array, high: Array, most: int, levels: int = 1, single: bool = False) -> None:
        self.low = low
        self.high = np.minimum(high, most)
        self.most = most
        self.levels = levels
        self.single = single

        # Entry [r, s] counts the picks of s items from the rows r and later. Python's integers cannot overflow.
        self._ways = np.zeros((len(low) + 1, most + 1), dtype=object)
        self._ways[-1, 0] = 1
        if not single:
            for row in reversed(range(len(low))):
                for count in range(low[row], self.high[row] + 1):
                    completions = self._ways[row + 1, : most + 1 - count]
                    self._ways[row, count:] += completions * self._levels_for(count)

    def _levels_for(self, count: int) -> int:
        """A row that gives nothing has no level to choose."""
        return self.levels if count else 1

    def sole_rows(self, total: int) -> Array:
        """The rows that can give `total` items while the others give none."""
        can_give_all = (self.low <= total) & (total <= self.high)
        others_can_give_none = self.low == self.low.sum()
        return np.flatnonzero(can_give_all & others_can_give_none)

    def counts(self, row: int, total: int) -> list[int]:
        """What a row can give towards `total`."""
        counts = range(self.low[row], min(self.high[row], total) + 1)
        if self.single:
            return [count for count in counts if count in (0, total)]
        return list(counts)

    def ways(self, total: int) -> int:
        """How many picks of `total` items there are."""
        if not self.single:
            return int(self._ways[0, total])
        if total == 0:
            return int(not self.low.any())
        return len(self.sole_rows(total)) * self.levels

    def unrank(self, totals: Array, index: Array) -> tuple[Array, Array]:
        """Pick number `index` of each total: the counts, and the positions of the levels; both rows × picks."""
        if self.single:
            return self._unrank_single(totals, index)

        # A larger entry exceeds every index, and so does its cap.
        ways = np.minimum(self._ways, _LARGEST_INDEX // self.levels).astype(np.int64)
        # A negative number of items counts from the end of a row, and finds one of these zeros.
        ways = np.pad(ways, ((0, 0), (0, ways.shape[1])))

        counts, levels = np.zeros((2, len(self.low), len(index)), dtype=np.int16)
        items_left = totals.astype(np.intp)
        index = index.copy()
        for row, (low, high) in enumerate(zip(self.low.tolist(), self.high.tolist(), strict=True)):
            # The picks in which this row gives fewer come first. Skip those for as long as the index lies past them.
            counts[row] = low
            gives_more = np.ones(len(index), dtype=bool)
            for count in range(low, high):
                ways_by_items = ways[row + 1] * self._levels_for(count)
                later_items = items_left - count if count else items_left  # spares a copy in the commonest case
                picks_with_count = ways_by_items[later_items]
                gives_more &= index >= picks_with_count
                index -= picks_with_count * gives_more
                counts[row] += gives_more
            items_left -= counts[row]

            # Among the picks with this count, the row's level changes fastest.
            if self.levels > 1:
                used = np.flatnonzero(counts[row])
                index[used], levels[row, used] = np.divmod(index[used], self.levels)
        return counts, levels

    def _unrank_single(self, totals: Array, index: Array) -> tuple[Array, Array]:
        counts, levels = np.zeros((2, len(self.low), len(index)), dtype=np.int16)
        for total in set(totals.tolist()) - {0}:
            picks = np.flatnonzero(totals == total)
            position, level = np.divmod(index[picks], self.levels)
            rows = self.sole_rows(total)[position]
            counts[rows, picks] = total
            levels[rows, picks] = level
        return counts, levels

    def _choices(self, row: int) -> tuple[Array, Array]:
        """All that one row can do, as a count and the position of a level for each choice."""
        counts = range(self.low[row], self.high[row] + 1)
        choices = [(count, level) for count in counts for level in range(self._levels_for(count))]
        table = np.array(choices, dtype=np.int64).reshape(-1, 2)
        return table[:, 0], table[:, 1]

    def within(self, prices: Array, room: Array, most: int) -> tuple[Array, Array] | None:
        """All picks, of any total, whose sums of `prices` fit the `room`; or None if there may be more than `most`.

        `prices` is rows × levels × resources, and `room` has an entry for each resource. The picks come as from
        `unrank`. They are built row by row. No price is negative, so a partial pick that does not fit can be dropped.
        """
        # The number of items is one more resource, of which each item takes 1.
        prices = np.dstack([prices, np.ones(prices.shape[:2])])
        room = np.append(room, self.most)

        # What the rows must give is charged at once, at its cheapest, so that hopeless picks are dropped early.
        cheapest = prices.min(axis=1)
        room_left = room[None] - self.low @ cheapest  # partial picks × resources

        steps = []
        for row in range(len(self.low)):
            counts, levels = self._choices(row)
            if len(room_left) * len(counts) > _TRIED_PER_KEPT * most:
                return None
            extra = counts[:, None] * prices[row, levels] - self.low[row] * cheapest[row]  # choices × resources
            fits = np.ones((len(room_left), len(counts)), dtype=bool)
            for resource in range(len(room)):
                fits &= room_left[:, resource, None] >= extra[:, resource]
            parents, choices = np.nonzero(fits)
            room_left = room_left[parents] - extra[choices]
            steps.append((parents, counts[choices], levels[choices]))

        counts, levels = _traced_back(steps, len(room_left))
        if self.single:
            from_one_row = np.count_nonzero(counts, axis=0) <= 1
            counts, levels = counts[:, from_one_row], levels[:, from_one_row]
        if counts.shape[1] > most:
            return None
        return counts, levels

    def repair(self, counts: Array, totals: Array, rng: np.random.Generator) -> Array:
        """`counts` (picks × rows), changed as little as it takes to be a pick of each total."""
        counts = np.clip(counts, self.low, self.high)
        if self.single:
            return self._repair_single(counts, totals, rng)

        # Each round takes one item from each pick that has too many, and adds one to each that has too few.
        excess = counts.sum(axis=1) - totals
        while excess.any():
            picks = np.flatnonzero(excess)
            step = np.sign(excess[picks])
            can_lose = counts[picks] > self.low
            can_gain = counts[picks] < self.high
            rows = draw(np.where(step[:, None] > 0, can_lose, can_gain), rng)
            counts[picks, rows] -= step
            excess[picks] -= step
        return counts

    def _repair_single(self, counts: Array, totals: Array, rng: np.random.Generator) -> Array:
        """Of the rows that can give all items, one that already gives the most does."""
        for total in set(totals.tolist()):
            picks = np.flatnonzero(totals == total)
            rows = self.sole_rows(total)
            held = counts[picks][:, rows]
            counts[picks] = 0
            if total:
                holds_most = held == held.max(axis=1, keepdims=True)
                counts[picks, rows[draw(holds_most, rng)]] = total
        return counts

    def least(self, prices: Array, total: int) -> Array:
        """The least that it costs to complete a pick of `total` items, by dynamic programming from the last row.

        `prices` is rows × resources. Entry [r, s, k] is the least sum of resource k over s items from the rows r and
        later, or ∞ if they cannot give s. Each resource is minimised on its own, so no one pick need reach them all.
        """
        table = np.full((len(self.low) + 1, total + 1, prices.shape[1]), np.inf)
        table[-1, 0] = 0.0
        for row in reversed(range(len(self.low))):
            for count in self.counts(row, total):
                with_count = table[row + 1, : total + 1 - count] + count * prices[row]
                np.minimum(table[row, count:], with_count, out=table[row, count:])
        return table


def _traced_back(steps: list[tuple[Array, Array, Array]], picks: int) -> tuple[Array, Array]:
    """The whole picks, rows × picks. A row's step has, for each partial pick, its parent, its count and its level."""
    counts, levels = np.empty((2, len(steps), picks), dtype=np.int16)
    ancestors = np.arange(picks)
    for row in reversed(range(len(steps))):
        parents, row_counts, row_levels = steps[row]
        counts[row] = row_counts[ancestors]
        levels[row] = row_levels[ancestors]
        ancestors = parents[ancestors]
    return counts, levels
