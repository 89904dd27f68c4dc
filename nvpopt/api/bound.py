"""Bounds for metrics of your own. Each becomes the same declaration that a built-in model makes."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

import numpy as np

from ..evaluators.base import Array, Chance
from ..models.registry import problem_of
from ..problems.metrics import bound as bounds
from ..problems.metrics.metric import Metric
from ..problems.system import Subsystem
from ..study.errors import InputError
from ..study.limits import MEMBERS
from .batch import Batch
from .face import Face, face_on


class Outlook:
    """What is known of every way to finish some unfinished designs. All will have `n` versions and the vote `m`."""

    def __init__(self, outlook: bounds.Outlook, channels: bounds.CasesOf) -> None:
        self._outlook, self._channels, self.n, self.m = outlook, channels, outlook.n, outlook.m

    def tail(self, bad: int) -> Array:
        """Designs × channels: a lower bound on the chance that at least so many of the n versions are bad."""
        if not 0 <= bad <= self.n:
            raise ValueError(f"tail takes from 0 to n, and not {bad}")
        return self._outlook.tail(self._channels, bad)

    def chosen(self, function: Callable[[Batch], Array]) -> Array:
        """A function of the versions and units chosen so far, which come from the first rows of their tables."""
        return self._outlook.of_chosen(_OfChosen(function))


class Bound(Face[Callable[[Metric], bounds.Bound]]):
    """Tells a proof how good a metric can get, so that it need not score every design. A wrong one makes a false proof.

    `floor` takes an `Outlook` and gives the best that each unfinished design can reach: for a probability, the least
    chance of the bad outcome. `channels` takes a `Batch`, for its columns, and gives a `Chance` of rows × channels, or
    of rows × allowed maintenance factors × channels.
    """

    def __init__(self, floor: Callable[[Outlook], Any], channels: Callable[[Batch], Chance] | None = None) -> None:
        self._core = partial(_by_channels, floor, channels)

    @classmethod
    def sum_of(cls, *columns: str) -> Bound:
        """The metric is the sum of these columns, such as `hardware.power`, over the versions and units in use."""
        if not columns or not all(re.fullmatch(r"(versions|hardware)\..+", column) for column in columns):
            raise InputError("Bound.sum_of takes columns, such as 'versions.weight' and 'hardware.weight'.")
        return face_on(cls, partial(_by_sum, columns))

    @classmethod
    def monotone(cls, more_is: Literal["better", "worse"]) -> Bound:
        """With the vote held, a further version or unit never harms the metric, or never helps it.

        If more is better, so is more maintenance.
        """
        if more_is not in ("better", "worse"):
            raise InputError("Bound.monotone takes 'better' or 'worse'.")
        return face_on(cls, partial(_by_monotony, more_is == "better"))


@dataclass(frozen=True)
class _OfChosen:
    function: Callable[[Batch], Array]

    def __call__(self, branches: bounds.Unfinished) -> Array:
        return np.asarray(self.function(face_on(Batch, branches.batch)))


def _channels(function: Callable[[Batch], Chance], subsystem: Subsystem) -> bounds.Cases:
    problem = problem_of(subsystem.system.study)
    batch = problem.metrics.batch(
        subsystem.space.sample(1, np.random.default_rng(0)), module=subsystem.system.subsystems.index(subsystem)
    )
    sides, rows = np.array(function(face_on(Batch, batch)), dtype=float), len(subsystem.module.versions)
    if sides.shape[:2] != (2, rows) or not ((sides >= 0) & (sides <= 1)).all():
        raise ValueError("channels must give a Chance of probabilities, with an entry for each row of the versions")
    return bounds.Cases(Chance(*(sides if sides.ndim == 4 else sides.reshape(2, rows, 1, -1))), tails="all")


def _by_channels(
    floor: Callable[[Outlook], Any], channels: Callable[[Batch], Chance] | None, _: Metric
) -> bounds.Bound:
    own: Any = channels and partial(_channels, channels)
    return bounds.Bound(in_module=lambda outlook: floor(Outlook(outlook, own)), cases=(own,) if own else ())


def _by_sum(columns: Sequence[str], metric: Metric) -> bounds.Bound:
    if metric.probability:
        raise InputError(f"metric '{metric.name}': a probability is no sum over rows. Give it another bound.")

    def prices(subsystem: Subsystem) -> bounds.Prices:
        sums = {
            "versions": np.zeros(len(subsystem.module.versions)),
            "hardware": np.zeros(len(subsystem.module.hardware)),
        }
        for table, _, column in (path.partition(".") for path in columns):
            if not ((values := subsystem.column(table, column)) >= 0).all():
                raise InputError(f"{metric.name} is the sum of {table}.{column}, so each row needs 0 or more there.")
            sums[table] += values
        return bounds.Prices(sums["versions"], 0 * sums["versions"], sums["hardware"])

    return bounds.Bound(prices)


def _by_monotony(more_is_better: bool, metric: Metric) -> bounds.Bound:
    def best(branches: bounds.Unfinished) -> Array:
        """The value of what is chosen so far or, if more is better, of that with all that is still open."""
        batch, space = replace(branches.batch, designs=branches.batch.designs.copy()), branches.batch.subsystem.space
        counts, levels, units, _ = batch.columns
        if more_is_better:
            added = np.minimum(space.software.high, branches.free_slots[:, None])[:, branches.open_row :]
            counts[:, branches.open_row :], levels[:, branches.open_row :] = added, space.levels[-1] * (added > 0)
            units[:, branches.open_unit_row :] = space.hardware.high[branches.open_unit_row :]
        found = np.full(len(batch), np.nan)
        if len(rows := np.flatnonzero((counts.sum(axis=1) >= branches.m) & (counts.sum(axis=1) <= MEMBERS))):
            value = batch.take(rows).value(metric.name)
            found[rows] = value.bad if isinstance(value, Chance) else value
        unknown = 0.0 if metric.probability else -np.inf if metric.better == "lower" else np.inf
        return np.where(np.isnan(found), unknown, found)

    return bounds.Bound(in_module=lambda outlook: outlook.of_chosen(best))
