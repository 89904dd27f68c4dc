"""The length of one run as the cycle of a renewal process: its atoms and its continuous part, on a lattice."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from .base import TOLERANCE, Array, Chance, common_step

_NODES, _WEIGHTS = legendre.leggauss(4)


class Cycle(NamedTuple):
    """The length of one run."""

    ended: Callable[[Array], Chance]
    """P(T ≤ t) and P(T > t), before any cut."""
    end: float
    jumps: Array
    """Where the distribution may jump."""
    edges: Array
    """Between these times it is smooth."""
    detail: float
    """The width of its sharpest feature."""
    cut: bool = True
    """Whether longer runs stop at `end`. If not, they are left out and the rest is rescaled."""


class Law:
    """A cycle as atoms and a continuous part."""

    def __init__(self, cycle: Cycle) -> None:
        self.cycle = cycle
        self.last = cycle.ended(np.array([cycle.end])).take(0)
        self.scale = 1.0 if cycle.cut else float(self.last.good)
        at = cycle.jumps[cycle.jumps <= cycle.end]
        after, before = cycle.ended(at), cycle.ended(at * (1 - 3 * TOLERANCE))
        mass = np.where(after.good < 0.5, after.good - before.good, before.bad - after.bad) / self.scale
        real = mass > 1e-9 * np.minimum(*after) / self.scale  # the rest is the density's share of that sliver
        self._steps, self._above = at[real], np.append(np.cumsum(mass[real][::-1])[::-1], 0.0)
        self.at = np.append(at[real], cycle.end)
        self.mass = np.append(mass[real], self.last.bad if cycle.cut else 0.0)
        self.at, self.mass = self.at[self.mass > 0], self.mass[self.mass > 0]
        self.smooth = float(self.beyond(np.zeros(1))[0])
        if self.smooth < 1e-13:
            self.smooth = 0.0

    def beyond(self, t: Array) -> Array:
        """The probability that the continuous part holds beyond t."""
        ended = self.cycle.ended(np.clip(t, 0.0, self.cycle.end))
        total = self.last.good - ended.good if self.last.good < 0.5 else ended.bad - self.last.bad
        atoms = self._above[np.searchsorted(self._steps, t * (1 + TOLERANCE), side="right")]
        return np.maximum(total / self.scale - atoms, 0.0)

    def atoms_beyond(self, t: Array) -> Array:
        """The probability that the atoms hold beyond t."""
        return np.append(np.cumsum(self.mass[::-1])[::-1], 0.0)[np.searchsorted(self.at, t, side="right")]

    def reach(self, run: Chance) -> float:
        """The time beyond which the continuous part is negligible, even when failures favour long runs."""
        edges = self.cycle.edges[self.cycle.edges < self.cycle.end]
        tail = self.beyond(edges)
        if not self.smooth:
            return 0.0
        mean = max(float(tail[1:] @ np.diff(edges) + self.at @ self.mass), 1e-300)
        tilt = np.minimum(float(run.hazard()) / mean * np.append(edges[1:], self.cycle.end), 700.0)
        last = np.flatnonzero(tail * np.exp(tilt) > 1e-15 * self.smooth)[-1]
        return float(np.append(edges, self.cycle.end)[last + 1])

    def continuous(self, step: float, reach: float) -> Array:
        """The continuous part, shared between neighbouring lattice points so that the mean is kept."""
        cells = int(np.ceil(reach / step))
        edges = np.union1d(np.minimum(step * np.arange(cells + 1), reach), self.cycle.edges[self.cycle.edges < reach])
        half = np.diff(edges)[:, None] / 2
        areas = (self.beyond((edges[:-1, None] + half * (_NODES + 1)).ravel()).reshape(-1, 4) * half) @ _WEIGHTS
        cell = np.minimum((edges[:-1] + half[:, 0]) // step, cells - 1).astype(int)
        return np.maximum(-np.diff(np.bincount(cell, areas, cells) / step, prepend=self.smooth, append=0.0), 0.0)

    def atoms(self, step: float) -> tuple[Array, Array]:
        """The atoms as lattice points and masses, shared in the same way."""
        place = self.at / step
        place = np.where(np.abs(place - np.round(place)) < 1e-13 * place, np.round(place), place)
        low = np.floor(place)
        return np.append(low, low + 1).astype(np.int64), np.append(low + 1 - place, place - low) * np.tile(self.mass, 2)

    def aligned(self, step: float) -> float:
        """A step no larger than `step` that puts all the atoms on the lattice, or else the heaviest."""
        if not len(self.at):
            return step
        unit = common_step(self.at, 4 * self.at[-1] / step) or float(self.at[self.mass.argmax()])
        return unit / np.ceil(unit / step) if unit > step / 4 else step

    def forgets(self, t: float, mean: float, spread: float, hazard: float) -> bool:
        """Whether by t it no longer shows, to 7 digits, that a run started at 0. `spread` is E[T²]/mean²."""
        runs = t / mean
        if t < 100 * self.cycle.end and t < 100 * max(self.reach(Chance.of_hazard(hazard)), self.at.max(initial=0.0)):
            return False
        if runs * self.smooth * min(self.cycle.detail / mean, 1.0) ** 2 >= 3000:
            return True
        # Atoms echo at the frequencies where their characteristic function nears 1. High ones are too faint to matter.
        deviation, highest = mean * np.sqrt(max(spread - 1, 1e-30)), 1e7 * max(hazard, 1 / runs) / mean
        if runs < 1e4 or self.smooth > 1e-3 or deviation < 1e-3 * mean or highest * deviation * len(self.at) > 2e6:
            return False
        frequencies = np.arange(min(0.5 / deviation, 1 / mean), highest, 0.1 / deviation)
        return bool((np.cos(np.outer(frequencies, self.at)) @ self.mass < 0.99).all())
