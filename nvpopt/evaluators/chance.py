"""A probability that is carried together with its complement."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array


class Chance(NamedTuple):
    """The probability of the good outcome and that of the bad one.

    A float cannot tell 1 − 1e-20 from 1, so a small failure probability is lost if it is ever taken as one minus a
    reliability. Here each side is computed from positive terms of its own, and keeps its digits.

    This is a bare pair, cheap enough for inner loops. The functions of `nvpopt.evaluators` check it when they get it.

    Parameters
    ----------
    good : array, any shape
        The probability of the good outcome: right, up, on time.
    bad : array, the same shape
        One minus `good`.

    Examples
    --------
    >>> from nvpopt.evaluators import Chance
    >>> part = Chance.of_failure(1e-20)
    >>> print(*part.both(part))
    1.0 2e-20
    """

    good: Array
    bad: Array

    @classmethod
    def of_failure(cls, bad: ArrayLike) -> Chance:
        """From failure probabilities that are inputs, and so have no digits to lose."""
        bad = np.asarray(bad, dtype=float)
        return cls(1.0 - bad, bad)

    @classmethod
    def of_hazard(cls, hazard: ArrayLike) -> Chance:
        """Survival e^−H and failure 1 − e^−H, from a cumulative hazard H such as a rate times a time."""
        hazard = np.asarray(hazard, dtype=float)
        return cls(np.exp(-hazard), -np.expm1(-hazard))

    def hazard(self) -> Array:
        """The cumulative hazard −log(good), which adds over parts in series. It is taken from the smaller side."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(self.bad < 0.5, -np.log1p(-self.bad), -np.log(self.good))

    def take(self, key: Any) -> Chance:
        """Index both sides with `key`."""
        return Chance(self.good[key], self.bad[key])

    def both(self, other: Chance) -> Chance:
        """This and an independent `other` both turn out well. Else this fails, or it holds and the other fails."""
        return Chance(self.good * other.good, self.bad + self.good * other.bad)

    def tidy(self) -> Chance:
        """Derive the large side from the small one, so that rounding cannot carry it past 1."""
        bad_is_smaller = self.bad <= self.good
        good = np.where(bad_is_smaller, 1.0 - self.bad, self.good)
        bad = np.where(bad_is_smaller, self.bad, 1.0 - self.good)
        return Chance(good, bad)


CERTAIN = Chance(np.array(1.0), np.array(0.0))


def opposite(chance: Chance) -> Chance:
    """The same event with the roles of good and bad exchanged."""
    return Chance(chance.bad, chance.good)
