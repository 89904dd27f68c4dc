"""What every evaluator shares: a probability carried with its complement, and a few array helpers."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from math import gcd, lcm
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import clock

Array: TypeAlias = NDArray[Any]

TOLERANCE = 1e-12
"""Values that differ by less than this, relatively, are equal: 0.1 + 0.2 is 0.3."""


class OutOfReach(ArithmeticError):
    """A figure cannot be computed to the promised accuracy in bounded time and memory."""


class Chance(NamedTuple):
    """The probability of the good outcome and that of the bad one. Each keeps its own digits."""

    good: Array
    bad: Array

    @classmethod
    def of_failure(cls, bad: ArrayLike) -> Chance:
        """From failure probabilities that are inputs, and so have no digits to lose."""
        bad = np.asarray(bad, dtype=float)
        return cls(1.0 - bad, bad)

    def take(self, key: Any) -> Chance:
        """Index both sides."""
        return Chance(self.good[key], self.bad[key])

    def both(self, other: Chance) -> Chance:
        """This and an independent `other` both turn out well."""
        return Chance(self.good * other.good, self.bad + self.good * other.bad)

    def tidy(self) -> Chance:
        """Derive the large side from the small one, so that rounding cannot carry it past 1."""
        rare = self.bad <= self.good
        return Chance(np.where(rare, 1.0 - self.bad, self.good), np.where(rare, self.bad, 1.0 - self.good))

    def hazard(self) -> Array:
        """−log(good), which adds over parts in series."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(self.bad < 0.5, -np.log1p(-self.bad), -np.log(self.good))

    @classmethod
    def of_hazard(cls, hazard: ArrayLike) -> Chance:
        """The inverse of `hazard`."""
        hazard = np.asarray(hazard, dtype=float)
        return cls(np.exp(-hazard), -np.expm1(-hazard))


CERTAIN = Chance(np.array(1.0), np.array(0.0))


def pieces(count: int, size: int) -> Iterator[slice]:
    """Slices of at most `size` that cover `count` items. The clock is read between them."""
    size = max(1, size)
    for start in range(0, count, size):
        if start:
            clock.check()
        yield slice(start, min(start + size, count))


def tie_starts(ordered: Array) -> Array:
    """Which values start a group of equal ones, in a matrix whose rows are sorted.

    A group holds the values within the tolerance of its first. Comparing neighbours alone would let a chain of near
    ties join values that are far apart.
    """
    with np.errstate(over="ignore"):
        reach = ordered + TOLERANCE * np.minimum(np.abs(ordered), 1e308)
    starts = np.ones(ordered.shape, dtype=bool)
    starts[:, 1:] = ordered[:, 1:] > reach[:, :-1]
    if starts.all():
        return starts
    firsts = np.maximum.accumulate(starts * np.arange(ordered.shape[1]), axis=1)
    rows, strays = np.nonzero(ordered > np.take_along_axis(reach, firsts, 1))
    for row, place in set(zip(rows.tolist(), firsts[rows, strays].tolist(), strict=True)):
        while (place := ordered[row].searchsorted(reach[row, place], "right")) < ordered.shape[1]:
            if starts[row, place]:
                break
            starts[row, place] = True
    return starts


def distinct_rows(matrix: Array) -> tuple[Array, Array]:
    """Positions of the distinct rows of a non-negative integer matrix, and which of them each row equals."""
    code = np.zeros(len(matrix), dtype=np.int64)
    span = 1
    for column, top in zip(matrix.T, matrix.max(axis=0, initial=0).tolist(), strict=True):
        if span * (top + 1) >= 2**62:
            code = np.unique(code, return_inverse=True)[1]
            span = len(matrix)
        if top:
            code = code * (top + 1) + column
            span *= top + 1
    _, first, inverse = np.unique(code, return_index=True, return_inverse=True)
    return first, inverse


def by_shape(versions: Array, votes: Array) -> Iterator[tuple[Array, int, int]]:
    """Group designs by their number of versions n and vote m: (positions, n, m)."""
    code = versions.astype(np.int64) << 16 | votes
    if len(code) and code.min() == code.max():
        yield np.arange(len(code)), int(versions[0]), int(votes[0])
        return
    for value in np.unique(code).tolist():
        yield np.flatnonzero(code == value), value >> 16, value & 0xFFFF


def common_step(values: ArrayLike, most: float) -> float | None:
    """The largest step of which all values are whole multiples, if the largest of them is within `most` steps."""
    sizes = np.unique(np.abs(np.asarray(values, dtype=float)))
    sizes = sizes[sizes > 0]
    if not len(sizes) or not np.isfinite(sizes[-1]):
        return None
    parts, whole = 0, 1
    for ratio in (sizes / sizes[-1]).tolist():
        if parts and abs(round(ratio * whole / parts) * parts / whole - ratio) <= 2e-15 * ratio:
            continue
        fraction = Fraction(ratio).limit_denominator(max(1, int(most)))
        if abs(fraction - ratio) > 2e-15 * ratio:
            return None
        finer = lcm(whole, fraction.denominator)
        parts, whole = gcd(parts * finer // whole, fraction.numerator * finer // fraction.denominator), finer
        if whole > most * parts:
            return None
    return float(sizes[-1]) * parts / whole
