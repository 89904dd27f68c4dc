"""What the versions did on recorded tests, however it was recorded. Equal rows are merged."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...evaluators.base import Array, pieces

_CELLS_AT_ONCE = 2**22


@dataclass(frozen=True, eq=False)
class Outcomes:
    """`failed` is patterns × versions, and `counts` says on how many tests each pattern was seen."""

    versions: tuple[str, ...]
    failed: Array
    counts: Array
    source: str
    notes: tuple[str, ...] = ()
    answers: Array | None = None
    """Patterns × versions, as `evaluators.plurality` codes them, if the answers themselves were recorded."""
    truth: str = ""
    """The header of the right answers."""

    def together(self) -> Array:
        """Versions × versions: on how many tests both failed."""
        size = len(self.versions)
        both_failed = np.zeros((size, size))
        for rows in pieces(len(self.counts), _CELLS_AT_ONCE // size):
            weighted = self.failed[rows].T * self.counts[rows].astype(float)
            both_failed += weighted @ self.failed[rows]
        return both_failed

    def rows(self) -> Iterator[list[str]]:
        """The wide table, header first. Of answers it keeps which are right, and which are alike."""
        if self.answers is not None:
            words = ["right", "", *(f"wrong {number}" for number in range(1, len(self.versions) + 1))]
            yield ["count", self.truth, *self.versions]
            for count, pattern in zip(self.counts.tolist(), self.answers, strict=True):
                yield [str(count), "right", *map(words.__getitem__, pattern.tolist())]
            return
        yield ["count", *self.versions]
        for count, pattern in zip(self.counts.tolist(), self.failed.tolist(), strict=True):
            yield [str(count), *("fail" if failed else "pass" for failed in pattern)]


def merge_equal_rows(rows: Array, counts: Array) -> tuple[Array, Array]:
    """The distinct rows, in the order of their bytes, and the sum of the counts of each."""
    packed = np.packbits(rows, axis=1) if rows.dtype == bool else rows
    as_bytes = np.ascontiguousarray(packed).view(f"V{packed[0].nbytes}").ravel()
    _, first, pattern_of_row = np.unique(as_bytes, return_index=True, return_inverse=True)
    totals = np.zeros(len(first), dtype=np.int64)
    np.add.at(totals, pattern_of_row, counts)
    return rows[first], totals
