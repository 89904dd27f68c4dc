"""The independent, pair and all-version fault probabilities behind counts of coincident failures."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..evaluators.base import Array
from ..evaluators.vote import binomial, survivors
from .likelihood import profile_interval

NAMES = ("independent", "pair", "all")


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

    none, one, two, _ = counts / counts.sum()
    if not none:
        return None
    q, pair, common = one / (3 * none + one), 0.0, 0.0

    def excess(pair: float) -> float:
        return float(3 * (q**2 + pair - q**2 * pair) * (1 - q) * (1 - pair) ** 2 * (1 - common) - two)

    for _ in range(50):
        pair = 0.0 if excess(0.0) >= 0 else brentq(excess, 0.0, 1 / 3, xtol=1e-300) if excess(1 / 3) > 0 else 1 / 3
        common = _common(counts, failures_pmf(3, q, pair, 0.0))
    return dict(zip(NAMES, (float(q), float(pair), common), strict=True))


def _least(function: Callable[[float], float], most: float) -> tuple[float, float]:
    """The least value on [0, most], and where. On the scale of the square root, small optima keep their digits."""
    from scipy.optimize import minimize_scalar

    if not most:
        return function(0.0), 0.0
    found = minimize_scalar(lambda x: function(most * x * x), bounds=(0, 1), options={"xatol": 1e-7})
    return min((function(0.0) - 1e-9, 0.0), (float(found.fun), float(most * found.x**2)))


class Likelihood:
    """The multinomial likelihood of the counts of tests on which 0, 1, …, n versions failed."""

    def __init__(self, counts: Array) -> None:
        self.counts, self.n, self.tests = counts, len(counts) - 1, counts.sum()
        # Neither fault can make a version fail much more often than the versions are seen to.
        rate = (counts @ np.arange(self.n + 1) / self.n * 2 + 20) / self.tests
        self.most = min(rate, 1.0), min(2 * rate / (self.n - 1), 1.0) * (self.n > 2), 1.0

    def deviance(self, independent: float, pair: float, common: float | None) -> float:
        pmf = failures_pmf(self.n, independent, pair, 0.0)
        common = _common(self.counts, pmf) if common is None else common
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

        pair = _least(lambda x: inner(x)[0], self.most[1])[1] if pair is None else pair
        return [*inner(pair), pair]

    def fit(self) -> dict[str, tuple[float, list[float]]]:
        """Each estimate with its 95% profile interval. With two versions, a pair fault is an all-version one."""
        _, independent, pair = self.best()
        estimates = independent, pair, _common(self.counts, failures_pmf(self.n, independent, pair, 0.0))
        found = {}
        for index, (name, value) in enumerate(zip(NAMES, estimates, strict=True)):

            def deviance(x: float, index: int = index) -> float:
                return self.best(*(x if held == index else None for held in range(3)))[0]

            step = 2 * np.sqrt(value * self.tests + 1) / self.tests / (1, self.n, 1)[index]
            found[name] = value, profile_interval(deviance, value, 0.0, self.most[index], step)
        return found


def goodness(counts: Array, expected: Array, parameters: int) -> dict[str, float | None]:
    """Pearson's test, with the sparse counts pooled. A fit with no degree of freedom has no p-value."""
    from scipy.special import chdtrc

    sparse = expected < 5
    seen, meant = (np.append(side[~sparse], side[sparse].sum()) for side in (counts, expected))
    used = (meant > 1e-9) | (seen > 0)
    statistic = float(((seen - meant) ** 2 / np.maximum(meant, 1e-100))[used].sum())
    freedom = int(used.sum()) - 1 - parameters
    return {"chi_square": statistic, "freedom": freedom, "p_value": chdtrc(freedom, statistic) if freedom > 0 else None}
