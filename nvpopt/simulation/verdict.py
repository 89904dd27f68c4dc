"""Setting a simulated estimate beside the analytic value."""

from __future__ import annotations

import numpy as np

from ..answers.records import Simulated
from .sampler import Estimate

CONFIDENCE = 0.999
_Z = 3.2905267314919255
_BEYOND_DOUBT = 4.5
_ENOUGH_EVENTS = 30
_ENOUGH_SUPPORT = 10


def verdict_of(estimate: Estimate, analytic: float, probability: bool) -> Simulated:
    """An estimate with its interval, and whether that holds the analytic value."""
    value, error, events, support = estimate
    # Few events are skewed: a low count understates its own error. This is the score interval of a Poisson count.
    skew = _Z / 2 / np.sqrt(max(min(events, support), 1.0))
    error *= float(np.hypot(1, skew) + skew)
    if not probability and events:  # a mean may hold a share of outcomes that is too rare to have been drawn
        error = float(np.hypot(error, value / events))
    # The analytic value has six digits at the least.
    rounding = 1e-6 * (min(analytic, 1 - analytic) if probability else abs(analytic)) + 1e-14 * abs(analytic)
    rounding += 0.0 if probability else 1e-25
    low, high = max(value - _Z * error, 0.0), min(value + _Z * error, 1.0 if probability else np.inf)
    distance = abs(analytic - value) - rounding
    verdict = "agrees" if distance <= _Z * error else "borderline" if distance <= _BEYOND_DOUBT * error else "disagrees"
    if events < _ENOUGH_EVENTS or (support < _ENOUGH_SUPPORT and _Z * error > rounding):
        verdict = "too few events" if events < _ENOUGH_EVENTS else "cannot tell"
        low, high = 0.0, 1.0 if probability else np.inf
    return Simulated(estimate=value, low=low, high=high, analytic=analytic, events=events, verdict=verdict)
