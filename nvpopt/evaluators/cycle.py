"""The length of one run as the cycle of a renewal process: its atoms and its continuous part, on a lattice."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from .base import TOLERANCE, Array, Chance, common_step

_NODES, _WEIGHTS = legendre.leggauss(4)

_LEAST_JUMP = 1e-9
"""A rise of less than this share of the distribution's small side is the density's, over the sliver that is probed."""

_ROUNDING = 1e-13
"""A continuous part, or a relative distance from a lattice point, below this is an error of rounding."""

_NEGLIGIBLE_TAIL = 1e-15
_LARGEST_EXPONENT = 700.0
"""e to this power is still a float."""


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


def tail_sums(mass: Array) -> Array:
    """The sum from each entry to the end, and then a 0."""
    return np.append(np.cumsum(mass[::-1])[::-1], 0.0)


def between(earlier: Chance, later: Chance) -> Array:
    """The probability of an end between two times, from P(T ≤ t) and P(T > t) at each, on the small side."""
    return np.where(later.good < 0.5, later.good - earlier.good, earlier.bad - later.bad)


class Law:
    """A cycle as atoms, which are the times that hold a probability of their own, and a continuous part.

    The atoms lie `at` these times, with this `mass`. The continuous part holds the probability `smooth`.
    """

    def __init__(self, cycle: Cycle) -> None:
        self.cycle = cycle
        self._by_end = cycle.ended(np.array([cycle.end])).take(0)
        self._share_kept = 1.0 if cycle.cut else float(self._by_end.good)

        # A jump's height is what the distribution gains over a sliver just before it.
        candidates = cycle.jumps[cycle.jumps <= cycle.end]
        after = cycle.ended(candidates)
        before = cycle.ended(candidates * (1 - 3 * TOLERANCE))
        heights = between(before, after) / self._share_kept
        is_jump = heights > _LEAST_JUMP * np.minimum(after.good, after.bad) / self._share_kept
        self._jumps = candidates[is_jump]
        self._in_later_jumps = tail_sums(heights[is_jump])

        # The runs that are cut off are one more atom.
        at = np.append(self._jumps, cycle.end)
        mass = np.append(heights[is_jump], self._by_end.bad if cycle.cut else 0.0)
        self.at = at[mass > 0]
        self.mass = mass[mass > 0]

        self.smooth = float(self.beyond(np.zeros(1))[0])
        if self.smooth < _ROUNDING:
            self.smooth = 0.0

    def beyond(self, t: Array) -> Array:
        """The probability that the continuous part holds beyond t."""
        by_t = self.cycle.ended(np.clip(t, 0.0, self.cycle.end))
        in_all = between(by_t, self._by_end) / self._share_kept
        in_jumps = self._in_later_jumps[np.searchsorted(self._jumps, t * (1 + TOLERANCE), side="right")]
        return np.maximum(in_all - in_jumps, 0.0)

    def atoms_beyond(self, t: Array) -> Array:
        """The probability that the atoms hold beyond t."""
        return tail_sums(self.mass)[np.searchsorted(self.at, t, side="right")]

    def reach(self, run: Chance) -> float:
        """The time beyond which the continuous part is negligible, even when failures favour long runs."""
        if not self.smooth:
            return 0.0
        starts = self.cycle.edges[self.cycle.edges < self.cycle.end]
        ends = np.append(starts[1:], self.cycle.end)
        tail = self.beyond(starts)

        # A mission survives by having few runs, and so long ones. That weighs a run of length x by up to e^(Hx/mean).
        least_mean = max(float(tail[1:] @ np.diff(starts) + self.at @ self.mass), 1e-300)
        tilt = np.minimum(float(run.hazard()) / least_mean * ends, _LARGEST_EXPONENT)
        matters = tail * np.exp(tilt) > _NEGLIGIBLE_TAIL * self.smooth
        return float(ends[matters][-1])

    def continuous(self, step: float, reach: float) -> Array:
        """The continuous part, shared between neighbouring lattice points so that the mean is kept.

        A point then gets the mean of the tail probability over the cell before it, less that over the cell after it.
        """
        cells = int(np.ceil(reach / step))
        lattice = np.minimum(step * np.arange(cells + 1), reach)

        # Gauss's rule needs smooth pieces, so the cells are cut at the cycle's own edges.
        edges = np.union1d(lattice, self.cycle.edges[self.cycle.edges < reach])
        half_widths = np.diff(edges)[:, None] / 2
        nodes = edges[:-1, None] + half_widths * (_NODES + 1)
        tails = self.beyond(nodes.ravel()).reshape(nodes.shape)
        areas = (tails * half_widths) @ _WEIGHTS

        middles = edges[:-1] + half_widths[:, 0]
        cell_of_piece = np.minimum(middles // step, cells - 1).astype(int)
        mean_tails = np.bincount(cell_of_piece, areas, cells) / step
        return np.maximum(-np.diff(mean_tails, prepend=self.smooth, append=0.0), 0.0)

    def atoms(self, step: float) -> tuple[Array, Array]:
        """The atoms as lattice points and masses, shared in the same way."""
        position = self.at / step
        is_on_lattice = np.abs(position - np.round(position)) < _ROUNDING * position
        position = np.where(is_on_lattice, np.round(position), position)

        below = np.floor(position)
        above = below + 1
        points = np.append(below, above).astype(np.int64)
        shares = np.append(above - position, position - below)
        return points, shares * np.tile(self.mass, 2)

    def aligned(self, step: float) -> float:
        """A step no larger than `step` that puts all the atoms on the lattice, or else the heaviest.

        It is at least a quarter of `step`, since a finer lattice would cost more than it gains.
        """
        if not len(self.at):
            return step
        heaviest = float(self.at[self.mass.argmax()])
        unit = common_step(self.at, 4 * self.at[-1] / step) or heaviest
        if unit <= step / 4:
            return step
        return unit / np.ceil(unit / step)

    def forgets(self, t: float, mean: float, spread: float, hazard: float) -> bool:
        """Whether by t it no longer shows, to 7 digits, that a run started at 0. `spread` is E[T²]/mean².

        A no is always safe: the mission is then summed run by run.
        """
        runs = t / mean
        if t < 100 * self.cycle.end:
            longest_run = max(self.reach(Chance.of_hazard(hazard)), self.at.max(initial=0.0))
            if t < 100 * longest_run:
                return False

        # Each run from the continuous part blurs the ends of all later ones, and the variances add.
        blur_of_one_run = min(self.cycle.detail / mean, 1.0)
        if runs * self.smooth * blur_of_one_run**2 >= 3000:
            return True

        # Atoms echo at the frequencies where their characteristic function nears 1. High ones are too faint to matter.
        deviation = mean * np.sqrt(max(spread - 1, 1e-30))
        highest_frequency = 1e7 * max(hazard, 1 / runs) / mean
        is_many_varied_atoms = runs >= 1e4 and self.smooth <= 1e-3 and deviation >= 1e-3 * mean
        is_quick_to_scan = highest_frequency * deviation * len(self.at) <= 2e6
        if not (is_many_varied_atoms and is_quick_to_scan):
            return False
        lowest_frequency = min(0.5 / deviation, 1 / mean)
        frequencies = np.arange(lowest_frequency, highest_frequency, 0.1 / deviation)
        echoes = np.cos(np.outer(frequencies, self.at)) @ self.mass
        return bool((echoes < 0.99).all())
