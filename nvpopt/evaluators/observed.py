"""The vote on recorded test outcomes, with no assumption of independence."""

from __future__ import annotations

from collections.abc import Callable
from math import ceil
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .base import Array, Chance, pieces

NEVER: Array = np.zeros((), dtype=np.uint64)
"""The empty set of tests, in a shape that goes with any other."""

_WORD_BITS = 64
_WORDS_AT_ONCE = 48_000
"""So many stay in the processor's cache."""

_CREDIT_ROUNDING = 1 + 1e-13
"""Credits such as three thirds may add up to just below a whole test, which must not be rounded away."""


class Counter:
    """Counts, bit by bit, how many of some sets hold each test. `self[k]` is the set of those in at least k."""

    def __init__(self, most: int, every: Array) -> None:
        self.most = most
        self.levels = [every]

    def add(self, tests: Array) -> None:
        """Count one more set. The counter keeps the array, and writes to it."""
        levels = self.levels
        for k in range(min(len(levels), self.most), 0, -1):  # downwards, so that no test rises twice
            risen = levels[k - 1] & tests if k > 1 else tests
            if k == len(levels):
                levels.append(risen)
            else:
                levels[k] |= risen

    def __getitem__(self, k: int) -> Array:
        if k >= len(self.levels):
            return NEVER
        return self.levels[max(k, 0)]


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
        words = [ceil(len(patterns) / _WORD_BITS) for patterns in self._patterns]
        self._weights = np.repeat(2.0 ** np.array(digits), words)

        self.tests = int(counts.sum())
        self.every = self.packed(np.ones((len(counts), 1), dtype=bool))[0]
        """The set of all tests. The bits that only fill up a word are not in it."""
        self.right = self.every & ~self.packed(failed)
        """For each version, the set of tests that it passed."""

        passes = self.count(self.right)
        self.rates = Chance(passes / self.tests, (self.tests - passes) / self.tests)
        """Each version's raw shares of passed and failed tests."""

    def packed(self, marks: Array) -> Array:
        """From patterns × columns: the set of tests that each column marks."""
        parts = []
        for patterns in self._patterns:
            filling = -len(patterns) % _WORD_BITS
            whole_words = np.pad(marks[patterns], ((0, filling), (0, 0)))
            parts.append(np.packbits(whole_words, axis=0))
        return np.ascontiguousarray(np.vstack(parts).T).view(np.uint64)

    def count(self, tests: Array) -> Array:
        """How many tests each set holds."""
        if np.ndim(tests) == 0:  # it is NEVER
            return np.zeros(1)
        return np.bitwise_count(tests) @ self._weights

    def in_pieces(self, function: Callable[[Array], Any], members: Array) -> Array:
        """Figures × designs, from a function of the members of as many designs as stay in the cache."""
        parts = []
        for designs in pieces(members.shape[1], _WORDS_AT_ONCE // len(self._weights)):
            # A figure that is the same for all designs may come as one number.
            count = designs.stop - designs.start
            parts.append([np.broadcast_to(figure, count) for figure in function(members[:, designs])])
        return np.hstack(parts)

    def passing(self, members: Array, most: int) -> Counter:
        """How many of each design's versions pass each test, counted up to `most`."""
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
        right_already = sizes[0]
        within_reach = sizes[-1]
        if not slots or not len(open_rows):
            return right_already

        lacking = {}
        for votes in range(1, slots + 1):
            if (sizes[votes] > sizes[votes - 1]).any():
                tests = right[votes] & ~right[votes - 1]
                lacking[votes] = np.broadcast_to(tests, (members.shape[1], len(self.every)))
        if not lacking:
            return right_already

        first_credits = self._credits(lacking, open_rows[:slots])
        saved = first_credits.sum(axis=0)

        # Where any few rows have credit for all the tests within reach, the other rows cannot tighten the bound.
        short = np.flatnonzero(right_already + saved < within_reach)
        if len(short):
            if len(short) < len(saved):
                lacking = {votes: tests[short] for votes, tests in lacking.items()}
            credits = np.vstack([first_credits[:, short], self._credits(lacking, open_rows[slots:])])
            largest = np.sort(credits, axis=0)[-slots:]
            saved[short] = largest.sum(axis=0)
        return np.minimum(right_already + np.floor(saved * _CREDIT_ROUNDING), within_reach)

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

    # Many designs have the same counts. As one complex number, a pair of them is quick to tell from the others.
    pairs = np.asarray(failures) + 1j * np.subtract(tests, failures)
    distinct, inverse = np.unique(pairs, return_inverse=True)
    failed = distinct.real
    passed = distinct.imag

    bounds = betaincinv(failed + 1, np.maximum(passed, 1), confidence)
    bounds = np.where(passed > 0, bounds, 1.0)
    return bounds[inverse].reshape(np.shape(failures))
