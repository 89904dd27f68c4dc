"""One version's race between finishing and going wrong: does it end right, or end wrong, before the deadline?

Equation numbers are those of Goševa-Popstojanova and Grnarov (1995).
"""

from __future__ import annotations

import numpy as np

from .. import clock
from .arrays import Array
from .chance import Chance, opposite
from .distributions import Distribution, Empirical, Exponential, edges_within, landmarks, reached
from .errors import OutOfReach
from .panels import ORDER, Panels
from .rounding import SUBNORMAL, TOLERANCE

_PANEL_ERROR = 1e-10
"""The error that one panel may add, as a share of each result."""
_UNDERFLOW = 1e-305
"""An error below this is the noise of floats that are about to vanish."""
_NARROWEST_PANEL = 1e-14
"""A panel that is relatively narrower has no room for distinct nodes."""
_MOST_HALVINGS = 400
_MOST_PANELS = 200_000
_SERIES_TERMS = 22
"""For arguments up to 1, the next term is below 1/23!, or 4e-23."""


def race(run: Distribution, failure: Distribution, speed: float, end: float) -> Chance:
    """P(Y ≤ end, X > speed·Y) and P(Y ≤ end, X ≤ speed·Y) for a run time Y and a time to failure X.

    These are (16) and (17), each to full relative accuracy. They sum to P(Y ≤ end), and the rest is late.
    """
    if isinstance(run, Empirical):
        in_time = run.samples[run.samples <= end * (1 + TOLERANCE)]
        failed, sound = reached(failure, speed * in_time)
        return Chance(sound.sum() / len(run.samples), failed.sum() / len(run.samples))
    if isinstance(run, Exponential) and isinstance(failure, Exponential):
        return exponential_race(np.array(failure.rate * speed * end), np.array(run.rate * end))

    # Adaptive quadrature: halve the panels whose error is too large for either result.
    panels = Panels(edges_within([*landmarks(run), *landmarks(failure) / speed], end))
    for _ in range(_MOST_HALVINGS):
        clock.check()
        integrals, errors = _integrate(run, failure, speed, panels)
        too_coarse = np.any(errors > _PANEL_ERROR * integrals[:, None] + _UNDERFLOW, axis=0)
        too_coarse &= panels.widths > _NARROWEST_PANEL * panels.edges[1:]
        if not too_coarse.any():
            return Chance(*integrals)
        if len(too_coarse) > _MOST_PANELS:
            break
        panels = panels.halved(too_coarse)
    raise OutOfReach("the integral over a run-time distribution does not converge. Check its parameters.")


def _integrate(run: Distribution, failure: Distribution, speed: float, panels: Panels) -> tuple[Array, Array]:
    """The two integrals of `race` on one grid, and an estimate of the error in each: (right, wrong) × panels.

    Each panel gets its exact probability from the cdf, and the density only weighs the nodes within it. So a singular
    density or a missed peak costs little, and shows as a gap between the two.
    """

    def sound_and_failed(times: Array) -> Array:
        return np.array(opposite(reached(failure, speed * times)))

    finished, running = reached(run, panels.edges)
    exact_mass = np.where(finished[1:] < 0.5, np.diff(finished), -np.diff(running))  # from the side with the digits
    exact_mass = np.maximum(exact_mass, 0.0)
    with np.errstate(all="ignore"):
        density = np.nan_to_num(run.pdf(panels.nodes), posinf=0.0)
        node_mass = (density * panels.weights).reshape(-1, ORDER)
    sampled_mass = node_mass.sum(axis=1)

    outcomes = sound_and_failed(panels.nodes)
    by_panel = outcomes.reshape(2, -1, ORDER)
    weighted_mean = (by_panel * node_mass).sum(axis=2) / np.maximum(sampled_mass, SUBNORMAL)
    mean_outcome = np.where(sampled_mass > 0, weighted_mean, by_panel.mean(axis=2))

    # An outcome is monotone in time, so no mean over a panel can be off by more than its change across the panel.
    change = np.abs(np.diff(sound_and_failed(panels.edges), axis=1))
    estimate = panels.roughness(outcomes * density) * panels.widths + np.abs(sampled_mass - exact_mass) * change
    return mean_outcome @ exact_mass, np.minimum(estimate, exact_mass * change)


def exponential_race(failures: Array, completions: Array) -> Chance:
    """`race` at constant rates: P_end of (4) and P_fend of (3), from y = λτ and x = μτ.

    The paper's (3) is a difference of nearly equal terms. It is rearranged here into a sum of positive ones:

        P_fend = y/(x + y) · [(1 − e^−x − x·e^−x) + x·e^−x · (1 − (1 − e^−y)/y)]
    """
    # Both inner brackets lose their digits for small arguments. Their series, summed by Horner's rule, do not.
    x = np.minimum(completions, 1.0)
    y = np.minimum(failures, 1.0)
    x_series = np.zeros(np.shape(x))  # x/2! + x²/3! + …
    y_series = np.zeros(np.shape(y))  # y/2! − y²/3! + …
    for order in range(_SERIES_TERMS, 1, -1):
        x_series = x / order * (1 + x_series)
        y_series = y / order * (1 - y_series)

    once = completions * np.exp(-completions)
    first_bracket = np.where(completions < 1, once * x_series, -np.expm1(-completions) - once)
    second_bracket = np.where(failures < 1, y_series, 1 + np.expm1(-failures) / np.maximum(failures, 1.0))

    total = np.maximum(failures + completions, SUBNORMAL)
    right = completions / total * -np.expm1(-total)
    wrong = failures / total * (first_bracket + once * second_bracket)
    return Chance(right, wrong)
