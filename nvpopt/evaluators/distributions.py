"""Distributions of a time to failure or a run time, behind one small interface."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import clock
from .base import TOLERANCE, Array, Chance, OutOfReach, tie_starts
from .panels import ORDER, Panels

_LEVELS = np.array([1e-14, 1e-9, 1e-6, 1e-4, 3e-3, 0.04, 0.2])


@dataclass(frozen=True)
class Exponential:
    """The exponential distribution. A rate of 0 is an event that never happens."""

    rate: float

    def cdf(self, t: Array) -> Array:
        return -np.expm1(-self.rate * t)

    def sf(self, t: Array) -> Array:
        return np.exp(-self.rate * t)

    def pdf(self, t: Array) -> Array:
        return self.rate * self.sf(t)

    def ppf(self, p: Array) -> Array:
        with np.errstate(divide="ignore", invalid="ignore"):
            return -np.log1p(-p) / self.rate

    def isf(self, p: Array) -> Array:
        with np.errstate(divide="ignore", invalid="ignore"):
            return -np.log(p) / self.rate


class Empirical:
    """Each sample is equally likely. One sample is a constant."""

    def __init__(self, samples: ArrayLike) -> None:
        self.samples = np.sort(np.atleast_1d(np.asarray(samples, dtype=float)))

    def _reached(self, t: Array) -> Array:
        return np.searchsorted(self.samples, t * (1 + TOLERANCE), side="right")

    def cdf(self, t: Array) -> Array:
        return self._reached(t) / len(self.samples)

    def sf(self, t: Array) -> Array:
        return (len(self.samples) - self._reached(t)) / len(self.samples)

    def ppf(self, p: Array) -> Array:
        return self.samples[np.clip(np.ceil(p * len(self.samples)).astype(int) - 1, 0, len(self.samples) - 1)]

    def isf(self, p: Array) -> Array:
        return self.samples[::-1][np.minimum((p * len(self.samples)).astype(int), len(self.samples) - 1)]


Distribution = Any
"""`Exponential`, `Empirical`, or a frozen continuous distribution of `scipy.stats` on [0, ∞)."""


def truncated_normal(mean: float, sd: float) -> Distribution:
    """The normal distribution cut at 0; `mean` and `sd` are those before the cut."""
    from scipy import stats

    return stats.truncnorm(-mean / sd, np.inf, loc=mean, scale=sd)


def reached(distribution: Distribution, t: ArrayLike) -> Chance:
    """P(X ≤ t) and P(X > t)."""
    t = np.asarray(t, dtype=float)
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        return Chance(np.asarray(distribution.cdf(t)), np.asarray(distribution.sf(t)))


def landmarks(distribution: Distribution) -> Array:
    """Times at which a quadrature should break: jumps, the ends of the support, and quantiles out to both tails."""
    if isinstance(distribution, Empirical):
        return np.unique(distribution.samples)
    if isinstance(distribution, Exponential):
        return np.zeros(0) if distribution.rate == 0 else 2.0 ** np.arange(-1, 6) / distribution.rate
    with np.errstate(all="ignore"):
        marks = np.concatenate([distribution.ppf([0, *_LEVELS, 0.5, 1]), distribution.isf(_LEVELS)])
    return marks[np.isfinite(marks)]


def edges_within(marks: ArrayLike, end: float) -> Array:
    """0, `end`, and the marks between them, without repeats."""
    inner = np.unique(np.asarray(marks, dtype=float))
    inner = inner[(inner > 0) & (inner < end * (1 - TOLERANCE))]
    return np.concatenate([[0.0], inner[tie_starts(inner[None])[0]], [end]])


def race(run: Distribution, failure: Distribution, speed: float, end: float) -> Chance:
    """P(Y ≤ end, X > speed·Y) and P(Y ≤ end, X ≤ speed·Y) for a run time Y and a time to failure X.

    These are (16) and (17) of Goševa-Popstojanova and Grnarov (1995), each to full relative accuracy.
    """
    if isinstance(run, Empirical):
        failed, sound = reached(failure, speed * run.samples[run.samples <= end * (1 + TOLERANCE)])
        return Chance(sound.sum() / len(run.samples), failed.sum() / len(run.samples))
    if isinstance(run, Exponential) and isinstance(failure, Exponential):
        return exponential_race(np.array(failure.rate * speed * end), np.array(run.rate * end))
    panels = Panels(edges_within([*landmarks(run), *landmarks(failure) / speed], end))
    for _ in range(400):
        clock.check()
        done, left = reached(run, panels.edges)
        mass = np.maximum(np.where(done[1:] < 0.5, np.diff(done), -np.diff(left)), 0.0)
        with np.errstate(all="ignore"):
            weights = np.nan_to_num(run.pdf(panels.nodes), posinf=0.0) * panels.weights
        sides = np.array(reached(failure, speed * panels.nodes))[::-1].reshape(2, -1, ORDER)
        weights = weights.reshape(-1, ORDER)
        seen = weights.sum(axis=1)
        # Each panel gets its exact mass, so a singular density or a missed peak costs little, and shows.
        mean = np.where(seen > 0, (sides * weights).sum(axis=2) / np.maximum(seen, 1e-320), sides.mean(axis=2))
        total = mean @ mass
        rise = np.abs(np.diff(np.array(reached(failure, speed * panels.edges))[::-1], axis=1))
        shape = (sides * (weights / panels.weights.reshape(-1, ORDER))).reshape(2, -1)
        error = np.minimum(panels.roughness(shape) * panels.widths + np.abs(seen - mass) * rise, mass * rise)
        coarse = (error > 1e-10 * total[:, None] + 1e-305).any(axis=0) & (panels.widths > 1e-14 * panels.edges[1:])
        if not coarse.any():
            return Chance(*total)
        if len(coarse) > 200_000:
            break
        panels = panels.halved(coarse)
    raise OutOfReach("the integral over a run-time distribution does not converge. Check its parameters.")


def exponential_race(failures: Array, completions: Array) -> Chance:
    """P_end and P_fend, (4) and (3), from λτ and μτ. (3) is rearranged into a sum of positive terms."""
    total = np.maximum(failures + completions, 1e-320)
    # 1 − e^−x − x·e^−x and 1 − (1 − e^−x)/x lose their digits for small x; their series do not.
    x, y = np.minimum(completions, 1.0), np.minimum(failures, 1.0)
    two, excess = np.zeros(np.shape(x)), np.zeros(np.shape(y))
    for order in range(22, 1, -1):
        two, excess = x / order * (1 + two), y / order * (1 - excess)
    once = completions * np.exp(-completions)
    twice = np.where(completions < 1, once * two, -np.expm1(-completions) - once)
    excess = np.where(failures < 1, excess, 1 + np.expm1(-failures) / np.maximum(failures, 1.0))
    return Chance(completions / total * -np.expm1(-total), failures / total * (twice + once * excess))
