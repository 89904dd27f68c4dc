"""Distributions of a time to failure or a run time, behind the small part of SciPy's interface that is needed."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array
from .chance import Chance
from .rounding import TOLERANCE, tie_starts

_TAIL_PROBABILITIES = np.array([1e-14, 1e-9, 1e-6, 1e-4, 3e-3, 0.04, 0.2])
"""A quadrature first breaks at these quantiles of both tails, so that it cannot step over a narrow peak."""
_MULTIPLES_OF_THE_MEAN = 2.0 ** np.arange(-1, 6)
"""The same for an exponential distribution, of which 1e-14 is left after 32 means."""


@dataclass(frozen=True)
class Exponential:
    """The exponential distribution. A rate of 0 is an event that never happens."""

    rate: float

    def cdf(self, t: Array) -> Array:
        return -np.expm1(-self.rate * t)

    def sf(self, t: Array) -> Array:
        return np.exp(-self.rate * t)

    def pdf(self, t: Array) -> Array:
        return self.rate * self.sf(t)

    def ppf(self, p: Array) -> Array:
        with np.errstate(divide="ignore", invalid="ignore"):
            return -np.log1p(-p) / self.rate

    def isf(self, p: Array) -> Array:
        with np.errstate(divide="ignore", invalid="ignore"):
            return -np.log(p) / self.rate


class Empirical:
    """Each sample is equally likely. One sample is a constant."""

    def __init__(self, samples: ArrayLike) -> None:
        self.samples = np.sort(np.atleast_1d(np.asarray(samples, dtype=float)))

    def _samples_up_to(self, t: Array) -> Array:
        """How many there are. One that equals t but for rounding counts."""
        return np.searchsorted(self.samples, t * (1 + TOLERANCE), side="right")

    def cdf(self, t: Array) -> Array:
        return self._samples_up_to(t) / len(self.samples)

    def sf(self, t: Array) -> Array:
        return (len(self.samples) - self._samples_up_to(t)) / len(self.samples)

    def ppf(self, p: Array) -> Array:
        count = len(self.samples)
        rank = np.ceil(p * count).astype(int) - 1
        return self.samples[np.clip(rank, 0, count - 1)]

    def isf(self, p: Array) -> Array:
        count = len(self.samples)
        rank_from_top = (p * count).astype(int)
        return self.samples[::-1][np.minimum(rank_from_top, count - 1)]


Distribution = Any
"""`Exponential`, `Empirical`, or a frozen continuous distribution of `scipy.stats` on [0, ∞), which has no type."""


def truncated_normal(mean: float, sd: float) -> Distribution:
    """The normal distribution cut at 0; `mean` and `sd` are those before the cut."""
    from scipy import stats

    return stats.truncnorm(-mean / sd, np.inf, loc=mean, scale=sd)


def reached(distribution: Distribution, t: ArrayLike) -> Chance:
    """P(X ≤ t) and P(X > t), in the shape of t."""
    t = np.asarray(t, dtype=float)
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        return Chance(np.asarray(distribution.cdf(t)), np.asarray(distribution.sf(t)))


def landmarks(distribution: Distribution) -> Array:
    """Times at which a quadrature should break: jumps, the ends of the support, and quantiles out to both tails."""
    if isinstance(distribution, Empirical):
        return np.unique(distribution.samples)
    if isinstance(distribution, Exponential):
        if distribution.rate == 0:
            return np.zeros(0)
        return _MULTIPLES_OF_THE_MEAN / distribution.rate
    with np.errstate(all="ignore"):
        from_below = distribution.ppf([0, *_TAIL_PROBABILITIES, 0.5, 1])
        from_above = distribution.isf(_TAIL_PROBABILITIES)
    marks = np.concatenate([from_below, from_above])
    return marks[np.isfinite(marks)]


def edges_within(marks: ArrayLike, end: float) -> Array:
    """0, `end`, and the marks between them, in order and without repeats."""
    inner = np.unique(np.asarray(marks, dtype=float))
    inner = inner[(inner > 0) & (inner < end * (1 - TOLERANCE))]
    is_distinct = tie_starts(inner[None])[0]
    return np.concatenate([[0.0], inner[is_distinct], [end]])
