"""The voter on recorded answers. It gives the answer with the most votes, if that has at least m and is alone.

An answer is a code: `RIGHT`, `SILENT` for none, or a higher number that those versions share which gave the same wrong
answer to an item. Sets of items are packed as in `TestRecord`, so each step below handles 64 items at once.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import reduce
from operator import or_

import numpy as np

from .base import Array
from .observed import NEVER, Counter, TestRecord

RIGHT, SILENT = 0, 1

_MOST_KEPT_WORDS = 20_000_000
"""The agreements of all pairs of versions are worked out ahead if they fit into this many words."""


def _union(sets: Iterable[Array]) -> Array:
    return reduce(or_, sets)


class AnswerRecord(TestRecord):
    """`answers` is patterns × versions."""

    def __init__(self, answers: Array, counts: Array) -> None:
        super().__init__(answers != RIGHT, counts)
        self.wrong = self.packed(answers > SILENT)
        """For each version, the set of items to which it gave a wrong answer."""

        # Two answers are the same if no binary digit of their codes differs.
        digits = range(int(answers.max()).bit_length())
        self._digits = [self.packed((answers >> digit) & 1 == 1) for digit in digits]

        self._pairs: Array | None = None
        versions = np.arange(answers.shape[1])
        if len(versions) * self.wrong.size <= _MOST_KEPT_WORDS:
            self._pairs = np.vstack([self.alike(np.full_like(versions, first), versions) for first in versions])

    def alike(self, first: Array, second: Array) -> Array:
        """The items on which two versions give the same wrong answer."""
        if self._pairs is not None:
            return self._pairs[first * len(self.wrong) + second]
        differences = [digit[first] ^ digit[second] for digit in self._digits]
        return self.wrong[first] & ~_union([NEVER, *differences])

    def right_with(self, members: Array, m: int, further: int) -> list[Array]:
        if len(members) < m or 2 * m > len(members) + further:  # no wrong answer can match m votes
            return super().right_with(members, m, further)
        votes = Votes(self, len(members) + further, m, members, with_ties=False)
        return [votes.right(more) for more in range(further + 1)]


class Votes:
    """The votes of the first versions in designs of n. Each counter gives the items with at least so many."""

    def __init__(self, record: AnswerRecord, n: int, m: int, members: Iterable[Array], with_ties: bool = True) -> None:
        self.record = record
        self.m = m
        self.with_ties = with_ties
        self.decisive = max(m, n // 2 + 1)
        """So many votes settle the matter, and more are not counted."""
        self.members: list[Array] = []
        self.for_right = Counter(self.decisive, record.every)
        self._for_wrong: dict[int, Array] = {}
        self._for_two_wrong: dict[int, Array] = {}
        """By k: the items on which two wrong answers each have at least k votes. It is kept only `with_ties`."""
        for member in members:
            self.add(member)

    def add(self, member: Array) -> None:
        """Count the votes of one more slot, which holds a version for each design."""
        # How many of the earlier slots gave the same wrong answer.
        earlier = Counter(self.decisive - 1, self.record.wrong[member])
        for other in self.members:
            earlier.add(self.record.alike(other, member))
        self.members.append(member)
        self.for_right.add(self.record.right[member])

        for k, reached in enumerate(earlier.levels, 1):  # this version's wrong answer now has at least k votes
            if k not in self._for_wrong:
                self._for_wrong[k] = reached
                continue
            if self.with_ties and 2 * k <= len(self.members):
                # It has only now got there, so an answer that already had k votes is another.
                is_second = self._for_wrong[k] & reached & ~earlier[k]
                self._for_two_wrong[k] = is_second | self._for_two_wrong.get(k, NEVER)
            self._for_wrong[k] |= reached

    def for_wrong(self, k: int) -> Array:
        """Some wrong answer has at least k votes."""
        return self._for_wrong.get(k, NEVER)

    def for_leader(self, k: int) -> Array:
        """Some answer has at least k votes."""
        return self.for_right[k] | self.for_wrong(k)

    def _levels(self, lowest: int) -> range:
        """The numbers of votes, from `lowest`, with which an answer may win."""
        return range(max(lowest, self.m), self.decisive + 1)

    def right(self, further: int = 0) -> Array:
        """The voter is right, after so many `further` right votes."""
        return _union(self.for_right[k - further] & ~self.for_wrong(k) for k in self._levels(0))

    def wrong(self, further: int = 0) -> Array:
        """The voter is wrong, whatever so many `further` versions answer. A lead of no more than that can be undone."""
        rivals = {k: self.for_right[k] | self._for_two_wrong.get(k, NEVER) for k in range(1, self.decisive + 1)}
        safe_leads = [self.for_wrong(k) & ~rivals[k - further] for k in self._levels(further + 1)]
        return _union([NEVER, *safe_leads])

    def unsettled(self, further: int) -> Array:
        """So many `further` versions could change the verdict."""
        surely_right = [self.for_right[k] & ~self.for_wrong(k - further) for k in self._levels(further + 1)]
        decided = _union([self.wrong(further), *surely_right])
        can_reach_m = self.for_leader(self.m - further)
        return can_reach_m & ~decided


def calls(record: AnswerRecord, members: Array, m: int) -> Iterator[Array]:
    """On how many items each slot is called, if they are called in turn until the verdict is settled."""
    n = len(members)
    always_called = certain_calls(n, m)
    votes = Votes(record, n, m, members=())
    for slot, member in enumerate(members):
        if slot < always_called:
            yield np.array([record.tests])
        else:
            yield record.count(votes.unsettled(n - slot))
        if slot < n - 1:
            votes.add(member)


def certain_calls(n: int, m: int) -> int:
    """Fewer calls can neither decide nor show that no answer will reach m votes."""
    to_decide = max(m, n // 2 + 1)
    to_give_up = n - m + 1
    return min(to_decide, to_give_up)
