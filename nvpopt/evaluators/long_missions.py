"""Missions that are long enough to forget that a run started at time 0. A whole batch of them takes one formula.

If each run of length T succeeds with probability p, the mission reliability is a sum of terms C·e^−zt, one for each
root z of p·E[e^zT] = 1. One root, θ, is real. The others are echoes of the start, and die away sooner.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .base import Array, Chance
from .panels import ORDER, Panels

_FADED = 25.0
"""An echo is gone once it has shrunk by e to this power, beside the term that stays."""

MOST_NEWTON_STEPS = 60
_NEWTON_TOLERANCE = 1e-14

_NEXT_TO_NO_HAZARD = 1e-200
"""Below this, the ratio of two failure probabilities is replaced by its limit."""

_STEEPEST_TILT = 10
"""The grid resolves e^γx only if γx stays below this."""

_DENSITY_CAPS = (0.5, 1.5, 5.0, 20.0)
"""The densities D that are tried, in units of one over the mean run time. Each gives a bound, and the best counts."""


class Renewals(NamedTuple):
    """What becomes of back-to-back runs by a time t."""

    runs: Array
    """The expected number of runs that end by t, up to the first failure."""
    survives: Chance
    """No run that has ended by t has failed."""


def _decay(x: Array, weights: Array, hazard: Array) -> tuple[Array, Array]:
    """θ, by Newton's method for θ·∫e^θx·P(T > x)dx = q/p, from above; and the mean of x under that integral."""
    odds = np.expm1(hazard)
    theta = hazard / weights.sum(axis=1)
    for _ in range(MOST_NEWTON_STEPS):
        tilted = weights * np.exp(theta[:, None] * x)
        area = tilted.sum(axis=1)
        moment = tilted @ x
        change = (theta * area - odds) / (area + theta * moment)
        theta = theta - change
        if (np.abs(change) <= _NEWTON_TOLERANCE * theta).all():
            break
    return theta, moment / area


def steady_state(x: Array, weights: Array, run: Chance, t: float) -> Renewals:
    """The term of θ alone, which is known as the Cramér-Lundberg approximation.

    `weights` is designs × the times x: P(T > x) times the weight of a quadrature.
    """
    hazard = run.hazard()
    theta, lateness = _decay(x, weights, hazard)
    survives = Chance.of_hazard(theta * t - hazard + np.log1p(theta * lateness))

    # Each run that is counted fails with the same chance, so the failures divided by that chance are the runs.
    hardly_fails = hazard < _NEXT_TO_NO_HAZARD
    runs_by_failures = survives.bad / np.where(hardly_fails, 1.0, run.bad)
    runs_without_failures = (t + lateness) / weights.sum(axis=1) - 1

    runs = np.where(hardly_fails, runs_without_failures, runs_by_failures)
    fails = np.where(hardly_fails, run.bad * runs_without_failures, survives.bad)
    return Renewals(runs, Chance(survives.good, fails))


def _echoes_fade(panels: Panels, ended: Chance, hazard: Array, t: float) -> Array:
    """Whether no complex root z = γ + iω has a γ below θ + `_FADED`/t.

    The imaginary part of the equation rules out low ω, since sin y ≥ y − y³/6. The real part needs E[1 − cos ωT] to be
    small, and it cannot be if a share s of the runs is spread out with a density of at most D.
    """
    x = panels.nodes
    weights = ended.bad * panels.weights
    mean = weights.sum(axis=1)
    succeeds = np.exp(-hazard)

    gamma = (hazard / mean + _FADED / t)[:, None]  # hazard/mean is at least θ
    tilted = weights * np.exp(gamma * x)
    lowest_frequency = np.sqrt(6 * mean / ((3 + gamma * x) * tilted @ x**2))

    # At a root, p·E[1 − cos ωT] is at most p·E[e^γT] − 1.
    allowed = succeeds * gamma[:, 0] * tilted.sum(axis=1) + np.expm1(-hazard)

    # Jumps lie between the panels, so what is held between two nodes of one panel is spread out.
    held = np.maximum(np.diff(ended.good.reshape(len(mean), -1, ORDER)), 0.0)
    gaps = np.diff(x.reshape(-1, ORDER))
    least = np.zeros(len(mean))
    for cap in _DENSITY_CAPS:
        share = np.minimum(held, gaps * (cap / mean)[:, None, None]).sum(axis=(1, 2))
        # At best that share crowds around the peaks of the cosine, out to this angle on either side.
        angle = np.minimum(lowest_frequency * share * mean / (2 * cap), np.pi / 2)
        least = np.maximum(least, share * (1 - np.sinc(angle / np.pi)))
    return succeeds * least / 2 > allowed  # the half allows for densities that vary between two nodes


def long_missions(panels: Panels, ended: Chance, run: Chance, t: float) -> tuple[Array, Renewals]:
    """Which designs have forgotten their start by t, and their figures. `ended` is F and 1 − F, designs × nodes."""
    hazard = run.hazard()
    mean = ended.bad @ panels.weights
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        gamma = hazard / mean + _FADED / t
        designs = np.flatnonzero(gamma * panels.edges[-1] < _STEEPEST_TILT)
        if len(designs):
            designs = designs[_echoes_fade(panels, ended.take(designs), hazard[designs], t)]
    weights = ended.bad[designs] * panels.weights
    return designs, steady_state(panels.nodes, weights, run.take(designs), t)
