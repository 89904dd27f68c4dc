"""What Goševa-Popstojanova and Grnarov (1995) derive for like versions that fail and finish at constant rates.

No model calls these, so formula and checks lie together.
"""

from __future__ import annotations

from collections.abc import Callable
from math import factorial, prod
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array
from ..distributions import Distribution
from ..race import exponential_race
from . import checks
from .distributions import Exponential
from .mission import Category

_RUNS_UNTIL_OVER = 50
"""After so many mean run times, a version is still running with a probability of 2e-22."""
_QUADRATURE_REACH = 4
"""The tanh-sinh rule stops at this argument, where 6e-38 of the probability is left in each tail."""


def state_probability(
    n: int, state: tuple[int, int, int], failure_rate: float, execution_rate: float, t: ArrayLike
) -> Array:
    """The probability of one state of a run of n like versions. They are independent, so it is a multinomial term.

    Parameters
    ----------
    n : int
        The number of versions.
    state : (i, j, k)
        i versions have gone wrong and still run, j have ended wrong, and k have ended right. The rest run soundly.
    failure_rate, execution_rate : float
        λ and μ, the rates at which a running version goes wrong and finishes.
    t : float or array_like, any shape
        The time since the run started.

    Returns
    -------
    array, the shape of `t`
        P_ijk(t).

    References
    ----------
    (1) of Goševa-Popstojanova and Grnarov (1995).

    Examples
    --------
    In the end, each version is right with the probability μ/(λ + μ), here 0.9:

    >>> from nvpopt.evaluators import state_probability
    >>> state_probability(3, (0, 1, 2), failure_rate=1, execution_rate=9, t=[0, 100])
    array([0.   , 0.243])
    """
    n = checks.whole_number("n", n)
    counts = checks.whole_numbers("state", state)
    checks.shape("state", counts, counts.shape == (3,), "three counts, (i, j, k)")
    checks.require("the sum of state", counts.sum(), counts.sum() <= n, f"there are only {n} versions")
    t = checks.non_negative("t", t)
    failures = checks.non_negative("failure_rate", failure_rate) * t
    completions = checks.non_negative("execution_rate", execution_rate) * t

    ended_right, ended_wrong = exponential_race(failures, completions)
    running = np.exp(-completions)
    running_wrong = running * -np.expm1(-failures)
    running_soundly = running * np.exp(-failures)

    i, j, k = counts.tolist()
    sound = n - i - j - k
    ways = factorial(n) // prod(factorial(count) for count in (i, j, k, sound))
    return float(ways) * running_wrong**i * ended_wrong**j * ended_right**k * running_soundly**sound


class VotingDeadlines(NamedTuple):
    """The deadlines at which voting starts or stops helping; infinity where it never does."""

    success_above: float
    """With a longer deadline, more versions make success likelier, (12)."""
    timing_above: float
    """With a longer deadline, they make a timing failure rarer, (13)."""
    function_below: float
    """With a shorter deadline, they make a wrong majority rarer: τ₁ of (14) and (15)."""


def voting_deadlines(failure_rate: float, execution_rate: float) -> VotingDeadlines:
    """The deadlines for which a majority of like versions does better than one version.

    A majority makes an outcome likelier if one version has it with a probability above 1/2, and rarer if below. So each
    deadline is the one at which that probability is 1/2.

    Parameters
    ----------
    failure_rate, execution_rate : float
        λ and μ, the rates at which a running version goes wrong and finishes.

    Returns
    -------
    VotingDeadlines
        The floats `success_above`, `timing_above` and `function_below`. One that is never reached is infinite.

    References
    ----------
    (12) to (15) of Goševa-Popstojanova and Grnarov (1995).

    Examples
    --------
    >>> from nvpopt.evaluators import voting_deadlines
    >>> print(*(round(deadline, 4) for deadline in voting_deadlines(0.2, 1)))
    0.7636 0.6931 inf
    """
    from scipy.optimize import brentq

    failure_rate = checks.single("failure_rate", checks.non_negative("failure_rate", failure_rate))
    execution_rate = checks.single("execution_rate", checks.positive("execution_rate", execution_rate))

    success_above = np.inf
    if execution_rate > failure_rate:
        success_above = np.log(2 * execution_rate / (execution_rate - failure_rate)) / (execution_rate + failure_rate)

    def wrong_beyond_half(deadline: float) -> float:
        ended = exponential_race(np.array(failure_rate * deadline), np.array(execution_rate * deadline))
        return float(ended.bad) - 0.5

    function_below = np.inf
    latest = _RUNS_UNTIL_OVER / execution_rate
    if wrong_beyond_half(latest) > 0:
        function_below = brentq(wrong_beyond_half, 0, latest, xtol=1e-15 / execution_rate)

    return VotingDeadlines(float(success_above), float(np.log(2) / execution_rate), float(function_below))


def _quadrature(name: str, rate: Distribution | float, step: float) -> list[tuple[float, float]]:
    """Pairs of a weight and a rate that stand for the distribution of a rate, by the tanh-sinh rule on its quantiles.

    The rule crowds its nodes into both tails, where the rare hard inputs lie that decide the failure probability.
    """
    if isinstance(rate, int | float) or not hasattr(rate, "ppf"):
        return [(1.0, checks.single(name, checks.non_negative(name, rate)))]
    x = np.arange(-_QUADRATURE_REACH, _QUADRATURE_REACH + step / 2, step)
    tail = 1 / (1 + np.exp(np.pi * np.sinh(np.abs(x))))
    rates = np.where(x < 0, rate.ppf(tail), rate.isf(tail))
    finite = np.isfinite(rates)
    if not finite.any() or (rates[finite] < 0).any():
        raise ValueError(f"{name} must be a valid distribution with no negative values, such as truncated_normal.")
    weights = (np.cosh(x) * tail * (1 - tail))[finite]
    return list(zip((weights / weights.sum()).tolist(), rates[finite].tolist(), strict=True))


def continuous_profile(
    failure_rate: Distribution | float | Callable[[float], Distribution],
    execution_rate: Distribution | float,
    step: float = 0.125,
) -> list[Category]:
    """A profile in which the rates vary continuously from input to input, as categories for a `Mission`.

    Parameters
    ----------
    failure_rate : float, a frozen distribution of `scipy.stats`, or a function
        λ. For dependent rates, give a function from μ to the distribution of λ.
    execution_rate : float or a frozen distribution of `scipy.stats`
        μ.
    step : float, optional
        The step of the quadrature, which gives each distribution 8/step + 1 nodes. Halve it to check convergence.

    Returns
    -------
    list of Category
        One for each pair of nodes.

    References
    ----------
    H(λ, μ) in (19) to (21) of Goševa-Popstojanova and Grnarov (1995).

    Examples
    --------
    With μ = 1 and λ uniform from 0 to 1, a version is right with the mean of 1/(1 + λ), which is ln 2:

    >>> from scipy import stats
    >>> from nvpopt.evaluators import Mission, continuous_profile
    >>> profile = continuous_profile(stats.uniform(0, 1), 1.0)
    >>> print(f"{Mission(profile, deadline=100).outcomes([0], 1).success:.6f}")
    0.693147
    """
    step = checks.single("step", checks.positive("step", step))
    profile = []
    for execution_weight, mu in _quadrature("execution_rate", execution_rate, step):
        given_mu = failure_rate(mu) if callable(failure_rate) else failure_rate
        for failure_weight, lam in _quadrature("failure_rate", given_mu, step):
            profile.append(Category(execution_weight * failure_weight, Exponential(lam), Exponential(mu)))
    return profile
