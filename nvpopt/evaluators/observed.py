"""The vote on recorded test outcomes, with no assumption of independence."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .base import Array, Chance, pieces


class TestRecord:
    """Which versions failed on which tests, packed so that one machine word holds 64 failure patterns.

    `failed` is patterns × versions, and `counts` says how many tests showed each pattern.
    """

    __test__ = False  # the name would otherwise attract pytest

    def __init__(self, failed: Array, counts: Array) -> None:
        self.tests = int(counts.sum())
        failures = counts @ failed
        self.rates = Chance((self.tests - failures) / self.tests, failures / self.tests)
        """Each version's raw shares of passed and failed tests."""
        words, weights = [np.zeros((failed.shape[1], 1), dtype=np.uint64)], [0.0]
        # A pattern appears once for each binary digit of its count, so that all bits of a word weigh the same.
        for digit in range(int(counts.max(initial=0)).bit_length()):
            rows = failed[((counts >> digit) & 1 == 1) & failed.any(axis=1)]
            packed = np.packbits(np.pad(rows, ((0, -len(rows) % 64), (0, 0))), axis=0)
            words.append(np.ascontiguousarray(packed.T).view(np.uint64))
            weights += [2.0**digit] * words[-1].shape[1]
        self._words, self._weights = np.concatenate(words, axis=1), np.array(weights)

    def coincidences(self, members: Array, k: int) -> Array:
        """On how many tests at least `k` of each design's versions failed. `members` is slots × designs."""
        n, count = members.shape
        result = np.zeros(count)
        if k > n:
            return result
        for rows in pieces(count, 16_000 // len(self._weights)):
            reached: list[Array] = []  # [j]: more than j versions have failed
            for i, member in enumerate(members[:, rows]):
                fails = self._words[member]
                for j in range(min(i, k - 1), max(0, k - (n - i)) - 1, -1):
                    more = reached[j - 1] & fails if j else fails
                    if j == len(reached):
                        reached.append(more)
                    else:
                        reached[j] |= more
            result[rows] = np.bitwise_count(reached[k - 1]) @ self._weights
        return result


def upper_bound(failures: ArrayLike, tests: int, confidence: float = 0.95) -> Array:
    """The one-sided Clopper-Pearson bound on a failure probability."""
    from scipy.special import betaincinv

    counts, which = np.unique(np.asarray(failures, dtype=float), return_inverse=True)
    bound = np.where(counts < tests, betaincinv(counts + 1, np.maximum(tests - counts, 1), confidence), 1.0)
    return bound[which].reshape(np.shape(failures))
