"""Confidence intervals from a profile likelihood."""

from __future__ import annotations

from collections.abc import Callable

SIGNIFICANCE = 0.05
"""A fit whose check has a lower p-value is called poor."""

Z_95 = 1.96
"""A 95% interval reaches so many standard errors to each side."""

_CHI_SQUARE = 3.841458820694124  # 95%, one degree of freedom

_STEP_GROWTH = 4
_HIGHEST_EXCESS = 1e6
"""The deviance may be infinite at an end of the range, which a root finder cannot use."""


def profile_interval(
    deviance: Callable[[float], float], best: float, least: float, most: float, step: float
) -> list[float]:
    """Where −2·log L has risen by the 95% point on each side of `best`, or else that end of the range."""
    from scipy.optimize import brentq

    level = deviance(best) + _CHI_SQUARE

    def excess(value: float) -> float:
        return min(deviance(value) - level, _HIGHEST_EXCESS)

    def towards(end: float) -> float:
        """Take ever longer steps until the level is passed, and then look for it within the last."""
        inside = best
        reach = step
        while inside != end:
            trial = max(best - reach, end) if end < best else min(best + reach, end)
            if excess(trial) > 0:
                return float(brentq(excess, inside, trial, xtol=1e-300, rtol=1e-6))
            inside = trial
            reach *= _STEP_GROWTH
        return float(end)

    return [towards(least), towards(most)]
