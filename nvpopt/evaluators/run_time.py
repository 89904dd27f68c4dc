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
"""So many grids of merged panels are tried before the fine one, since they resolve most designs at less cost."""

_FINE_LEVELS = 8
_MOST_HALVINGS = 200

_PANEL_ERROR = 1e-11
"""The error that one panel may add to a version's mean run time, as a share of that."""

_MEAN_ERROR = 1e-7
_SQUARE_ERROR = 1e-6
"""The relative errors that are allowed in a design's mean run time, and in its second moment."""

_LIMIT_ERROR = 1e-7
"""The relative error that is allowed in the long-mission limit."""

_LOG_UNDERFLOW = 750
"""e to minus this power is below the smallest float."""

_NUMBERS_AT_ONCE = 100_000
"""Working arrays of about this size stay in the processor's cache."""


class Moments(NamedTuple):
    """m_τ and σ_τ² of (29)."""

    mean: Array
    variance: Array


def _is_rough(panels: Panels, running: Array) -> Array:
    """Which panels fail to resolve some version. `running` is 1 − F, scales × categories × nodes."""
    mean = running @ panels.weights
    errors = panels.roughness(running) * panels.widths
    return (errors > _PANEL_ERROR * mean[..., None]).any(axis=(0, 1))


def _panel_areas(panels: Panels, values: Array) -> Array:
    """The integral of each curve over each panel: curves × panels."""
    return (values * panels.weights).reshape(-1, len(panels.widths), ORDER).sum(axis=2)


def _moments_on(panels: Panels, ended: Chance) -> tuple[Moments, Array]:
    """The moments of designs whose F and 1 − F are given at the nodes, and for which of them the panels suffice."""
    mean = ended.bad @ panels.weights

    # Moments about the edge nearest to the mean are sums of positive terms, and hardly cancel.
    pivot = panels.edges[np.abs(panels.edges - mean[:, None]).argmin(axis=1)]
    offset = panels.nodes - pivot[:, None]
    signed_tail = np.where(offset < 0, -ended.good, ended.bad)
    weighted_tail = signed_tail * offset
    first_moment = signed_tail @ panels.weights
    second_moment = 2 * weighted_tail @ panels.weights
    variance = np.maximum(second_moment - first_moment**2, 0.0)

    mean_error = panels.roughness(ended.bad) @ panels.widths
    square_error = panels.roughness(weighted_tail) @ panels.widths
    rounding = 1e-30 * mean**2  # all that is left of the second moment if the run time is constant
    is_resolved = (mean_error <= _MEAN_ERROR * mean) & (square_error <= _SQUARE_ERROR * second_moment + rounding)
    return Moments(mean, variance), is_resolved


class RunTime:
    """The run-time distribution of designs under one `Mission`. `members` is slots × designs and names kinds."""

    def __init__(self, mission: Mission) -> None:
        self.deadline = mission.deadline

        # Kinds with the same time scale share a distribution, and so do categories with the same run time.
        self._scales, self._scale_of_kind = np.unique(mission.time_scale, return_inverse=True)
        self._shares: dict[Any, float] = {}
        for probability, _, run in mission.profile:
            if probability > 0:
                self._shares[run] = self._shares.get(run, 0.0) + probability
        self._weights = np.array(list(self._shares.values()))

        self._grids: list[tuple[Panels, Chance]] = []

    def _finished(self, t: Array, scales: Any = slice(None)) -> Chance:
        """One version has finished: scales × categories × times."""
        by_category = np.array([reached(run, t / self._scales[scales, None]) for run in self._shares])
        return Chance(*by_category.transpose(1, 2, 0, 3))

    @cached_property
    def _jumps(self) -> Array:
        """The times at which some version's distribution may jump, and the deadline."""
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
        for _ in range(_MOST_HALVINGS):
            clock.check()
            is_rough = _is_rough(panels, self._finished(panels.nodes, scales).bad)
            if not is_rough.any():
                break
            panels = panels.halved(is_rough)
        return panels

    @cached_property
    def _fine(self) -> Panels:
        return self._resolving(np.arange(len(self._scales)))

    def _merged(self, fine: Panels) -> Panels:
        """Each scale brings its own edges, and most are not needed. Panels are joined where no integral changes."""
        fine_areas = _panel_areas(fine, self._finished(fine.nodes).bad)
        allowed = _PANEL_ERROR * fine_areas.sum(axis=1, keepdims=True)

        # A span of fine panels, from one edge's number to another's, is tried as one panel. If that fails it is halved.
        spans = np.array([[0, len(fine.widths)]])
        edges = [fine.edges[[0, -1]]]
        while len(spans):
            clock.check()
            trial = Panels(fine.edges[np.unique(spans)])
            starts = np.searchsorted(fine.edges, trial.edges[:-1])
            running = self._finished(trial.nodes).bad.reshape(len(fine_areas), -1)

            # The nodes may all miss a narrow feature, and show no roughness. So the area must agree, and more closely.
            area_errors = np.abs(_panel_areas(trial, running) - np.add.reduceat(fine_areas, starts, axis=1))
            errors = np.maximum(area_errors * 1e3, trial.roughness(running) * trial.widths)
            panel_fails = (errors > allowed).any(axis=0)

            span_fails = panel_fails[np.searchsorted(starts, spans[:, 0])]
            can_be_halved = spans[:, 1] - spans[:, 0] > 1
            spans = spans[span_fails & can_be_halved]
            middles = spans.sum(axis=1) // 2
            edges.append(fine.edges[middles])
            spans = np.column_stack([spans[:, 0], middles, middles, spans[:, 1]]).reshape(-1, 2)
        return Panels(np.unique(np.concatenate([*edges, self._jumps])))

    def _grid(self, level: int) -> tuple[Panels, Chance]:
        """Each version's distribution on panels that get finer with the level."""
        while len(self._grids) <= level:
            if not self._grids:
                panels = self._merged(self._fine)
            elif len(self._grids) == _COARSE_LEVELS:
                panels = self._fine
            else:
                coarser, _ = self._grids[-1]
                panels = coarser.halved()
            self._grids.append((panels, self._finished(panels.nodes)))
        return self._grids[level]

    def _mixed(self, finished: Chance, m: int) -> Chance:
        """m of the versions along axis 0 have finished, on average over the categories."""
        sides = [np.einsum("c,...ct->...t", self._weights, side) for side in at_least(m, finished)]
        return Chance(*sides)

    def _ended(self, finished: Chance, members: Array, m: int) -> Chance:
        """F and 1 − F of some designs, designs × nodes, from each version's on a grid."""
        return self._mixed(finished.take(self._scale_of_kind[members]), m)

    def _resolved(self, members: Array, m: int) -> Iterator[tuple[Array, Panels, Chance, Moments]]:
        """The designs in groups: their positions, a grid that resolves them, F and 1 − F on it, and their moments."""
        pending = np.arange(members.shape[1])
        for level in range(_COARSE_LEVELS + _FINE_LEVELS):
            panels, finished = self._grid(level)
            unresolved = [pending[:0]]
            for piece in pieces(len(pending), _NUMBERS_AT_ONCE // (finished.good[0].size * m)):
                designs = pending[piece]
                ended = self._ended(finished, members[:, designs], m)
                (mean, variance), is_resolved = _moments_on(panels, ended)
                if level < _COARSE_LEVELS:
                    # A tiny variance may come from far tails, which the merged panels do not resolve.
                    is_resolved &= variance > 1e-4 * mean**2

                moments = Moments(mean[is_resolved], variance[is_resolved])
                yield designs[is_resolved], panels, ended.take(is_resolved), moments
                unresolved.append(designs[~is_resolved])

            pending = np.concatenate(unresolved)
            if not len(pending):
                return
        raise OutOfReach("the run-time distribution is too sharp to integrate. Check its parameters.")

    def moments(self, members: Array, m: int) -> Moments:
        """The mean and variance of the run time, cut at the deadline."""
        result = np.empty((2, members.shape[1]))
        for designs, _, _, moments in self._resolved(members, m):
            result[:, designs] = moments
        return Moments(*result)

    def least_variance(self, fastest: Array, slowest: Array, m: int) -> Array:
        """A lower bound on the variance of any design whose members lie between these, both slots × designs.

        The variance is twice the integral of F(s)·(1 − F(t)) over s < t. F is at least the slowest design's, and
        1 − F at least the fastest's. Both are monotone, so between two nodes each is taken at its lower end.
        """
        panels, finished = self._grid(0)
        gaps = np.diff(panels.nodes)
        bounds = np.empty(fastest.shape[1])
        for piece in pieces(len(bounds), _NUMBERS_AT_ONCE // (finished.good[0].size * m)):
            ended = self._ended(finished, slowest[:, piece], m).good[:, :-1] * gaps
            running = self._ended(finished, fastest[:, piece], m).bad[:, 1:] * gaps
            # Where s and t share a gap, only half of the square has s < t.
            twice_ended_before = 2 * np.cumsum(ended, axis=1) - ended
            bounds[piece] = (twice_ended_before * running).sum(axis=1)
        return bounds

    def uncut(self, members: ArrayLike, m: int, t: ArrayLike) -> Chance:
        """F(t) of (28) and its complement, for one design: m versions have finished by t."""
        t = np.atleast_1d(np.asarray(t, dtype=float))
        scales, slots = np.unique(self._scale_of_kind[np.asarray(members)], return_inverse=True)
        result = np.empty((2, len(t)))
        for part in pieces(len(t), 10 * _NUMBERS_AT_ONCE // (len(slots) * len(self._weights))):
            finished = self._finished(np.maximum(t[part], 0.0), scales)
            result[:, part] = self._mixed(finished.take(slots), m)
        return Chance(*result)

    def cdf(self, members: ArrayLike, m: int, t: ArrayLike) -> Array:
        """F_τ(t) of (29), for one design."""
        return np.where(np.asarray(t) >= self.deadline, 1.0, self.uncut(members, m, t).good)

    def cycle(self, members: ArrayLike, m: int) -> Cycle:
        """One design's run time, as the cycle of a renewal process."""
        panels = self._resolving(np.unique(self._scale_of_kind[np.asarray(members)]))
        # Sharp features show as narrow panels that hold much probability.
        ended = self.uncut(members, m, panels.nodes).good.reshape(-1, ORDER)
        held = ended[:, -1] - ended[:, 0]
        holds_much = held > 0.01
        detail = (panels.widths[holds_much] / held[holds_much]).min(initial=self.deadline)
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
        (runs, survives), is_done = self._long_mission_limit(moments, run, t)

        def keep(designs: Any, figures: Renewals) -> None:
            runs[designs] = figures.runs
            survives.good[designs] = figures.survives.good
            survives.bad[designs] = figures.survives.bad
            is_done[designs] = True

        pending = np.flatnonzero(~is_done)
        if len(pending):
            for positions, panels, ended, _ in self._resolved(members[:, pending], m):
                designs = pending[positions]
                have_forgotten, figures = long_missions(panels, ended, run.take(designs), t)
                keep(designs[have_forgotten], figures)

        for design in np.flatnonzero(~is_done):
            clock.check()
            keep(design, renewals(self.cycle(members[:, design], m), run.take(design), t))
        return Renewals(runs, survives)

    def _long_mission_limit(self, moments: Moments, run: Chance, t: float) -> tuple[Renewals, Array]:
        """The figures of (38) with their second-order terms, and for which designs they are accurate."""
        mean, variance = moments
        with np.errstate(divide="ignore", invalid="ignore"):
            spread = 1 + variance / mean**2
            runs_without_failures = t / mean + spread / 2 - 1
            hazard = run.hazard()
            correction = 1 - hazard * (spread - 1) / 2
            mission_hazard = np.where(hazard > 0, hazard * runs_without_failures * correction, 0.0)
            survives = Chance.of_hazard(mission_hazard)
            runs = np.where(run.bad > 0, survives.bad / run.bad, runs_without_failures)

            # The count is off by at most `spread` runs. Where survival is the small side, each moves it by `hazard`.
            error_per_run = np.maximum(mean / t, np.where(mission_hazard > 0.5, hazard, 0.0))
            is_accurate = error_per_run * spread < _LIMIT_ERROR

            # Chernoff's bound for any run time with this mean may put the reliability below the smallest float.
            odds = np.minimum(run.bad / run.good, 1e200)
            decay_per_deadline = np.log1p(odds * self.deadline / mean)
            is_hopeless = decay_per_deadline * (t / self.deadline - 1) > _LOG_UNDERFLOW

        survives.good[is_hopeless] = 0.0
        survives.bad[is_hopeless] = 1.0
        runs[is_hopeless] = 1 / run.bad[is_hopeless]
        return Renewals(runs, survives), is_accurate | is_hopeless
