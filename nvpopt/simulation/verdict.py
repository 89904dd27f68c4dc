"""Setting a simulated estimate beside the analytic value."""

from __future__ import annotations

import numpy as np

from ..answers.records import Simulated
from .sampler import Estimate

CONFIDENCE = 0.999
_Z = 3.2905267314919255
"""The standard errors on each side of an interval with that confidence."""

_BEYOND_DOUBT = 4.5
"""A report has many figures, so one may miss its interval by chance. Hardly any misses by so many standard errors."""

_ENOUGH_EVENTS = 30
_ENOUGH_SUPPORT = 10
"""With fewer effective samples behind an estimate, or behind its error, the normal law cannot be trusted."""


def _standard_error(estimate: Estimate, probability: bool) -> float:
    value, error, events, support = estimate
    # Few events are skewed: a low count understates its own error. This is the score interval of a Poisson count.
    skew = _Z / 2 / np.sqrt(max(min(events, support), 1.0))
    error *= float(np.hypot(1, skew) + skew)
    if not probability and events:  # a mean may hold a share of outcomes that is too rare to have been drawn
        error = float(np.hypot(error, value / events))
    return error


def _rounding(analytic: float, probability: bool) -> float:
    """How far the analytic value itself may be off. It has six digits at the least, on the small side."""
    last_digits = 1e-14 * abs(analytic)
    if probability:
        return 1e-6 * min(analytic, 1 - analytic) + last_digits
    return 1e-6 * abs(analytic) + last_digits + 1e-25  # the variance of a constant is not quite 0


def verdict_of(estimate: Estimate, analytic: float, probability: bool) -> Simulated:
    """An estimate with its interval, and whether that holds the analytic value."""
    value = estimate.value
    error = _standard_error(estimate, probability)
    rounding = _rounding(analytic, probability)
    distance = abs(analytic - value) - rounding

    highest = 1.0 if probability else np.inf
    low = max(value - _Z * error, 0.0)
    high = min(value + _Z * error, highest)

    if estimate.events < _ENOUGH_EVENTS:
        verdict = "too few events"
        low, high = 0.0, highest
    elif estimate.support < _ENOUGH_SUPPORT and _Z * error > rounding:
        verdict = "cannot tell"
        low, high = 0.0, highest
    elif distance <= _Z * error:
        verdict = "agrees"
    elif distance <= _BEYOND_DOUBT * error:
        verdict = "borderline"
    else:
        verdict = "disagrees"
    return Simulated(estimate=value, low=low, high=high, analytic=analytic, events=estimate.events, verdict=verdict)
