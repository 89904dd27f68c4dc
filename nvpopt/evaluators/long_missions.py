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


class Renewals(NamedTuple):
    runs: Array
    """The expected number of runs that end by t, up to the first failure."""
    survives: Chance
    """No run that has ended by t has failed."""


def _decay(x: Array, weights: Array, hazard: Array) -> tuple[Array, Array]:
    """θ, by Newton's method for θ·∫e^θx·P(T > x)dx = q/p, from above; and the mean of x under that integral."""
    theta = hazard / weights.sum(axis=1)
    for _ in range(60):
        tilted = weights * np.exp(theta[:, None] * x)
        area, moment = tilted.sum(axis=1), tilted @ x
        theta = theta - (change := (theta * area - np.expm1(hazard)) / (area + theta * moment))
        if (np.abs(change) <= 1e-14 * theta).all():
            break
    return theta, moment / area


def steady_state(x: Array, weights: Array, run: Chance, t: float) -> Renewals:
    """The term of θ alone. `weights` is designs × the times x: P(T > x) times the weight of a quadrature."""
    hazard = run.hazard()
    theta, lateness = _decay(x, weights, hazard)
    survives, rare = Chance.of_hazard(theta * t - hazard + np.log1p(theta * lateness)), hazard < 1e-200
    count = (t + lateness) / weights.sum(axis=1) - 1
    runs = np.where(rare, count, survives.bad / np.where(rare, 1.0, run.bad))
    return Renewals(runs, Chance(survives.good, np.where(rare, run.bad * count, survives.bad)))


def _echoes_fade(panels: Panels, law: Chance, hazard: Array, t: float) -> Array:
    """Whether no complex root z = γ + iω has a γ below θ + `_FADED`/t.

    The imaginary part of the equation rules out low ω, since sin y ≥ y − y³/6. The real part needs E[1 − cos ωT] to be
    small, and it cannot be if a share s of the runs is spread out with a density of at most D.
    """
    x, weights = panels.nodes, law.bad * panels.weights
    mean = weights.sum(axis=1)
    gamma = (hazard / mean + _FADED / t)[:, None]
    tilted = weights * np.exp(gamma * x)
    lowest = np.sqrt(6 * mean / ((3 + gamma * x) * tilted @ x**2))
    allowed = np.exp(-hazard) * gamma[:, 0] * tilted.sum(axis=1) + np.expm1(-hazard)
    held = np.maximum(np.diff(law.good.reshape(len(mean), -1, ORDER)), 0.0)  # jumps lie between the panels
    gaps, least = np.diff(x.reshape(-1, ORDER)), np.zeros(len(mean))
    for cap in (0.5, 1.5, 5.0, 20.0):  # the density, in units of 1/mean
        share = np.minimum(held, gaps * (cap / mean)[:, None, None]).sum(axis=(1, 2))
        turn = np.minimum(lowest * share * mean / (2 * cap), np.pi / 2)
        least = np.maximum(least, share * (1 - np.sinc(turn / np.pi)))
    return np.exp(-hazard) * least / 2 > allowed  # the half allows for densities that vary between two nodes


def long_missions(panels: Panels, law: Chance, run: Chance, t: float) -> tuple[Array, Renewals]:
    """Which designs have forgotten their start by t, and their figures. `law` is F and 1 − F, designs × nodes."""
    hazard, mean = run.hazard(), law.bad @ panels.weights
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        rows = np.flatnonzero((hazard / mean + _FADED / t) * panels.edges[-1] < 10)  # or the grid is too coarse
        rows = rows[_echoes_fade(panels, law.take(rows), hazard[rows], t)] if len(rows) else rows
    return rows, steady_state(panels.nodes, law.bad[rows] * panels.weights, run.take(rows), t)
