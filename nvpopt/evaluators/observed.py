"""The vote on recorded test outcomes, with no assumption of independence."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .base import Array, Chance, pieces

NEVER: Array = np.zeros((), dtype=np.uint64)
_WORDS_AT_ONCE = 48_000


class Counter:
    """Counts, bit by bit, how many of some sets hold each test. `self[k]` is the set of those in at least k."""

    def __init__(self, most: int, every: Array) -> None:
        self.most, self.levels = most, [every]

    def add(self, tests: Array) -> None:
        """It keeps the array, and writes to it."""
        levels = self.levels
        for k in range(min(len(levels), self.most), 0, -1):
            more = levels[k - 1] & tests if k > 1 else tests
            if k == len(levels):
                levels.append(more)
            else:
                levels[k] |= more

    def __getitem__(self, k: int) -> Array:
        return self.levels[max(k, 0)] if k < len(self.levels) else NEVER


class TestRecord:
    """Which versions failed on which tests. A set of tests is a row of machine words, with a bit for each pattern.

    `failed` is patterns × versions, and `counts` says how many tests showed each pattern. `members`, below, is
    slots × designs, and holds the version in each slot.
    """

    __test__ = False  # the name would otherwise attract pytest

    def __init__(self, failed: Array, counts: Array) -> None:
        # A pattern appears once for each binary digit of its count, so that all bits of a word weigh the same.
        digits = range(int(counts.max(initial=1)).bit_length())
        self._patterns = [np.flatnonzero((counts >> digit) & 1) for digit in digits]
        self._weights = np.repeat(2.0 ** np.array(digits), [-(-len(own) // 64) for own in self._patterns])
        self.tests, self.every = int(counts.sum()), self.packed(np.ones((len(counts), 1), dtype=bool))[0]
        self.right = self.every & ~self.packed(failed)
        passes = self.count(self.right)
        self.rates = Chance(passes / self.tests, (self.tests - passes) / self.tests)
        """Each version's raw shares of passed and failed tests."""

    def packed(self, marks: Array) -> Array:
        """From patterns × columns: the set of tests that each column marks."""
        parts = [np.packbits(np.pad(marks[own], ((0, -len(own) % 64), (0, 0))), axis=0) for own in self._patterns]
        return np.ascontiguousarray(np.vstack(parts).T).view(np.uint64)

    def count(self, tests: Array) -> Array:
        return np.bitwise_count(tests) @ self._weights if np.ndim(tests) else np.zeros(1)

    def in_pieces(self, function: Callable[[Array], Any], members: Array) -> Array:
        """Figures × designs, from a function of the members of as many designs as stay in the cache."""
        size = _WORDS_AT_ONCE // len(self._weights)
        return np.hstack(
            [
                np.broadcast_arrays(*function(members[:, rows]), np.arange(rows.start, rows.stop))[:-1]
                for rows in pieces(members.shape[1], size)
            ]
        )

    def passing(self, members: Array, most: int) -> Counter:
        counter = Counter(most, self.every)
        for member in members:
            counter.add(self.right[member])
        return counter

    def right_with(self, members: Array, m: int, further: int) -> list[Array]:
        """The tests on which the voter is right, and would be with 1, 2, … `further` right votes."""
        passing = self.passing(members, m)
        return [passing[m - votes] for votes in range(further + 1)]

    def most_right(self, members: Array, m: int, slots: int, open_rows: Array) -> Array:
        """On how many tests at most the voter is right, once so many more `slots` are filled from the open rows.

        A test that lacks j right votes gives each version that passes it a credit of 1/j. The tests that the further
        versions save are then no more than their credits. A row is in `open_rows` once for each copy that it has.
        """
        right = self.right_with(members, m, slots)
        sizes = [self.count(tests) for tests in right]
        if not slots or not len(open_rows):
            return sizes[0]
        lacking = {
            votes: np.broadcast_to(right[votes] & ~right[votes - 1], (members.shape[1], len(self.every)))
            for votes in range(1, slots + 1)
            if (sizes[votes] > sizes[votes - 1]).any()
        }
        if not lacking:
            return sizes[0]
        first = self._credits(lacking, open_rows[:slots])
        saved = first.sum(axis=0)
        # Where any few rows have credit for all the tests within reach, the other rows cannot tighten the bound.
        if len(short := np.flatnonzero(sizes[0] + saved < sizes[-1])):
            if len(short) < len(saved):
                lacking = {votes: tests[short] for votes, tests in lacking.items()}
            credits = np.vstack([first[:, short], self._credits(lacking, open_rows[slots:])])
            saved[short] = np.sort(credits, axis=0)[-slots:].sum(axis=0)
        return np.minimum(sizes[0] + np.floor(saved * (1 + 1e-13)), sizes[-1])

    def _credits(self, lacking: dict[int, Array], rows: Array) -> Array:
        """Rows × designs, from each design's set of the tests that lack so many right votes."""
        credits = np.zeros((len(rows), max(map(len, lacking.values()))))
        for votes, tests in lacking.items():
            for place, row in enumerate(rows.tolist()):
                credits[place] += self.count(tests & self.right[row]) / votes
        return credits


def upper_bound(failures: ArrayLike, tests: ArrayLike, confidence: float = 0.95) -> Array:
    """The one-sided Clopper-Pearson bound on a failure probability."""
    from scipy.special import betaincinv

    pairs, which = np.unique(np.asarray(failures) + 1j * np.subtract(tests, failures), return_inverse=True)
    bound = np.where(pairs.imag > 0, betaincinv(pairs.real + 1, np.maximum(pairs.imag, 1), confidence), 1.0)
    return bound[which].reshape(np.shape(failures))
