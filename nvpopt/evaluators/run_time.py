"""The length of a run, and missions made of many: (26) to (38) of Goševa-Popstojanova and Grnarov (1995).

A run ends when m versions have finished, or at the deadline.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import clock
from .base import TOLERANCE, Array, Chance, OutOfReach, pieces
from .cycle import Cycle
from .distributions import Empirical, Exponential, edges_within, landmarks, reached
from .long_missions import Renewals, long_missions
from .mission import Mission
from .panels import ORDER, Panels
from .renewal import renewals
from .vote import at_least

_COARSE_LEVELS = 2


class Moments(NamedTuple):
    """m_τ and σ_τ² of (29)."""

    mean: Array
    variance: Array


def _is_rough(panels: Panels, running: Array) -> Array:
    mean = running @ panels.weights
    return (panels.roughness(running) * panels.widths > 1e-11 * mean[..., None]).any(axis=(0, 1))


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

    def _resolving(self, scales: Array) -> Panels:
        """Panels that resolve the distributions of the versions with these scales."""
        marks = [self._jumps]
        for run in self._shares:
            times = np.outer(self._scales[scales], landmarks(run)).ravel()
            if isinstance(run, Exponential):  # smooth at every scale, so all can share powers of two
                times = 2.0 ** np.round(np.log2(times))
            marks.append(times)
        panels = Panels(edges_within(np.concatenate(marks), self.deadline))
        for _ in range(200):
            clock.check()
            if not (coarse := _is_rough(panels, self._finished(panels.nodes, scales).bad)).any():
                break
            panels = panels.halved(coarse)
        return panels

    def _merged(self, fine: Panels) -> Panels:
        """Each scale brings its own edges, and most are not needed. Panels are joined where no integral changes."""
        areas = (self._finished(fine.nodes).bad * fine.weights).reshape(-1, len(fine.widths), ORDER).sum(axis=2)
        spans, edges = np.array([[0, len(fine.widths)]]), [fine.edges[[0, -1]]]
        while len(spans):  # each span of fine panels is either one panel, or is cut in two
            clock.check()
            trial = Panels(fine.edges[np.unique(spans)])
            starts = np.searchsorted(fine.edges, trial.edges[:-1])
            running = self._finished(trial.nodes).bad.reshape(len(areas), -1)
            own = (running * trial.weights).reshape(len(areas), -1, ORDER).sum(axis=2)
            errors = np.maximum(
                np.abs(own - np.add.reduceat(areas, starts, axis=1)) * 1e3, trial.roughness(running) * trial.widths
            )
            off = (errors > 1e-11 * areas.sum(axis=1, keepdims=True)).any(axis=0)[np.searchsorted(starts, spans[:, 0])]
            spans = spans[off & (spans[:, 1] - spans[:, 0] > 1)]
            middles = spans.sum(axis=1) // 2
            edges.append(fine.edges[middles])
            spans = np.column_stack([spans[:, 0], middles, middles, spans[:, 1]]).reshape(-1, 2)
        return Panels(np.unique(np.concatenate([*edges, self._jumps])))

    def _grid(self, level: int) -> tuple[Panels, Chance]:
        """Each version's distribution on panels that get finer with the level."""
        while len(self._grids) <= level:
            panels = (
                self._fine
                if len(self._grids) == _COARSE_LEVELS
                else self._grids[-1][0].halved()
                if self._grids
                else self._merged(self._fine)
            )
            self._grids.append((panels, self._finished(panels.nodes)))
        return self._grids[level]

    @cached_property
    def _fine(self) -> Panels:
        return self._resolving(np.arange(len(self._scales)))

    def _mixed(self, finished: Chance, m: int) -> Chance:
        return Chance(*(np.einsum("c,...ct->...t", self._weights, side) for side in at_least(m, finished)))

    def _resolved(self, members: Array, m: int) -> Iterator[tuple[Array, Panels, Chance, Moments]]:
        """The designs in groups: their positions, a grid that resolves them, F and 1 − F on it, and their moments."""
        pending = np.arange(members.shape[1])
        for level in range(_COARSE_LEVELS + 8):
            (panels, finished), rough = self._grid(level), [pending[:0]]
            for rows in pieces(len(pending), 100_000 // (finished.good[0].size * m)):
                ended, running = law = self._mixed(finished.take(self._kind[members[:, pending[rows]]]), m)
                mean = running @ panels.weights
                # Moments about the edge nearest to the mean are sums of positive terms, and hardly cancel.
                pivot = panels.edges[np.abs(panels.edges - mean[:, None]).argmin(axis=1)]
                offset = panels.nodes - pivot[:, None]
                tail = np.where(offset < 0, -ended, running)
                square = 2 * (tail * offset) @ panels.weights
                variance = np.maximum(square - (tail @ panels.weights) ** 2, 0.0)
                resolved = (panels.roughness(running) @ panels.widths <= 1e-7 * mean) & (
                    panels.roughness(tail * offset) @ panels.widths <= 1e-6 * square + 1e-30 * mean**2
                )
                resolved &= (level >= _COARSE_LEVELS) | (variance > 1e-4 * mean**2)  # else it may lie in far tails
                yield pending[rows][resolved], panels, law.take(resolved), Moments(mean[resolved], variance[resolved])
                rough.append(pending[rows][~resolved])
            if not len(pending := np.concatenate(rough)):
                return
        raise OutOfReach("the run-time distribution is too sharp to integrate. Check its parameters.")

    def moments(self, members: Array, m: int) -> Moments:
        """The mean and variance of the run time, cut at the deadline."""
        result = np.empty((2, members.shape[1]))
        for rows, _, _, moments in self._resolved(members, m):
            result[:, rows] = moments
        return Moments(*result)

    def least_variance(self, fastest: Array, slowest: Array, m: int) -> Array:
        """For any design between these two. The variance is twice the integral of F(s)·(1 − F(t)) over s < t."""
        panels, finished = self._grid(0)
        gaps, found = np.diff(panels.nodes), np.empty(fastest.shape[1])
        for rows in pieces(len(found), 100_000 // (finished.good[0].size * m)):
            ended = self._mixed(finished.take(self._kind[slowest[:, rows]]), m).good[:, :-1] * gaps
            running = self._mixed(finished.take(self._kind[fastest[:, rows]]), m).bad[:, 1:] * gaps
            found[rows] = ((2 * np.cumsum(ended, axis=1) - ended) * running).sum(axis=1)
        return found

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
        panels = self._resolving(np.unique(self._kind[np.asarray(members)]))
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

        The long-mission limit (38) is taken only where Lorden's inequality bounds its error by 1e-7. Then come
        the missions that have forgotten their start, all at once. The rest are worked out one by one.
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
        others = np.flatnonzero(~limit)
        for rows, panels, law, _ in self._resolved(members[:, others], m) if len(others) else ():
            settled, found = long_missions(panels, law, run.take(others[rows]), t)
            done = others[rows[settled]]
            runs[done], (survives.good[done], survives.bad[done]), limit[done] = *found, True
        for i in np.flatnonzero(~limit):
            clock.check()
            runs[i], (survives.good[i], survives.bad[i]) = renewals(self.cycle(members[:, i], m), run.take(i), t)
        return Renewals(runs, survives)
