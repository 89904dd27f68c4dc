"""Confidence intervals from a profile likelihood."""

from __future__ import annotations

from collections.abc import Callable

_CHI_SQUARE = 3.841458820694124  # 95%, one degree of freedom


def profile_interval(
    deviance: Callable[[float], float], best: float, least: float, most: float, step: float
) -> list[float]:
    """Where −2·log L has risen by the 95% point on each side of `best`, or else that end of the range."""
    from scipy.optimize import brentq

    level, ends = deviance(best) + _CHI_SQUARE, []
    for end in (least, most):
        inner, reach = best, step
        while inner != end:
            outer = max(best - reach, end) if end < best else min(best + reach, end)
            if deviance(outer) > level:
                inner = brentq(lambda x: min(deviance(x) - level, 1e6), inner, outer, xtol=1e-300, rtol=1e-6)
                break
            inner, reach = outer, 4 * reach
        ends.append(float(inner))
    return ends
