"""The array type, and ways to cut a batch of designs into parts that can be computed together."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .. import clock

Array: TypeAlias = NDArray[Any]
"""A NumPy array of numbers or truth values. Each docstring gives the shape, as in "versions × designs"."""

_LARGEST_CODE = 2**62
"""Row codes stay below this, so that they fit a signed 64-bit integer."""
_VOTE_BITS = 16
"""A vote m is far below 2¹⁶, so n and m fit into one integer."""


def pieces(count: int, size: int) -> Iterator[slice]:
    """Slices of at most `size` that cover `count` items. The clock is read between them."""
    size = max(1, size)
    for start in range(0, count, size):
        if start:
            clock.check()
        yield slice(start, min(start + size, count))


def _words(largest_entries: list[int], row_count: int) -> Iterator[tuple[slice, Array, int]]:
    """Runs of columns that are read as one number: each with its place values, and how many numbers it can hold."""
    start = 0
    while start < len(largest_entries):
        stop = start + 1
        radix = largest_entries[start] + 1
        while stop < len(largest_entries) and radix * (largest_entries[stop] + 1) * row_count < _LARGEST_CODE:
            radix *= largest_entries[stop] + 1
            stop += 1
        radices = np.array(largest_entries[start:stop], dtype=np.int64) + 1
        yield slice(start, stop), radix // np.cumprod(radices), radix
        start = stop


def distinct_rows(matrix: Array) -> tuple[Array, Array]:
    """The positions of the distinct rows of a non-negative integer matrix, and which of them each row equals.

    Each row is read as the digits of one integer, since integers sort much faster than rows.
    """
    codes: Array = np.zeros(len(matrix), dtype=np.int64)
    possible_codes = 1
    for columns, place_values, radix in _words(matrix.max(axis=0, initial=0).tolist(), len(matrix)):
        if possible_codes * radix >= _LARGEST_CODE:
            # Replace the codes by their ranks, of which there are no more than rows.
            codes = np.unique(codes, return_inverse=True)[1]
            possible_codes = len(matrix)
        codes = codes * radix + np.einsum("rc,c->r", matrix[:, columns], place_values)
        possible_codes *= radix
    _, first, inverse = np.unique(codes, return_index=True, return_inverse=True)
    return first, inverse


def by_shape(versions: Array, votes: Array) -> Iterator[tuple[Array, int, int]]:
    """Group designs by their number of versions n and their vote m. Yields (positions, n, m)."""
    codes = versions.astype(np.int64) << _VOTE_BITS | votes
    if len(codes) and codes.min() == codes.max():  # the usual case, which needs no sort
        yield np.arange(len(codes)), int(versions[0]), int(votes[0])
        return
    for code in np.unique(codes).tolist():
        n, m = divmod(code, 1 << _VOTE_BITS)
        yield np.flatnonzero(codes == code), n, m
