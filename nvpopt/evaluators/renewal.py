"""The renewal process of back-to-back runs, each of which fails with probability q = 1 − p.

Everything follows from Z(t) = Σ p^(n−1)·P(S_n ≤ t), where S_n is the time at which run n ends. With p = 1 it is the
renewal function, and q·Z(t) is the probability of a failure by t. Only the n for which S_n may lie on either side of
t need any work, so the cost grows with the square root of the number of runs. Their sum is formed in the frequency
domain, on a lattice that keeps the mean and is refined until the answer settles. Jumps, such as the one at the
deadline, are summed apart and one continuous step is applied exactly, so nothing rings.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .. import clock
from .base import TOLERANCE, Array, Chance, OutOfReach, common_step
from .cycle import Cycle, Law
from .distributions import edges_within
from .long_missions import Renewals, steady_state
from .panels import Panels

_MAX_POINTS = 2**23
_FEW_SUMS, _MOST_SUMS = 300_000, 12_000_000
_NEGLECT = 30.0  # tails below e^−30 are dropped


def renewals(cycle: Cycle, run: Chance, t: float) -> Renewals:
    """Z(t) and the mission reliability, both to about 7 digits on the small side."""
    t *= 1 + TOLERANCE
    if t < cycle.end:
        # A run longer than t ends the count like a failure does. Leaving those out keeps a tiny Z(t) accurate.
        short = cycle.ended(np.array([t])).take(0)
        if not cycle.cut:
            whole = cycle.ended(np.array([cycle.end])).take(0)
            between = whole.good - short.good if whole.good < 0.5 else short.bad - whole.bad
            short = Chance(short.good / whole.good, max(between, 0.0) / whole.good)
        if short.good == 0:
            return Renewals(np.array(0.0), Chance.of_failure(0.0))
        inner = run.both(short)
        runs, survives = _settle(Law(cycle._replace(end=t, cut=False)), inner, t)
        runs = runs * short.good
        rest = (short.bad + run.bad * short.good * survives.good) / inner.bad if inner.bad > 0 else np.array(1.0)
        return Renewals(runs, Chance(rest, run.bad * runs).tidy())
    law = Law(cycle)
    return _steady(law, run, t) or _settle(law, run, t)


def _steady(law: Law, run: Chance, t: float) -> Renewals | None:
    """The long-mission limit, R(t) = C·e^−θt with p·E[e^θT] = 1, if the mission is long enough for it to hold."""
    cycle, hazard = law.cycle, float(run.hazard())
    panels = Panels(edges_within([*cycle.edges, *law.at], cycle.end)).halved()
    x = panels.nodes
    weights = (law.beyond(x) + law.atoms_beyond(x)) * panels.weights
    mean = weights.sum()
    if not mean or hazard * cycle.end > 20 * mean:
        return None
    spread = 2 * (weights @ x) / mean**2
    if not law.forgets(t, mean, spread, hazard):
        return None
    runs, survives = steady_state(x, weights[None], run.take(None), t)
    return Renewals(runs[0], survives.take(0))


class _Window(NamedTuple):
    """The runs first..last whose ends may lie on either side of t, and the times low..high that hold them."""

    first: int
    last: int
    low: float
    high: float
    tilt: float


def _log_mgf(x: Array, mass: Array, theta: float) -> float:
    exponent = theta * x + np.log(mass)
    return float(exponent.max() + np.log(np.exp(exponent - exponent.max()).sum()))


def _window(x: Array, mass: Array, run: Chance, t: float) -> _Window:
    """Chernoff's bounds. If survival is the rare side, they are taken under the tilt that makes it typical."""
    x, mass = x[mass > 0], mass[mass > 0]
    hazard, tilt, last = float(run.hazard()), 0.0, 0
    if hazard * t > x @ mass:
        last = _window(x, mass, Chance.of_failure(0.0), t).last  # later runs must be late without the tilt too
        tilt = hazard / (x @ mass)
        for _ in range(60):  # Newton's method for p·E[exp(tilt·T)] = 1, from above
            value = _log_mgf(x, mass, tilt)
            change = (value - hazard) / (np.exp(tilt * x + np.log(mass) - value) @ x)
            tilt -= change
            if abs(change) < 1e-9 * tilt:
                break
        mass = np.maximum(np.exp(tilt * x + np.log(mass) - _log_mgf(x, mass, tilt)), 1e-320)
    mean = x @ mass
    theta = np.geomspace(1e-5, 1e3, 25) / mean
    up = np.array([_log_mgf(x, mass, value) for value in theta])
    down = -np.array([_log_mgf(x, mass, -value) for value in theta])
    first = max(1, int(((theta * t - _NEGLECT) / up).max()))
    last = max(last, int(((theta * t + _NEGLECT) / down).min()) + 1)
    low = max(0.0, float(((first * down - _NEGLECT) / theta).max()) - x.max())
    high = float(((last * up + _NEGLECT) / theta).min())
    return _Window(first, last, min(low, t), max(high, t), tilt)


def _power_sum(a: Array, b: Array, first: int, last: int) -> tuple[Array, Array]:
    """G(a) and the divided difference (G(a) − G(b))/(a − b) of G(z) = Σ z^n over first..last, without dividing.

    They are entries of G applied to the matrix [[a, 1], [0, b]], which binary powering builds.
    """

    def times(x: Array, y: Array) -> Array:
        return np.array([x[0] * y[0], x[0] * y[1] + x[1] * y[2], x[2] * y[2]])

    base = np.array([a, np.ones_like(a), b])
    one = np.array([1.0, 0.0, 1.0])[:, None] * base[1]
    lead, power, total = one, one, 0 * one
    for digit in f"{first:b}":
        clock.check()
        lead = times(times(lead, lead), base) if digit == "1" else times(lead, lead)
    for digit in f"{last - first + 1:b}":
        clock.check()
        total, power = total + times(total, power), times(power, power)
        if digit == "1":
            total, power = total + power, times(power, base)
    value, difference, _ = times(lead, total)
    return value, difference


def _spread(
    window: _Window, step: float, parts: list[tuple[Array, Array]], hazard: float, divided: bool
) -> tuple[Array, Array]:
    """The window's times, and the mass there of Σ (p·F)^n, or of the divided difference; F is the sum of `parts`."""
    from scipy import fft

    start = int(window.low / step)
    size = fft.next_fast_len(int(window.high / step) + 3 - start, real=True)
    clock.check()
    spectra = []
    for points, mass in parts:
        with np.errstate(divide="ignore"):
            tilted = np.exp(np.log(mass) + window.tilt * step * points - hazard)
        spectra.append(fft.rfft(np.bincount(points % size, tilted, size)))
    whole = sum(spectra[1:], spectra[0])
    floor = np.exp(-45.0 / max(window.first - 1, 1)) if window.first > 1 else -1.0
    matter = np.flatnonzero(np.maximum(np.abs(whole), np.abs(spectra[0])) > floor)
    total = np.zeros_like(whole)
    total[matter] = _power_sum(whole[matter], spectra[0][matter], window.first, window.last)[divided]
    return step * np.arange(start, start + size), np.roll(fft.irfft(total, size), -start)


def _listed_atoms(law: Law, window: _Window, hazard: float, t: float, survival: bool, most: int) -> float | None:
    """`_atoms_alone`, by listing every time at which a run can end. None if that takes more than `most` terms."""
    times, weights = np.zeros(1), np.ones(1)
    tilted = np.exp(np.log(law.mass) + window.tilt * law.at - hazard)
    with np.errstate(divide="ignore"):
        log_too_long = np.log(np.append(np.cumsum(law.mass[::-1])[::-1], 0.0)) - hazard
    past, total = 0.0, 0.0
    for run in range(1, window.last + 1):
        clock.check()
        fitting = np.searchsorted(law.at, t - times, side="right")
        if (most := most - fitting.sum() - 500) < 0:
            return None
        past *= np.exp(log_too_long[0])
        past += np.exp(np.log(weights) + window.tilt * (t - times) + log_too_long[fitting]).sum()
        before = np.repeat(np.arange(len(times)), fitting)
        atom = np.arange(len(before)) - (np.cumsum(fitting) - fitting)[before]
        order = np.argsort(ends := times[before] + law.at[atom])
        distinct = np.flatnonzero(np.diff(ends[order], prepend=-np.inf) > 1e-15 * t)
        times, weights = ends[order][distinct], np.add.reduceat((weights[before] * tilted[atom])[order], distinct)
        matter = weights > 1e-25 * weights.sum()
        times, weights = times[matter], weights[matter]
        if run >= window.first:
            total += past if survival else weights.sum()
    return float(total)


def _atoms_alone(law: Law, window: _Window, hazard: float, t: float, survival: bool, others: float) -> float:
    """The window's sum over the missions whose runs all take an atom's time: of those that end by t, or after it.

    A lattice that misses the atoms blurs the times at which runs end. That is harmless where those times lie evenly
    around t, next to the `others` that the sum is added to. Where they do not, they are listed exactly.
    """
    if (listed := _listed_atoms(law, window, hazard, t, survival, _FEW_SUMS * (window.last < 500))) is not None:
        return listed
    span = window.high - window.low
    exact_step = common_step(law.at, law.at[-1] / span * _MAX_POINTS / 2)
    step = exact_step or law.aligned(span / 2**22)
    x, spread = _spread(window, step, [law.atoms(step)], hazard, divided=False)
    ended = x <= t if exact_step else np.clip((t - x) / step + 0.5, 0.0, 1.0)
    total = float(spread @ ((1 - ended) * np.exp(-window.tilt * np.maximum(x - t, -step)) if survival else ended))
    if exact_step:
        return total
    near = spread[np.abs(x - t) <= step * (3 + 4 * np.sqrt(window.last))]
    if np.ptp(np.cumsum(near - near.mean())) <= 3e-7 * (total + others):
        return total
    if (listed := _listed_atoms(law, window, hazard, t, survival, _MOST_SUMS)) is None:
        raise OutOfReach(
            "too many runs can end just at the end of the mission to count them to six digits. "
            "Round the run times to fewer digits."
        )
    return listed


def _estimate(law: Law, run: Chance, t: float, step: float, reach: float, survival: bool | None) -> tuple[float, bool]:
    """Z(t) on one lattice or, where survival is rare, the logarithm of its probability; and which it is."""
    hazard = float(run.hazard())
    smooth = law.continuous(step, reach) if law.smooth else np.zeros(0)
    parts = [law.atoms(step), (np.arange(len(smooth)), smooth)]
    points, mass = (np.concatenate(side) for side in zip(*parts, strict=True))
    window = _window(step * points, mass, Chance.of_failure(0.0) if survival is False else run, t)
    survival = window.tilt > 0 if survival is None else survival
    if (window.high - window.low) / step > _MAX_POINTS:
        raise OutOfReach("the run time is too nearly constant to resolve over this mission. Give it as a constant.")

    def untilted(x: Array) -> Array:
        return np.exp(-window.tilt * np.maximum(x - t, -reach))

    total = 0.0
    certain = -np.expm1(-hazard * (window.first - 1)) / run.bad if run.bad > 0 else window.first - 1
    if law.smooth:
        x, spread = _spread(window, step, parts, hazard, divided=True)
        beyond = np.where(x >= t, law.smooth, 0.0)
        near = (x < t) & (x > t - reach)
        beyond[near] = law.beyond(t - x[near])
        total = float(spread @ (beyond * untilted(x) if survival else law.smooth - beyond))
    tilted_atoms = _log_mgf(law.at, law.mass, window.tilt) - hazard if len(law.at) else -np.inf
    if window.first * tilted_atoms > -2 * _NEGLECT:
        others = (total if survival else total + certain) * float(run.good)
        total += _atoms_alone(law, window, hazard, t, survival, others) / float(run.good)
    if survival:  # the first failure comes in a run that ends after t
        later = -hazard * window.last + window.tilt * t
        return float(np.logaddexp(np.log(max(float(run.bad * total), 1e-320)), later) - window.tilt * t), True
    return float(certain + total), False


def _settle(law: Law, run: Chance, t: float) -> Renewals:
    """Halve the lattice step until Richardson's extrapolation stops moving. No run is longer than t."""
    if run.good < 1e-300:
        return Renewals(np.array(1.0), Chance.of_failure(1.0))
    reach = law.reach(run)
    if not law.smooth and not law.at.any():
        raise OutOfReach("runs take no time, so a mission holds infinitely many. Give a positive run time.")
    if law.smooth:
        step = law.aligned(max(min(law.cycle.detail / 8, reach / 32), reach / 2**16))
    else:
        step = common_step(law.at, 2**12) or law.aligned(law.at[-1] / 2**12)
    value, survival = _estimate(law, run, t, step, reach, None)
    coarse, previous = value, np.inf
    while law.smooth:
        step /= 2
        fine, _ = _estimate(law, run, t, step, reach, survival)
        value = fine + (fine - coarse) / 3
        if min(abs(value - previous), 10 * abs(fine - coarse)) <= 1e-7 * (1.0 if survival else value) or (
            survival and value < -745
        ):
            break
        coarse, previous = fine, value
    if survival:
        survives = Chance.of_hazard(-value)
        return Renewals(survives.bad / run.bad, survives)
    return Renewals(np.array(value), Chance.of_failure(run.bad * value))
