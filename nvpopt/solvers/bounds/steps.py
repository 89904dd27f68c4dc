"""Amounts in whole steps, as the dynamic-programming tables count a budget."""

from __future__ import annotations

import numpy as np

from ...evaluators.base import Array

_MOST_STEPS = 1e9
"""Far more than any table has, and small enough to add many of them in 64 bits."""


def in_steps(amounts: Array | float, step: float) -> Array:
    """Rounded down. A table that takes prices for less than they are can only promise more, so it stays a bound."""
    with np.errstate(over="ignore"):
        # 0.3 / 0.1 falls just short of 3.
        steps = np.floor(amounts / step * (1 + 1e-14))
    return np.minimum(steps, _MOST_STEPS).astype(np.int64)


def aligned(step: float, unit: float | None) -> float:
    """The step, raised to a multiple of the unit in which all prices come. Rounding down then loses least."""
    return step if unit is None else unit * float(np.ceil(step / unit))


def decimal_unit(values: Array) -> float | None:
    """The largest unit of which all values are whole multiples, if they have at most three decimals."""
    if not np.isfinite(values).all() or not values.any():
        return None
    if np.all(values == np.rint(values)) and np.abs(values).max() < 1e11:
        return float(np.gcd.reduce(values.astype(np.int64)))
    for scale in (10.0, 100.0, 1000.0):
        whole = np.rint(values * scale)
        # Past this size the tolerance could not tell a whole number from its neighbours.
        if np.abs(whole).max() < 1e10 and np.all(np.abs(values * scale - whole) <= 1e-14 * np.abs(whole)):
            return float(np.gcd.reduce(whole.astype(np.int64))) / scale
    return None
