"""Every model as a few channels, in each of which a version is simply up or down.

The failure figures of the vote, of a run category, and of one instant are all P(at least j versions are down) in some
channel. Over a stretch of time the geometric means of a version's two probabilities serve: a product of geometric
means never exceeds the mean of the products, so that channel bounds the downtime from below.
"""

from __future__ import annotations

from collections.abc import Collection
from functools import partial

import numpy as np

from ...evaluators.availability import system_curve
from ...evaluators.base import CERTAIN, Array, Chance
from ...problems.batch import Batch
from ...problems.builtin.availability import voter
from ...problems.problem import Problem

_INSTANTS = 7
_STRETCHES = 10
_CATEGORIES = 16

VOTED = ("reliability", "deadline_reliability", "initial_unacceptable_probability", "final_unacceptable_probability")
RUNS = ("run_failure_probability", "mttf", "mission_reliability")
LATE = ("timing_failure_probability", "mean_time_to_timing_failure")
AVERAGED = ("mean_availability", "downtime")


class Channels:
    """`states` is rows × maintenance levels × channels. Each group of channels has a name, a place and weights."""

    def __init__(self, problem: Problem, metrics: Collection[str]) -> None:
        part = problem._parts[0]
        self._shape = len(part.module.versions), len(part.space.levels)
        self.states = Chance(*np.zeros((2, *self._shape, 0)))
        self.groups: dict[str, tuple[slice, Array]] = {}
        wanted = set(metrics)
        if wanted & set(VOTED):
            self._add("vote", part.versions.take((slice(None), None, None)))
        if "independent_unreliability" in wanted:
            self._add("rates", part.record.rates.take((slice(None), None, None)))
        for name, users in (("runs", RUNS), ("late", LATE)):
            if wanted & set(users):
                right, wrong, late = part.mission.versions
                state = Chance(right, wrong + late) if name == "runs" else Chance(right + wrong, late)
                worst = np.argsort(-part.mission.weights * state.bad.mean(axis=0) ** 2, kind="stable")[:_CATEGORIES]
                self._add(name, state.take((slice(None), None, worst)), part.mission.weights[worst])
        if wanted & {"min_availability", "final_availability", *AVERAGED}:
            self._add_times(problem, wanted)

    def _add(self, name: str, state: Chance, weights: Array | None = None) -> None:
        first, count = self.states.good.shape[2], state.good.shape[2]
        self.groups[name] = slice(first, first + count), np.ones(count) if weights is None else weights
        added = (np.broadcast_to(side, (*self._shape, count)) for side in state)
        self.states = Chance(*(np.concatenate(sides, axis=2) for sides in zip(self.states, added, strict=True)))

    def _add_times(self, problem: Problem, wanted: set[str]) -> None:
        """A sample of designs shows which instants and stretches matter. Any choice of them is sound."""
        part, curves = problem._parts[0], problem._model.shared.curves
        rows, levels = np.meshgrid(np.arange(self._shape[0]), part.space.levels, indexing="ij")
        numbers = part.curve_numbers(rows, levels)
        level = curves.smooth_level(numbers.ravel()) if wanted & set(AVERAGED) else 0
        states = curves.at(numbers, level)
        sample = Batch(problem._model, [part], part.space.sample(160, np.random.default_rng(0)), whole=False)
        software = voter(sample)._replace(hardware=CERTAIN)
        down = system_curve(partial(curves.at, level=level), [software], np.arange(len(sample))).bad + 1e-300
        if "final_availability" in wanted:
            self._add("final", states.take((..., [-1])))
        if "min_availability" in wanted:
            peaks = np.sort(down.argmax(axis=1))[np.linspace(4, len(down) - 5, _INSTANTS).astype(int)]
            self._add("instants", states.take((..., np.unique(peaks))))
        if wanted & set(AVERAGED):
            weights = curves.panels(level).weights / curves.horizon
            shares = down[:, :-1] * weights / (down[:, :-1] @ weights)[:, None]
            # What a stretch loses grows with its share of the downtime, and with the square of the change within it.
            effort = np.cumsum((shares * np.diff(np.log(down), axis=1) ** 2).mean(axis=0) ** (1 / 3) + 1e-12)
            starts = np.unique(np.searchsorted(effort, np.arange(_STRETCHES) / _STRETCHES * effort[-1]))
            lengths = np.add.reduceat(weights, starts)
            with np.errstate(divide="ignore"):
                logs = np.log(np.array(states)[..., :-1]) * weights
            self._add("stretches", Chance(*np.exp(np.add.reduceat(logs, starts, axis=-1) / lengths)), lengths)


def with_one_more(pmf: Array, state: Chance) -> Array:
    """The pmf of the number down (along axis 0) after one more version. Its last term stands for 'or more'."""
    moved = pmf * state.bad
    result = pmf * state.good
    result[1:] += moved[:-1]
    result[-1] += moved[-1]
    return result
