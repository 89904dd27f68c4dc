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
from ..problems.metrics import batch as inner
from ..problems.metrics import bound as bounds
from ..problems.metrics.metric import Metric
from ..problems.system import Subsystem
from ..study.errors import InputError
from ..study.limits import MEMBERS
from .batch import Batch
from .face import Face, face_on


class Outlook:
    """What a `Bound` knows of every way to finish some unfinished designs.

    All of them will have `n` versions and the vote `m`.

    Examples
    --------
    >>> import nvpopt
    >>> def copies(batch):
    ...     return batch.versions.sum(axis=1)
    >>> at_least_those_chosen = nvpopt.Bound(lambda outlook: outlook.chosen(copies))
    >>> nvpopt.register(copies, nvpopt.Metric("copies", "n", bound=at_least_those_chosen))
    >>> nvpopt.check_bound(nvpopt.Study(versions=[{"name": name} for name in "abc"]), "copies")
    """

    def __init__(self, outlook: bounds.Outlook, cases: bounds.CasesOf | None = None) -> None:
        self._outlook = outlook
        self._cases = cases
        self.n = outlook.n
        self.m = outlook.m

    def tail(self, bad: int) -> Array:
        """Designs × channels: a lower bound on the chance that at least so many of the n versions are bad."""
        if not 0 <= bad <= self.n:
            raise ValueError(f"tail takes from 0 to n, and not {bad}")
        if self._cases is None:
            raise ValueError("tail needs a Bound with channels")
        return self._outlook.tail(self._cases, bad)

    def chosen(self, function: Callable[[Batch], Array]) -> Array:
        """A function of the versions and units chosen so far, which come from the first rows of their tables."""
        return self._outlook.of_chosen(_OfChosen(function))


class Bound(Face[Callable[[Metric, bool], bounds.Bound]]):
    """Tells a proof how good a metric can get, so that it need not score every design. A wrong one makes a false proof.

    Parameters
    ----------
    floor
        Takes an `Outlook`, and gives the best value that each unfinished design can still reach: for a probability,
        the least chance of the bad outcome.
    channels
        Takes a `Batch`, for its columns, and gives each version's `Chance` in some situations in which versions fail
        independently. Its shape is rows × channels, or rows × allowed maintenance factors × channels.

    Examples
    --------
    >>> import nvpopt
    >>> def mass(batch):
    ...     return batch.versions @ batch.column("versions.kg")
    >>> nvpopt.register(mass, nvpopt.Metric("mass", "in kg", bound=nvpopt.Bound.sum_of("versions.kg")))
    >>> study = nvpopt.Study(versions=[{"name": "a", "kg": 3}, {"name": "b", "kg": 2}], minimize="mass")
    >>> nvpopt.solve(study, solver="exact").best.metrics["mass"]
    2.0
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

    def __call__(self, chosen: bounds.Unfinished) -> Array:
        return np.asarray(self.function(face_on(Batch, chosen.batch)))


def _cases(channels: Callable[[Batch], Chance], subsystem: Subsystem) -> bounds.Cases:
    """`channels` wants a batch only for its columns, so any one design will do."""
    any_design = subsystem.space.sample(1, np.random.default_rng(0))
    module = subsystem.system.subsystems.index(subsystem)
    batch = problem_of(subsystem.system.study).metrics.batch(any_design, module=module)
    sides = np.array(channels(face_on(Batch, batch)), dtype=float)

    rows = len(subsystem.module.versions)
    if sides.shape[:2] != (2, rows) or not np.all((sides >= 0) & (sides <= 1)):
        raise ValueError("channels must give a Chance of probabilities, with an entry for each row of the versions")
    has_maintenance_axis = sides.ndim == 4
    if not has_maintenance_axis:
        sides = sides.reshape(2, rows, 1, -1)
    return bounds.Cases(Chance(*sides), tails="all")


def _by_channels(
    floor: Callable[[Outlook], Any], channels: Callable[[Batch], Chance] | None, metric: Metric, whole: bool
) -> bounds.Bound:
    cases = () if channels is None else (partial(_cases, channels),)

    def in_module(outlook: bounds.Outlook) -> Any:
        return floor(Outlook(outlook, *cases))

    return bounds.Bound(in_module=in_module, cases=cases, sees_module_alone=True)


def _by_sum(paths: Sequence[str], metric: Metric, whole: bool) -> bounds.Bound:
    if metric.probability:
        raise InputError(f"metric '{metric.name}': a probability is no sum over rows. Give it another bound.")

    def prices(subsystem: Subsystem) -> bounds.Prices:
        module = subsystem.module
        of_table = {"versions": np.zeros(len(module.versions)), "hardware": np.zeros(len(module.hardware))}
        for path in paths:
            table, _, column = path.partition(".")
            values = subsystem.column(table, column)
            if not np.all(values >= 0):
                raise InputError(f"{metric.name} is the sum of {path}, so each row needs 0 or more there.")
            of_table[table] += values
        return bounds.Prices(of_table["versions"], np.zeros(len(module.versions)), of_table["hardware"])

    return bounds.Bound(prices)


def _by_monotony(more_is_better: bool, metric: Metric, whole: bool) -> bounds.Bound:
    """`whole` says whether the metric is asked of the system, or of one module."""
    if metric.probability:
        best_conceivable = 0.0
    else:
        best_conceivable = -np.inf if metric.better == "lower" else np.inf

    def best_value(chosen: bounds.Unfinished) -> Array:
        """The value of what is chosen so far or, if more is better, of that with all that is still open."""
        # A metric of the whole system must see all of it, such as a backup that a structure puts beside the module.
        batch = replace(chosen.batch, designs=chosen.batch.designs.copy(), whole=whole)
        if more_is_better:
            _add_all_open_rows(batch, chosen)

        version_counts = batch.columns.versions.sum(axis=1)
        can_be_scored = np.flatnonzero((version_counts >= chosen.m) & (version_counts <= MEMBERS))
        values = np.full(len(batch), np.nan)
        if len(can_be_scored):
            value = batch.take(can_be_scored).value(metric.name)
            values[can_be_scored] = value.bad if isinstance(value, Chance) else value
        return np.where(np.isnan(values), best_conceivable, values)

    return bounds.Bound(in_module=lambda outlook: outlook.of_chosen(best_value))


def _add_all_open_rows(batch: inner.Batch, chosen: bounds.Unfinished) -> None:
    """Each open row gives as many copies as a completion could take of it, at the best maintenance."""
    space, columns = batch.subsystem.space, batch.columns
    open_rows, open_unit_rows = slice(chosen.open_row, None), slice(chosen.open_unit_row, None)
    copies = np.minimum(space.software.high[open_rows], chosen.free_slots[:, None])
    columns.versions[:, open_rows] = copies
    columns.maintenance[:, open_rows] = space.levels[-1] * (copies > 0)
    columns.hardware[:, open_unit_rows] = space.hardware.high[open_unit_rows]
