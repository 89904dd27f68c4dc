"""The universal generating function of a discrete random variable, (9) and (10) of Levitin, Xie and Zhang (2007)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from math import prod
from typing import Any

import numpy as np

from .. import clock
from .arrays import Array
from .errors import OutOfReach
from .rounding import tie_starts

MAX_TERMS = 4_200_000
"""The most terms, over the whole batch, that one composition may form. It bounds the memory."""


class TooManyTerms(OutOfReach):
    """A composition would not fit in memory."""


@dataclass(frozen=True)
class UFunction:
    """u(z) = Σ probability·z^value, with the terms along the last axis and any batch before it.

    Terms of probability 0 are padding. The probabilities may sum to less than 1: the rest is failure. The methods
    return `type(self)`, so that the public subclass stays what it is.
    """

    values: Array
    probabilities: Array

    def take(self, key: Any) -> UFunction:
        """Some members of the batch."""
        return type(self)(self.values[key], self.probabilities[key])

    def compose(self, other: UFunction, operator: Callable[[Array, Array], Array] = np.add) -> UFunction:
        """The u-function of `operator(X, Y)` for independent X and Y, with like terms collected."""
        clock.check()
        batch = np.broadcast_shapes(self.values.shape[:-1], other.values.shape[:-1])
        terms = self.values.shape[-1] * other.values.shape[-1]
        if terms * prod(batch) > MAX_TERMS:
            raise TooManyTerms(
                f"the execution-time distribution needs {terms:,} terms, and the limit is {MAX_TERMS:,}. "
                "Round the speeds and complexities to fewer digits, so that more of their sums coincide."
            )
        with np.errstate(divide="ignore", invalid="ignore"):  # padding may hold any value
            values = operator(self.values[..., :, None], other.values[..., None, :])
        probabilities = self.probabilities[..., :, None] * other.probabilities[..., None, :]
        return type(self)(values.reshape(*batch, terms), probabilities.reshape(*batch, terms)).collected()

    def collected(self) -> UFunction:
        """Sorted by value, with values within 1e-12 of each other merged, and padded at the end with the value ∞."""
        *batch, terms = self.values.shape
        probabilities = self.probabilities.reshape(-1, terms)
        values = np.where(probabilities > 0, self.values.reshape(-1, terms), np.inf)
        order = np.argsort(values, axis=1, kind="stable")
        values = np.take_along_axis(values, order, 1)
        probabilities = np.take_along_axis(probabilities, order, 1)

        is_possible = probabilities > 0
        starts_term = is_possible & tie_starts(values)
        width = max(1, int(starts_term.sum(axis=1).max(initial=0)))
        # Where each term goes in the flattened result, so that one bincount merges the whole batch.
        target = np.cumsum(starts_term, axis=1) - 1 + width * np.arange(len(values))[:, None]
        merged_values = np.full(len(values) * width, np.inf)
        merged_values[target[starts_term]] = values[starts_term]
        merged_mass = np.bincount(target[is_possible], probabilities[is_possible], len(merged_values)).astype(float)
        return type(self)(merged_values.reshape(*batch, width), merged_mass.reshape(*batch, width))

    def where(self, keep: Array) -> UFunction:
        """Only the terms marked in `keep`. The others become padding."""
        return type(self)(self.values, np.where(keep, self.probabilities, 0.0))

    def expect(self, function: Callable[[Array], Array] = np.asarray) -> Array:
        """Σ probability·function(value), for each member of the batch."""
        harmless_values = np.where(self.probabilities > 0, self.values, 1.0)  # 0·∞ in the padding would be NaN
        return (self.probabilities * function(harmless_values)).sum(axis=-1)

    def split(self, members: Array, limits: Array) -> tuple[Array, Array]:
        """P(X ≤ limit) and P(X > limit), in the shape of `limits`, for the given members of a collected batch.

        The batch has one axis. Each side is summed from its own end, so that a small tail keeps its digits.
        """
        count, terms = self.values.shape
        below, above = np.zeros((2, count, terms + 1))
        below[:, 1:] = np.cumsum(self.probabilities, axis=1)
        above[:, :-1] = np.cumsum(self.probabilities[:, ::-1], axis=1)[:, ::-1]

        # One binary search for all limits at once, since `searchsorted` takes only one sorted row.
        terms_below = np.zeros(limits.shape, dtype=np.intp)
        for bit in reversed(range(terms.bit_length())):
            trial = np.minimum(terms_below + (1 << bit), terms)
            terms_below = np.where(self.values[members, trial - 1] <= limits, trial, terms_below)
        return below[members, terms_below], above[members, terms_below]


def in_parts(function: Callable[[Array], Array], members: Array) -> Array:
    """`function(members)`, with the members along the last axis of its result. They are halved until they fit."""
    try:
        return function(members)
    except TooManyTerms:
        if len(members) == 1:
            raise
    halves = np.array_split(members, 2)
    return np.concatenate([in_parts(function, half) for half in halves], axis=-1)
