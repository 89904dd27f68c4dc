"""The runs whose ends may lie on either side of a time t, and the sum over them on a lattice.

Earlier runs have surely ended by t, and later ones surely have not. Where a mission is rarely survived, the run time is
tilted exponentially, as in importance sampling: each length x is weighed by e^(tilt·x), so that the missions which do
survive become the typical ones, and the Fourier transform keeps their digits.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .. import clock
from .base import Array, Chance
from .long_missions import MOST_NEWTON_STEPS

NEGLECT = 30.0
"""Tails below e^−30 are dropped."""

SMALLEST = 1e-320
"""Stands for 0 where a logarithm is taken."""

_FAINT = 45.0
"""A frequency that has shrunk by e to this power before the window begins is left out."""

_TILT_TOLERANCE = 1e-9

NEVER_FAILS = Chance.of_failure(0.0)


class Window(NamedTuple):
    """The runs first..last whose ends may lie on either side of t, and the times low..high that hold them."""

    first: int
    last: int
    low: float
    high: float
    tilt: float


def log_mgf(x: Array, mass: Array, theta: float) -> float:
    """log E[e^θT], where T is each x with its mass."""
    exponents = theta * x + np.log(mass)
    largest = exponents.max()
    return float(largest + np.log(np.exp(exponents - largest).sum()))


def _tilt_for(x: Array, mass: Array, hazard: float) -> float:
    """The root of p·E[e^(tilt·T)] = 1, by Newton's method from above."""
    tilt = hazard / (x @ mass)
    for _ in range(MOST_NEWTON_STEPS):
        log_total = log_mgf(x, mass, tilt)
        tilted_mean = np.exp(tilt * x + np.log(mass) - log_total) @ x
        change = (log_total - hazard) / tilted_mean
        tilt -= change
        if abs(change) < _TILT_TOLERANCE * tilt:
            break
    return tilt


def window_of(x: Array, mass: Array, run: Chance, t: float) -> Window:
    """The window for runs that take each time x with its mass, and succeed with the chance `run`.

    It rests on Chernoff's bounds for the end S of run n, which hold for every θ > 0:
    log P(S > t) ≤ n·log E[e^θT] − θt, and log P(S ≤ t) ≤ n·log E[e^−θT] + θt.
    """
    x, mass = x[mass > 0], mass[mass > 0]
    hazard = float(run.hazard())

    tilt = 0.0
    least_last = 0
    survival_is_rare = hazard * t > x @ mass
    if survival_is_rare:
        least_last = window_of(x, mass, NEVER_FAILS, t).last  # later runs must be late without the tilt too
        tilt = _tilt_for(x, mass, hazard)
        mass = np.maximum(np.exp(tilt * x + np.log(mass) - log_mgf(x, mass, tilt)), SMALLEST)

    thetas = np.geomspace(1e-5, 1e3, 25) / (x @ mass)
    up = np.array([log_mgf(x, mass, theta) for theta in thetas])
    down = -np.array([log_mgf(x, mass, -theta) for theta in thetas])

    first = max(1, int(((thetas * t - NEGLECT) / up).max()))
    last = max(least_last, int(((thetas * t + NEGLECT) / down).min()) + 1)
    earliest_end = float(((first * down - NEGLECT) / thetas).max())
    latest_end = float(((last * up + NEGLECT) / thetas).min())
    earliest_start = max(0.0, earliest_end - x.max())
    return Window(first, last, low=min(earliest_start, t), high=max(latest_end, t), tilt=tilt)


def _product(x: Array, y: Array) -> Array:
    """Of upper triangular 2 × 2 matrices, each held as its top left, top right and bottom right entries."""
    return np.array([x[0] * y[0], x[0] * y[1] + x[1] * y[2], x[2] * y[2]])


def power_sum(a: Array, b: Array, first: int, last: int) -> tuple[Array, Array]:
    """G(a) and the divided difference (G(a) − G(b))/(a − b) of G(z) = Σ z^n over first..last, without dividing.

    They are the top row of G applied to the matrix M = [[a, 1], [0, b]], which binary powering builds.
    """
    matrix = np.array([a, np.ones_like(a), b])
    identity = np.array([1.0, 0.0, 1.0])[:, None] * np.ones_like(a)

    first_power = identity
    for digit in f"{first:b}":
        clock.check()
        first_power = _product(first_power, first_power)
        if digit == "1":
            first_power = _product(first_power, matrix)

    # With k for the digits so far, `power` is M^k and `total` is the sum of the k powers before it.
    power = identity
    total = 0 * identity
    for digit in f"{last - first + 1:b}":
        clock.check()
        total = total + _product(total, power)
        power = _product(power, power)
        if digit == "1":
            total = total + power
            power = _product(power, matrix)

    value, difference, _ = _product(first_power, total)
    return value, difference


def lattice_sum(
    window: Window, step: float, parts: list[tuple[Array, Array]], hazard: float, divided: bool
) -> tuple[Array, Array]:
    """The window's lattice times, and the tilted mass there of Σ (p·F)^n over its runs.

    F is the sum of `parts`, each of which is lattice points with their masses. If `divided`, the sum covers just the
    missions with some run that is not from the first part, and leaves one such run out, for the caller to add exactly.
    """
    from scipy import fft

    start = int(window.low / step)
    size = fft.next_fast_len(int(window.high / step) + 3 - start, real=True)
    clock.check()

    # The transform wraps around, which is harmless since next to no mass lies outside the window.
    spectra = []
    for points, mass in parts:
        with np.errstate(divide="ignore"):
            tilted = np.exp(np.log(mass) + window.tilt * step * points - hazard)
        spectra.append(fft.rfft(np.bincount(points % size, tilted, size)))
    of_first = spectra[0]
    of_all = sum(spectra[1:], of_first)

    faintest = np.exp(-_FAINT / (window.first - 1)) if window.first > 1 else -1.0
    kept = np.flatnonzero(np.maximum(np.abs(of_all), np.abs(of_first)) > faintest)
    value, difference = power_sum(of_all[kept], of_first[kept], window.first, window.last)
    spectrum = np.zeros_like(of_all)
    spectrum[kept] = difference if divided else value

    times = step * np.arange(start, start + size)
    return times, np.roll(fft.irfft(spectrum, size), -start)
