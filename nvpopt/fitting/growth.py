"""Reliability growth: Moranda's geometric model, and the fault count of Jelinski and Moranda."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..evaluators.base import Array
from .likelihood import profile_interval

_REPLICATES = 4000
"""How many logs are simulated for the intervals."""

_LONGEST = 300
"""The errors of a longer log are those of one this long, scaled by the square root of the length."""

_STEEPEST = 1e3
_LONGEST_STEP = 5
_MOST_STEPS = 200
"""The limits of Newton's method for the slope."""

_LARGEST_LOG_RATE = 200
"""A fit that leads beyond this has run off to infinity."""


def _slope(position: Array, times: Array) -> tuple[Array, Array]:
    """For each row of times t at positions x: the b at which Σ x·t·e^(b·x) is 0, and the log of Σ t·e^(b·x).

    That sum rises with b, so Newton's steps are kept within a bracket.
    """
    with np.errstate(divide="ignore"):
        log_times = np.log(times)
    slope = np.zeros(len(times))
    low = np.full(len(times), -_STEEPEST)
    high = np.full(len(times), _STEEPEST)
    for _ in range(_MOST_STEPS):
        exponents = log_times + slope[:, None] * position
        largest = exponents.max(axis=1)
        weights = np.exp(exponents - largest[:, None])
        total = weights.sum(axis=1)
        mean = weights @ position / total
        if (np.abs(mean) < 1e-13).all():
            break

        low = np.where(mean < 0, slope, low)
        high = np.where(mean > 0, slope, high)
        variance = np.maximum(weights @ position**2 / total - mean**2, 1e-12)  # the mean's derivative in b
        trial = slope - np.clip(mean / variance, -_LONGEST_STEP, _LONGEST_STEP)
        is_in_bracket = (low <= trial) & (trial <= high)
        slope = np.where(is_in_bracket, trial, (low + high) / 2)
    return slope, largest + np.log(total)


def _distance(residuals: Array) -> Array:
    """Kolmogorov's distance of each row from the exponential distribution with mean 1."""
    n = residuals.shape[1]
    gaps = -np.expm1(-np.sort(residuals, axis=1)) - np.arange(n) / n
    return np.maximum(gaps, 1 / n - gaps).max(axis=1)


@lru_cache(maxsize=32)
def _pivots(n: int, open_ended: bool) -> Array:
    """√n times the errors of the slope and of the middle log rate, and times the distance, in simulated logs.

    They do not depend on the true parameters, so intervals from them hold at any n.
    """
    position = (np.arange(n + open_ended) - (n - 1) / 2) / np.arange(n).std()
    times = np.random.default_rng(n).standard_exponential((_REPLICATES, len(position)))
    slope, exposure = _slope(position, times)
    middle = np.log(n) - exposure
    residuals = (times * np.exp(middle[:, None] + slope[:, None] * position))[:, :n]
    return np.sqrt(n) * np.array([slope, middle, _distance(residuals)])


class Geometric(NamedTuple):
    """Stage j has the rate `initial`·`factor`^j. The draws are from the estimates' confidence distribution."""

    initial: float
    factor: float
    now: float
    log_likelihood: float
    log_factors: Array
    log_rates_now: Array
    distance: float
    p_value: float


def geometric(times: Array, ended: Array, now: int) -> Geometric | None:
    """Maximum likelihood from the time spent in each stage, and whether an event `ended` it. None if there is none."""
    stages = np.arange(len(times))
    events = int(ended.sum())
    centre = stages[ended].mean()
    spread = stages[ended].std()
    if not times[stages < centre].any() or not times[stages > centre].any():
        return None

    # The log rate is a line, middle + slope·position. About the centre, the slope can be found on its own.
    position = (stages - centre) / spread
    position_now = (now - centre) / spread
    (slope,), (log_exposure,) = _slope(position, times[None])
    middle = np.log(events) - log_exposure
    log_initial = middle + slope * position[0]
    log_now = middle + slope * position_now
    if max(abs(log_now), abs(log_initial)) > _LARGEST_LOG_RATE:
        return None

    residuals = times * np.exp(middle + slope * position)
    distance = float(_distance(residuals[None, ended])[0])
    open_ended = bool(times[~ended].any())
    slope_errors, middle_errors, distances = _pivots(min(events, _LONGEST), open_ended) / np.sqrt(events)
    slopes = slope - slope_errors
    return Geometric(
        initial=float(np.exp(log_initial)),
        factor=float(np.exp(slope / spread)),
        now=float(np.exp(log_now)),
        log_likelihood=float(events * (middle - 1)),
        log_factors=slopes / spread,
        log_rates_now=middle - middle_errors + slopes * position_now,
        distance=distance,
        p_value=float((1 + (distances >= distance).sum()) / (1 + len(distances))),
    )


def constant_rate(events: int, exposure: float, open_ended: bool) -> list[float]:
    """The exact 95% interval of a rate that does not change."""
    from scipy.special import gammaincinv

    low = gammaincinv(events, 0.025) if events else 0.0
    return [float(low / exposure), float(gammaincinv(events + open_ended, 0.975) / exposure)]


def remaining_faults(times: Array, n: int) -> tuple[float, list[float]] | None:
    """Jelinski and Moranda's estimate of the faults left after n failures, with its interval, if it is finite."""
    from scipy.optimize import brentq

    # A stage's rate is in proportion to the faults that are left in the end, plus those that were still to be found.
    ahead = n - np.arange(len(times))
    mean = ahead @ times / times.sum()

    def score(left: float) -> float:
        return float(((mean - ahead[:n]) / (left + ahead[:n])).sum())

    def deviance(left: float) -> float:
        return float(-2 * np.log((left + ahead[:n]) / max(left + mean, 1e-300)).sum())

    most = 1e6 * n
    if score(most) >= 0:
        return None
    best = float(brentq(score, 0.0, most)) if score(0.0) > 0 else 0.0
    low, high = profile_interval(deviance, best, 0.0, most, 1.0)
    return best, [low, high if high < most else np.inf]
