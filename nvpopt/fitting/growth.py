"""Reliability growth: Moranda's geometric model, and the fault count of Jelinski and Moranda."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..evaluators.base import Array
from .likelihood import profile_interval

_REPLICATES = 4000
_LONGEST = 300


def _slope(position: Array, times: Array) -> tuple[Array, Array]:
    """For each row of times t at positions x: the b at which Σ x·t·e^(b·x) is 0, and the log of Σ t·e^(b·x).

    That sum rises with b, so Newton's steps are kept within a bracket.
    """
    with np.errstate(divide="ignore"):
        logs = np.log(times)
    slope, low, high = np.zeros(len(times)), np.full(len(times), -1e3), np.full(len(times), 1e3)
    for _ in range(200):
        exponent = logs + slope[:, None] * position
        top = exponent.max(axis=1)
        weights = np.exp(exponent - top[:, None])
        total = weights.sum(axis=1)
        mean = weights @ position / total
        if (np.abs(mean) < 1e-13).all():
            break
        low, high = np.where(mean < 0, slope, low), np.where(mean > 0, slope, high)
        trial = slope - np.clip(mean / np.maximum(weights @ position**2 / total - mean**2, 1e-12), -5, 5)
        slope = np.where((low <= trial) & (trial <= high), trial, (low + high) / 2)
    return slope, top + np.log(total)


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
    stages, n = np.arange(len(times)), int(ended.sum())
    centre, spread = stages[ended].mean(), stages[ended].std()
    if not times[stages < centre].any() or not times[stages > centre].any():
        return None
    position = (stages - centre) / spread
    (slope,), (exposure,) = _slope(position, times[None])
    middle, ahead = np.log(n) - exposure, (now - centre) / spread
    if max(abs(middle + slope * ahead), abs(middle + slope * position[0])) > 200:
        return None
    distance = float(_distance((times * np.exp(middle + slope * position))[None, ended])[0])
    slopes, middles, distances = _pivots(min(n, _LONGEST), bool(times[~ended].any())) / np.sqrt(n)
    return Geometric(
        initial=float(np.exp(middle + slope * position[0])),
        factor=float(np.exp(slope / spread)),
        now=float(np.exp(middle + slope * ahead)),
        log_likelihood=float(n * (middle - 1)),
        log_factors=(slope - slopes) / spread,
        log_rates_now=middle - middles + (slope - slopes) * ahead,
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
