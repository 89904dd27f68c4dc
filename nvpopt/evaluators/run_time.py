"""The length of a run, and missions made of many: (26) to (38) of Goševa-Popstojanova and Grnarov (1995).

A run ends when m versions have finished, or at the deadline.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import clock
from .base import TOLERANCE, Array, Chance, OutOfReach, pieces
from .cycle import Cycle
from .distributions import Empirical, Exponential, edges_within, landmarks, reached
from .mission import Mission
from .panels import ORDER, Panels
from .renewal import Renewals, renewals
from .vote import at_least


class Moments(NamedTuple):
    """m_τ and σ_τ² of (29)."""

    mean: Array
    variance: Array


class RunTime:
    """The run-time distribution of designs under one `Mission`. `members` is slots × designs and names kinds."""

    def __init__(self, mission: Mission) -> None:
        self.deadline = mission.deadline
        self._scales, self._kind = np.unique(mission.time_scale, return_inverse=True)
        self._shares: dict[Any, float] = {}
        for probability, _, run in mission.profile:
            if probability > 0:
                self._shares[run] = self._shares.get(run, 0.0) + probability
        self._weights = np.array(list(self._shares.values()))
        self._grids: list[tuple[Panels, Chance]] = []

    def _finished(self, t: Array, scales: Any = slice(None)) -> Chance:
        """One version has finished: scales × categories × times."""
        sides = [reached(run, t / self._scales[scales, None]) for run in self._shares]
        return Chance(*np.array(sides).transpose(1, 2, 0, 3))

    @cached_property
    def _jumps(self) -> Array:
        atoms = [np.outer(self._scales, run.samples).ravel() for run in self._shares if isinstance(run, Empirical)]
        return edges_within(np.concatenate([[], *atoms]), self.deadline)[1:]

    def _grid(self, level: int) -> tuple[Panels, Chance]:
        """Panels that resolve each version's distribution, halved `level` times."""
        if not self._grids:
            marks = [self._jumps]
            for run in self._shares:
                times = np.outer(self._scales, landmarks(run)).ravel()
                if isinstance(run, Exponential):  # smooth at every scale, so all can share powers of two
                    times = 2.0 ** np.round(np.log2(times))
                marks.append(times)
            panels = Panels(edges_within(np.concatenate(marks), self.deadline))
            for _ in range(200):
                clock.check()
                finished = self._finished(panels.nodes)
                mean = finished.bad @ panels.weights
                coarse = (panels.roughness(finished.bad) * panels.widths > 1e-11 * mean[..., None]).any(axis=(0, 1))
                if not coarse.any():
                    break
                panels = panels.halved(coarse)
            self._grids.append((panels, self._finished(panels.nodes)))
        while len(self._grids) <= level:
            panels = self._grids[-1][0].halved()
            self._grids.append((panels, self._finished(panels.nodes)))
        return self._grids[level]

    def _mixed(self, finished: Chance, m: int) -> Chance:
        return Chance(*(np.einsum("c,...ct->...t", self._weights, side) for side in at_least(m, finished)))

    def moments(self, members: Array, m: int) -> Moments:
        """The mean and variance of the run time, cut at the deadline."""
        result = np.empty((2, members.shape[1]))
        pending = np.arange(members.shape[1])
        for level in range(8):
            panels, finished = self._grid(level)
            resolved = np.empty(len(pending), dtype=bool)
            for rows in pieces(len(pending), 200_000 // (finished.good[0].size * m)):
                ended, running = self._mixed(finished.take(self._kind[members[:, pending[rows]]]), m)
                mean = running @ panels.weights
                # Moments about the edge nearest to the mean are sums of positive terms, and hardly cancel.
                pivot = panels.edges[np.abs(panels.edges - mean[:, None]).argmin(axis=1)]
                offset = panels.nodes - pivot[:, None]
                tail = np.where(offset < 0, -ended, running)
                square = 2 * (tail * offset) @ panels.weights
                result[:, pending[rows]] = mean, np.maximum(square - (tail @ panels.weights) ** 2, 0.0)
                resolved[rows] = (panels.roughness(running) @ panels.widths <= 1e-7 * mean) & (
                    panels.roughness(tail * offset) @ panels.widths <= 1e-6 * square + 1e-30 * mean**2
                )
            pending = pending[~resolved]
            if not len(pending):
                return Moments(*result)
        raise OutOfReach("the run-time distribution is too sharp to integrate. Check its parameters.")

    def uncut(self, members: ArrayLike, m: int, t: ArrayLike) -> Chance:
        """F(t) of (28) and its complement, for one design: m versions have finished by t."""
        t = np.atleast_1d(np.asarray(t, dtype=float))
        scales, slots = np.unique(self._kind[np.asarray(members)], return_inverse=True)
        result = np.empty((2, len(t)))
        for part in pieces(len(t), 1_000_000 // (len(slots) * len(self._weights))):
            result[:, part] = self._mixed(self._finished(np.maximum(t[part], 0.0), scales).take(slots), m)
        return Chance(*result)

    def cdf(self, members: ArrayLike, m: int, t: ArrayLike) -> Array:
        """F_τ(t) of (29), for one design."""
        return np.where(np.asarray(t) >= self.deadline, 1.0, self.uncut(members, m, t).good)

    def cycle(self, members: ArrayLike, m: int) -> Cycle:
        """One design's run time, as the cycle of a renewal process."""
        panels = self._grid(0)[0]
        # Sharp features show as narrow panels that hold much probability.
        ended = self.uncut(members, m, panels.nodes).good.reshape(-1, ORDER)
        held = ended[:, -1] - ended[:, 0]
        detail = (panels.widths / np.maximum(held, 1e-300))[held > 0.01].min(initial=self.deadline)
        return Cycle(lambda t: self.uncut(members, m, t), self.deadline, self._jumps, panels.edges, detail)

    def renewal_function(self, members: ArrayLike, m: int, t: ArrayLike) -> Array:
        """M(t) of (30), for one design: the expected number of runs that have ended by each time."""
        cycle = self.cycle(members, m)
        return np.array([renewals(cycle, Chance.of_failure(0.0), x).runs for x in np.atleast_1d(t)])

    def mission_reliability(self, members: ArrayLike, m: int, run: Chance, t: ArrayLike) -> Chance:
        """No run that has ended by each time has failed: (18) of the 1997 paper, for one design."""
        cycle = self.cycle(members, m)
        return Chance(*np.array([renewals(cycle, run, x).survives for x in np.atleast_1d(t)]).T)

    def no_timing_failure(self, members: ArrayLike, m: int, t: ArrayLike) -> Chance:
        """1 − V(t) and V(t) of (31), for one design: no run has overrun the deadline by each time."""
        on_time = self.uncut(members, m, self.deadline).take(0)
        timely = self.cycle(members, m)._replace(cut=False)
        figures = []
        for x in np.atleast_1d(t):
            if x < self.deadline * (1 - TOLERANCE):
                figures.append(Chance.of_failure(0.0))
            elif on_time.good == 0 or x <= self.deadline:
                figures.append(on_time)
            else:  # the first run is on time, and so is each that starts early enough to overrun by x
                figures.append(on_time.both(renewals(timely, on_time, x - self.deadline).survives))
        return Chance(*np.array(figures).T)

    def missions(self, members: Array, m: int, moments: Moments, run: Chance, t: float) -> Renewals:
        """For each design: the expected number of runs that end by t up to the first failure, and that none fails.

        The long-mission limit (38) is taken only where Lorden's inequality bounds its error by 1e-7.
        """
        mean, variance = moments
        with np.errstate(divide="ignore", invalid="ignore"):
            spread = 1 + variance / mean**2
            count = t / mean + spread / 2 - 1
            hazard = run.hazard()
            exponent = np.where(hazard > 0, hazard * count * (1 - hazard * (spread - 1) / 2), 0.0)
            survives = Chance.of_hazard(exponent)
            runs = np.where(run.bad > 0, survives.bad / run.bad, count)
            # Chernoff's bound for any run time with this mean: the reliability is below the smallest float.
            decay = np.log1p(np.minimum(run.bad / run.good, 1e200) * self.deadline / mean)
            hopeless = decay * (t / self.deadline - 1) > 750
            limit = hopeless | (np.maximum(mean / t, np.where(exponent > 0.5, hazard, 0.0)) * spread < 1e-7)
        survives.good[hopeless], survives.bad[hopeless], runs[hopeless] = 0.0, 1.0, 1 / run.bad[hopeless]
        for i in np.flatnonzero(~limit):
            clock.check()
            runs[i], (survives.good[i], survives.bad[i]) = renewals(self.cycle(members[:, i], m), run.take(i), t)
        return Renewals(runs, survives)
