"""The universal generating function of a discrete random variable, (9) and (10) of Levitin, Xie and Zhang (2007)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import clock
from .base import Array, OutOfReach, tie_starts

MAX_TERMS = 4_200_000
"""The most terms, over the whole batch, that one composition may form."""


class TooManyTerms(OutOfReach):
    """A composition would not fit in memory."""


@dataclass(frozen=True)
class UFunction:
    """u(z) = Σ probability·z^value, with the terms along the last axis and any batch before it.

    Terms of probability 0 are padding. The probabilities may sum to less than 1: the rest is failure.
    """

    values: Array
    probabilities: Array

    def take(self, key: Any) -> UFunction:
        """Some members of the batch."""
        return UFunction(self.values[key], self.probabilities[key])

    def compose(self, other: UFunction, operator: Callable[[Array, Array], Array] = np.add) -> UFunction:
        """The u-function of `operator(X, Y)` for independent X and Y, with like terms collected."""
        clock.check()
        batch = np.broadcast_shapes(self.values.shape[:-1], other.values.shape[:-1])
        terms = self.values.shape[-1] * other.values.shape[-1]
        if terms * int(np.prod(batch)) > MAX_TERMS:
            raise TooManyTerms(
                f"the execution-time distribution needs {terms:,} terms, and the limit is {MAX_TERMS:,}. "
                "Round the speeds and complexities to fewer digits, so that more of their sums coincide."
            )
        with np.errstate(divide="ignore", invalid="ignore"):
            values = operator(self.values[..., :, None], other.values[..., None, :])
        probabilities = self.probabilities[..., :, None] * other.probabilities[..., None, :]
        return UFunction(values.reshape(*batch, terms), probabilities.reshape(*batch, terms)).collected()

    def collected(self) -> UFunction:
        """Sorted by value, with values within 1e-12 of each other merged and the padding at the end."""
        batch, terms = self.values.shape[:-1], self.values.shape[-1]
        probabilities = self.probabilities.reshape(-1, terms)
        values = np.where(probabilities > 0, self.values.reshape(-1, terms), np.inf)
        order = np.argsort(values, axis=1, kind="stable")
        values, probabilities = np.take_along_axis(values, order, 1), np.take_along_axis(probabilities, order, 1)
        real = probabilities > 0
        fresh = real & tie_starts(values)
        width = max(1, int(fresh.sum(axis=1).max(initial=0)))
        place = np.cumsum(fresh, axis=1) - 1 + width * np.arange(len(values))[:, None]
        merged = np.full(len(values) * width, np.inf)
        merged[place[fresh]] = values[fresh]
        mass = np.bincount(place[real], probabilities[real], len(merged)).astype(float)
        return UFunction(merged.reshape(*batch, width), mass.reshape(*batch, width))

    def where(self, keep: Array) -> UFunction:
        """Only the terms marked in `keep`."""
        return UFunction(self.values, np.where(keep, self.probabilities, 0.0))

    def expect(self, function: Callable[[Array], Array] = np.asarray) -> Array:
        """Σ probability·function(value)."""
        real = self.probabilities > 0
        return (self.probabilities * function(np.where(real, self.values, 1.0))).sum(axis=-1)

    def split(self, members: Array, limits: Array) -> tuple[Array, Array]:
        """P(X ≤ limit) and P(X > limit) for the given members of a collected batch of one axis."""
        count, terms = self.values.shape
        below, above = np.zeros((2, count, terms + 1))
        below[:, 1:] = np.cumsum(self.probabilities, axis=1)
        above[:, :-1] = np.cumsum(self.probabilities[:, ::-1], axis=1)[:, ::-1]
        place = np.zeros(limits.shape, dtype=np.intp)
        for bit in reversed(range(terms.bit_length())):  # one binary search for all limits at once
            trial = np.minimum(place + (1 << bit), terms)
            place = np.where(self.values[members, trial - 1] <= limits, trial, place)
        return below[members, place], above[members, place]


def in_parts(function: Callable[[Array], Array], members: Array) -> Array:
    """`function(members)`, with the members along the last axis of its result, halving them until they fit."""
    try:
        return function(members)
    except TooManyTerms:
        if len(members) == 1:
            raise
    return np.concatenate([in_parts(function, half) for half in np.array_split(members, 2)], axis=-1)
