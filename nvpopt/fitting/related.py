"""The independent, pair and all-version fault probabilities behind counts of coincident failures."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from ..evaluators.base import Array
from ..evaluators.vote import binomial, survivors
from .likelihood import profile_interval

NAMES = ("independent", "pair", "all")

_ROUNDS = 50
_LARGEST_PAIR = 1 / 3
"""With likelier pair faults, it gets rarer again that just two of three versions fail."""

_SPARSE = 5
"""Pearson's test pools the counts of which fewer than this are expected."""


def failures_pmf(n: int, independent: float, pair: float, common: float) -> Array:
    """P(exactly j of n like versions fail), for j = 0..n."""
    pmf = (binomial(n, 1 - independent, independent) @ survivors(n, pair))[::-1] * (1 - common)
    pmf[n] += common
    return pmf


def _common(counts: Array, pmf: Array) -> float:
    """The all-version fault explains whatever share of total failures the other two leave."""
    return float(np.clip((counts[-1] / counts.sum() - pmf[-1]) / max(1 - pmf[-1], 1e-300), 0.0, 1.0))


def dugan_lyu(counts: Array) -> dict[str, float] | None:
    """The estimators of Dugan and Lyu (1993) for three versions: each matches one share of the tests."""
    from scipy.optimize import brentq

    none_fail, one_fails, two_fail, _ = counts / counts.sum()
    if not none_fail:
        return None
    q = one_fails / (3 * none_fail + one_fails)

    def excess(pair: float, common: float) -> float:
        """By how much the model has just two versions fail more often than they did."""
        both_fail = q**2 + pair - q**2 * pair
        return float(3 * both_fail * (1 - q) * (1 - pair) ** 2 * (1 - common) - two_fail)

    # Each of the other two estimates depends a little on the other, so they are taken in turn.
    pair = 0.0
    common = 0.0
    for _ in range(_ROUNDS):
        if excess(0.0, common) >= 0:
            pair = 0.0
        elif excess(_LARGEST_PAIR, common) <= 0:
            pair = _LARGEST_PAIR
        else:
            pair = brentq(excess, 0.0, _LARGEST_PAIR, args=(common,), xtol=1e-300)
        common = _common(counts, failures_pmf(3, q, pair, 0.0))
    return dict(zip(NAMES, (float(q), float(pair), common), strict=True))


def _least(function: Callable[[float], float], most: float) -> tuple[float, float]:
    """The least value on [0, most], and where. On the scale of the square root, small optima keep their digits."""
    from scipy.optimize import minimize_scalar

    if not most:
        return function(0.0), 0.0
    result = minimize_scalar(lambda root: function(most * root * root), bounds=(0, 1), options={"xatol": 1e-7})
    inside = (float(result.fun), float(most * result.x**2))
    at_zero = (function(0.0) - 1e-9, 0.0)  # the search never reaches the edge, which therefore wins a tie
    return min(at_zero, inside)


class Likelihood:
    """The multinomial likelihood of the counts of tests on which 0, 1, …, n versions failed."""

    def __init__(self, counts: Array) -> None:
        self.counts = counts
        self.n = len(counts) - 1
        self.tests = counts.sum()

        # Neither fault can make a version fail much more often than the versions are seen to.
        rate = (counts @ np.arange(self.n + 1) / self.n * 2 + 20) / self.tests
        most_pair = min(2 * rate / (self.n - 1), 1.0) if self.n > 2 else 0.0
        self.most = (min(rate, 1.0), most_pair, 1.0)

    def deviance(self, independent: float, pair: float, common: float | None) -> float:
        """Twice the log likelihood that is lost beside a perfect fit. With no `common`, the best one is taken."""
        pmf = failures_pmf(self.n, independent, pair, 0.0)
        if common is None:
            common = _common(self.counts, pmf)
        pmf *= 1 - common
        pmf[-1] += common
        seen = self.counts > 0
        return float(2 * self.counts[seen] @ np.log(self.counts[seen] / self.tests / np.maximum(pmf[seen], 1e-300)))

    def best(
        self, independent: float | None = None, pair: float | None = None, common: float | None = None
    ) -> list[float]:
        """The least deviance with the given probabilities held, and the first two probabilities there."""

        def inner(pair: float) -> tuple[float, float]:
            if independent is not None:
                return self.deviance(independent, pair, common), independent
            return _least(lambda q: self.deviance(q, pair, common), self.most[0])

        if pair is None:
            _, pair = _least(lambda trial: inner(trial)[0], self.most[1])
        return [*inner(pair), pair]

    def fit(self) -> dict[str, tuple[float, list[float]]]:
        """Each estimate with its 95% profile interval. With two versions, a pair fault is an all-version one."""
        _, independent, pair = self.best()
        estimates = independent, pair, _common(self.counts, failures_pmf(self.n, independent, pair, 0.0))
        fitted = {}
        for name, value, most in zip(NAMES, estimates, self.most, strict=True):
            # The first step is two standard errors of a Poisson count. There are about n times as many pairs to count.
            step = 2 * np.sqrt(value * self.tests + 1) / self.tests
            if name == "pair":
                step /= self.n
            fitted[name] = value, profile_interval(partial(self._profile, name), value, 0.0, most, step)
        return fitted

    def _profile(self, held: str, value: float) -> float:
        """The least deviance with one probability held at a value."""
        probabilities = [value if name == held else None for name in NAMES]
        deviance, _, _ = self.best(*probabilities)
        return deviance


def goodness(counts: Array, expected: Array, parameters: int) -> dict[str, float | None]:
    """Pearson's test, with the sparse counts pooled. A fit with no degree of freedom has no p-value."""
    from scipy.special import chdtrc

    is_sparse = expected < _SPARSE
    observed = np.append(counts[~is_sparse], counts[is_sparse].sum())
    expected = np.append(expected[~is_sparse], expected[is_sparse].sum())
    is_used = (expected > 1e-9) | (observed > 0)

    terms = (observed - expected) ** 2 / np.maximum(expected, 1e-100)
    statistic = float(terms[is_used].sum())
    freedom = int(is_used.sum()) - 1 - parameters
    p_value = chdtrc(freedom, statistic) if freedom > 0 else None
    return {"chi_square": statistic, "freedom": freedom, "p_value": p_value}
