"""When floats count as equal, and as whole multiples of one another."""

from __future__ import annotations

from fractions import Fraction
from math import gcd, lcm

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array

TOLERANCE = 1e-12
"""Values that differ by less than this, relatively, are equal: 0.1 + 0.2 is 0.3."""

TINY = 1e-300
"""Stands in for 0 in a divisor or a tolerance. It is near the least normal float, so it moves no other figure."""

SUBNORMAL = 1e-320
"""The same, where even the subnormal floats are to be kept."""

_LARGEST_FINITE = 1e308
_RATIO_ROUNDING = 2e-15
"""The relative error of a quotient of two decimal inputs: a few units in the last place."""


def tie_starts(ordered: Array) -> Array:
    """Which values start a group of equal ones, in a matrix whose rows are sorted.

    A group holds the values within the tolerance of its first. Comparing neighbours alone would let a chain of near
    ties join values that are far apart.
    """
    width = ordered.shape[1]
    with np.errstate(over="ignore"):
        # The cap keeps −∞ from meeting +∞ in this sum.
        highest_tie = ordered + TOLERANCE * np.minimum(np.abs(ordered), _LARGEST_FINITE)
    starts = np.ones(ordered.shape, dtype=bool)
    starts[:, 1:] = ordered[:, 1:] > highest_tie[:, :-1]
    if starts.all():
        return starts

    # So far only neighbours were compared. Find the chains that run past the reach of their first value, and cut them.
    chain_start = np.maximum.accumulate(starts * np.arange(width), axis=1)
    rows, strays = np.nonzero(ordered > np.take_along_axis(highest_tie, chain_start, 1))
    long_chains = set(zip(rows.tolist(), chain_start[rows, strays].tolist(), strict=True))
    for row, place in long_chains:
        while True:
            place = ordered[row].searchsorted(highest_tie[row, place], "right")
            if place == width or starts[row, place]:
                break
            starts[row, place] = True
    return starts


def common_step(values: ArrayLike, most: float) -> float | None:
    """The largest step of which all values are whole multiples, if the largest of them is within `most` steps.

    This is a greatest common divisor for floats: 0.3 and 0.75 have the step 0.15.
    """
    sizes = np.unique(np.abs(np.asarray(values, dtype=float)))
    sizes = sizes[sizes > 0]
    if not len(sizes) or not np.isfinite(sizes[-1]):
        return None

    # The step so far, as a fraction of the largest value.
    numerator, denominator = 0, 1
    for ratio in (sizes / sizes[-1]).tolist():
        if numerator:
            nearest_multiple = round(ratio * denominator / numerator) * numerator / denominator
            if abs(nearest_multiple - ratio) <= _RATIO_ROUNDING * ratio:
                continue
        fraction = Fraction(ratio).limit_denominator(max(1, int(most)))
        if abs(fraction - ratio) > _RATIO_ROUNDING * ratio:
            return None
        shared = lcm(denominator, fraction.denominator)
        numerator = gcd(numerator * shared // denominator, fraction.numerator * shared // fraction.denominator)
        denominator = shared
        if denominator > most * numerator:
            return None
    return float(sizes[-1]) * numerator / denominator
