"""One run of n versions under an operational profile, after Goševa-Popstojanova and Grnarov (1995, 1997).

Equation numbers are those of the 1995 paper.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from math import factorial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .base import Array, Chance, pieces
from .distributions import Distribution, Empirical, Exponential, exponential_race, race, reached
from .vote import INDEPENDENT, RelatedFaults


class Category(NamedTuple):
    """A kind of run: how often it occurs, and how a version behaves on it."""

    probability: float
    time_to_failure: Distribution
    run_time: Distribution


class Outcomes(NamedTuple):
    """How one run ends, (8) to (11). The four probabilities sum to 1."""

    success: Array
    timing: Array
    functional: Array
    no_majority: Array

    @property
    def chance(self) -> Chance:
        """Success, and failure of any kind."""
        return Chance(self.success, self.timing + self.functional + self.no_majority).tidy()


def _version(run: Distribution, failure: Distribution, speed: float, end: float) -> Array:
    return np.array([*race(run, failure, speed, end), reached(run, end).bad])


_remembered_version = lru_cache(maxsize=4096)(_version)


class Mission:
    """A profile, a deadline τ, and the kinds of version that designs draw on.

    A kind's `failure_scale` divides the time to failure, and its `time_scale` multiplies the run time.
    """

    def __init__(
        self, profile: Sequence[Category], deadline: float, failure_scale: ArrayLike = 1.0, time_scale: ArrayLike = 1.0
    ) -> None:
        self.profile = tuple(profile)
        self.deadline = deadline
        self.weights = np.array([category.probability for category in profile], dtype=float)
        scales = np.broadcast_arrays(np.atleast_1d(failure_scale), np.atleast_1d(time_scale))
        self.failure_scale, self.time_scale = np.array(scales, dtype=float)

    @cached_property
    def versions(self) -> Array:
        """P_end, P_fend and P_noend, (16) to (18): right, wrong or late × kinds × categories."""
        speeds, ends = self.failure_scale * self.time_scale, self.deadline / self.time_scale
        table = np.empty((3, len(speeds), len(self.profile)))
        for column, (_, failure, run) in enumerate(self.profile):
            if isinstance(run, Exponential) and isinstance(failure, Exponential):
                table[2, :, column] = run.sf(ends)
                table[:2, :, column] = exponential_race(failure.rate * speeds * ends, run.rate * ends)
                continue
            # A distribution of the caller's own class might change, so only the others are remembered.
            frozen = all(isinstance(law, Exponential | Empirical) or hasattr(law, "dist") for law in (run, failure))
            for speed, end in set(zip(speeds, ends, strict=True)):
                figures = (_remembered_version if frozen else _version)(run, failure, speed, end)
                table[:, (speeds == speed) & (ends == end), column] = figures[:, None]
        return table

    def by_category(self, members: Array, m: int, related: RelatedFaults = INDEPENDENT) -> Outcomes:
        """The outcomes, designs × categories. `members` is slots × designs and names kinds; m > n/2."""
        n, count = members.shape
        if not n / 2 < m <= n:
            raise ValueError(f"the mission model needs a majority: m is {m} and n is {n}")
        result = np.empty((4, count, len(self.profile)))
        for rows in pieces(count, 200_000 // (m * m * len(self.profile))):
            result[:, rows] = tally(self.versions[:, members[:, rows]], m)
        common = related.common(n)
        return Outcomes(result[0] * common.good, result[1], result[2] + result[0] * common.bad, result[3])

    def outcomes(self, members: Array, m: int, related: RelatedFaults = INDEPENDENT) -> Outcomes:
        """The outcomes of a run on a random input, (22) to (24)."""
        return Outcomes(*(part @ self.weights for part in self.by_category(members, m, related)))

    def covariance(self) -> Array:
        """(25), kinds × kinds: the covariance between the failures of two versions on a random input."""
        fails = self.versions[1] + self.versions[2]
        deviation = fails - (fails @ self.weights)[:, None]
        return (deviation * self.weights) @ deviation.T

    def voting_helps(self) -> Array:
        """(12) to (15) for any distributions: voting improves success, timing, function × kinds × categories."""
        right, wrong, late = self.versions
        return np.array([right > 0.5, late < 0.5, wrong < 0.5])


def tally(versions: Array, m: int) -> Array:
    """The four outcomes, from the joint distribution of the numbers of right and wrong answers."""
    undecided = np.zeros((m, m, *versions.shape[2:]))
    undecided[0, 0] = 1.0
    success, functional = np.zeros((2, *versions.shape[2:]))
    for i, (right, wrong, late) in enumerate(versions.swapaxes(0, 1)):
        top = min(i + 1, m)
        more_right, more_wrong = undecided[:top, :top] * right, undecided[:top, :top] * wrong
        undecided[:top, :top] *= late
        undecided[1 : top + 1, :top] += more_right[: m - 1]
        undecided[:top, 1 : top + 1] += more_wrong[:, : m - 1]
        if top == m:
            success += more_right[-1].sum(axis=0)
            functional += more_wrong[:, -1].sum(axis=0)
    too_few = np.add.outer(np.arange(m), np.arange(m)) < m
    return np.array([success, undecided[too_few].sum(axis=0), functional, undecided[~too_few].sum(axis=0)])


def state_probability(
    n: int, state: tuple[int, int, int], failure_rate: float, execution_rate: float, t: ArrayLike
) -> Array:
    """P_ijk(t) of (1): i versions have failed and still run, j have ended wrong, and k have ended right."""
    (i, j, k), t = state, np.asarray(t, dtype=float)
    right, wrong = exponential_race(failure_rate * t, execution_rate * t)
    running = np.exp(-execution_rate * t)
    failed, sound = running * -np.expm1(-failure_rate * t), running * np.exp(-failure_rate * t)
    ways = factorial(n) // (factorial(i) * factorial(j) * factorial(k) * factorial(n - i - j - k))
    return float(ways) * failed**i * wrong**j * right**k * sound ** (n - i - j - k)


class VotingDeadlines(NamedTuple):
    """The deadlines at which voting starts or stops helping; infinity where it never does."""

    success_above: float
    """(12)."""
    timing_above: float
    """(13)."""
    function_below: float
    """(14) and (15): τ₁."""


def voting_deadlines(failure_rate: float, execution_rate: float) -> VotingDeadlines:
    """The conditions under which more like versions help, in the exponential case."""
    from scipy.optimize import brentq

    lam, mu = failure_rate, execution_rate
    success = np.log(2 * mu / (mu - lam)) / (mu + lam) if mu > lam else np.inf

    def excess(t: float) -> float:
        return float(exponential_race(np.array(lam * t), np.array(mu * t)).bad) - 0.5

    function = brentq(excess, 0, 50 / mu, xtol=1e-15 / mu) if excess(50 / mu) > 0 else np.inf
    return VotingDeadlines(float(success), float(np.log(2) / mu), float(function))


def continuous_profile(
    failure_rate: Distribution | float | Callable[[float], Distribution],
    execution_rate: Distribution | float,
    step: float = 0.125,
) -> list[Category]:
    """A continuous profile H(λ, μ), (19) to (21), as the categories of a tanh-sinh quadrature.

    Each rate is a number or a SciPy distribution. For dependent rates, `failure_rate` is a function from
    μ to the distribution of λ. Halve `step` to check convergence.
    """
    x = np.arange(-4, 4 + step / 2, step)
    tail = 1 / (1 + np.exp(np.pi * np.sinh(np.abs(x))))
    weights = np.cosh(x) * tail * (1 - tail)

    def points(rate: Distribution) -> list[tuple[float, float]]:
        if not hasattr(rate, "ppf"):
            return [(1.0, float(rate))]
        values = np.where(x < 0, rate.ppf(tail), rate.isf(tail))
        keep = np.isfinite(values)
        return list(zip((weights[keep] / weights[keep].sum()).tolist(), values[keep].tolist(), strict=True))

    return [
        Category(p * q, Exponential(lam), Exponential(mu))
        for p, mu in points(execution_rate)
        for q, lam in points(failure_rate(mu) if callable(failure_rate) else failure_rate)
    ]
