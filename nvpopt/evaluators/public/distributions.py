"""Distributions of a time to failure or a run time. The methods have the names that SciPy gives them."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .. import distributions
from ..arrays import Array
from ..distributions import Distribution
from . import checks


def _times(t: ArrayLike) -> Array:
    return checks.numbers("t", t, finite=False)


class Exponential(distributions.Exponential):
    """The exponential distribution, P(X > t) = e^−λt: the time to an event that comes at a constant rate.

    The methods take times or probabilities of any shape, and return that shape.

    Parameters
    ----------
    rate : float
        λ. A rate of 0 is an event that never happens.

    Examples
    --------
    >>> from nvpopt.evaluators import Exponential
    >>> Exponential(0.5).sf([0, 2]).round(4)
    array([1.    , 0.3679])
    """

    def __init__(self, rate: float) -> None:
        checks.non_negative("rate", rate)
        super().__init__(rate)

    def cdf(self, t: ArrayLike) -> Array:
        """P(X ≤ t)."""
        return super().cdf(np.maximum(_times(t), 0.0))

    def sf(self, t: ArrayLike) -> Array:
        """P(X > t)."""
        return super().sf(np.maximum(_times(t), 0.0))

    def pdf(self, t: ArrayLike) -> Array:
        """The density at t."""
        t = _times(t)
        return super().pdf(t) * (t >= 0)

    def ppf(self, p: ArrayLike) -> Array:
        """The time by which the event has come with probability p."""
        return super().ppf(checks.probabilities("p", p))

    def isf(self, p: ArrayLike) -> Array:
        """The time that is outlasted with probability p."""
        return super().isf(checks.probabilities("p", p))


class Empirical(distributions.Empirical):
    """The distribution in which each of some measured times is equally likely. One sample is a constant.

    The methods take times or probabilities of any shape, and return that shape.

    Parameters
    ----------
    samples : float or array_like, shape (samples,)
        The times, in any order.

    Examples
    --------
    >>> from nvpopt.evaluators import Empirical
    >>> Empirical([1, 2, 2, 7]).cdf([1.5, 2])
    array([0.25, 0.75])
    """

    def __init__(self, samples: ArrayLike) -> None:
        times = checks.vector("samples", checks.non_negative("samples", samples, finite=False))
        checks.shape("samples", times, len(times) > 0, "at least one time")
        super().__init__(times)

    def cdf(self, t: ArrayLike) -> Array:
        """P(X ≤ t)."""
        return super().cdf(_times(t))

    def sf(self, t: ArrayLike) -> Array:
        """P(X > t)."""
        return super().sf(_times(t))

    def ppf(self, p: ArrayLike) -> Array:
        """The least sample t with P(X ≤ t) ≥ p."""
        return super().ppf(checks.probabilities("p", p))

    def isf(self, p: ArrayLike) -> Array:
        """The least sample t with P(X > t) ≤ p."""
        return super().isf(checks.probabilities("p", p))


def truncated_normal(mean: float, sd: float) -> Distribution:
    """The normal distribution, cut at 0 and scaled up to make good the loss, since a time cannot be negative.

    Parameters
    ----------
    mean, sd : float
        The mean and the standard deviation before the cut.

    Returns
    -------
    A frozen distribution of `scipy.stats`.

    Examples
    --------
    >>> from nvpopt.evaluators import truncated_normal
    >>> print(f"{truncated_normal(0, 1).cdf(1):.4f}")
    0.6827
    """
    checks.numbers("mean", mean)
    checks.positive("sd", sd)
    return distributions.truncated_normal(mean, sd)
