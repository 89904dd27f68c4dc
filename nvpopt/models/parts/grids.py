"""The times at which the parts' curves are read."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ...evaluators.availability import Curves
from ...evaluators.base import Array, Chance, distinct_rows
from ...problems.metrics.batch import Batch
from ...problems.system import System
from .curve_book import curve_book, fixed_numbers, has_tests, numbers_in

LookUp = Callable[[Array], Chance]
"""Gives the curves with these numbers, with the times along a new last axis."""


class Grid(NamedTuple):
    """The nodes of a quadrature over the horizon, and then the horizon itself. Each level halves the panels."""

    curves: Curves
    level: int

    def look_up(self, numbers: Array) -> Chance:
        return self.curves.at(numbers, self.level)

    def hazards(self, numbers: Array) -> Array:
        return self.curves.hazards(numbers, self.level)

    @property
    def shares(self) -> Array:
        """Each time's share of the horizon. The last, being no node, has none."""
        return np.append(self.curves.panels(self.level).weights / self.curves.horizon, 0.0)


def first_grid(system: System) -> Grid:
    """The coarsest grid. It takes no notice of tests, so its values for a tested part are wrong: use `at_times`."""
    return Grid(curve_book(system).curves, 0)


def at_times(system: System, times: Array) -> LookUp:
    """The curves at any times. Nothing is kept."""
    return partial(curve_book(system).curves.sampled, times=times)


def smooth_grid(system: System, numbers: list[Array]) -> Grid:
    """The first grid that resolves these curves, and those of the fixed parts."""
    wanted = np.unique(np.concatenate([fixed_numbers(system), *map(np.ravel, numbers)]))
    curves = curve_book(system).around_tests(wanted)
    return Grid(curves, curves.smooth_level(wanted))


def grid_for(batches: list[Batch]) -> Grid:
    """The first grid that resolves the curves of all parts in these batches, each of which is of one module."""
    return smooth_grid(batches[0].system, [numbers_in(batch) for batch in batches])


def by_grid(batch: Batch) -> Iterator[tuple[Array, Curves]]:
    """The positions of the designs that have the same tests, and curves on a grid that follows those tests.

    So a design's figures do not depend on which other designs share its batch.
    """
    book = curve_book(batch.system)
    if not has_tests(batch.system):
        yield np.arange(len(batch)), book.curves
        return

    fixed = np.tile(fixed_numbers(batch.system), (len(batch), 1))
    numbers = np.hstack([fixed, *map(numbers_in, batch.modules)])  # designs × parts

    # Many curves have the same schedule of tests. Designs are first sorted by the schedules that they have.
    schedules: dict[tuple[float, ...], int] = {}
    schedule_of = np.array([schedules.setdefault(intervals, len(schedules)) for intervals in book.test_intervals])
    has_schedule = np.zeros((len(batch), len(schedules)), dtype=np.int8)
    np.put_along_axis(has_schedule, schedule_of[numbers], 1, 1)
    examples, sort_of = distinct_rows(has_schedule)

    # Different schedules can still give the same times: a yearly test adds none to a monthly one.
    sorts_by_intervals: dict[tuple[float, ...], list[int]] = {}
    for sort, example in enumerate(examples.tolist()):
        sorts_by_intervals.setdefault(book.intervals_of(numbers[example].tolist()), []).append(sort)
    for sorts in sorts_by_intervals.values():
        yield np.flatnonzero(np.isin(sort_of, sorts)), book.around_tests(numbers[examples[sorts[0]]])
