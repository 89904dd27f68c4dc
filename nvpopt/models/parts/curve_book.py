"""The availability curves of a system's parts, and the time grids on which they are read."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...evaluators.availability import Curves, Rates, Tested, geometric_rates
from ...evaluators.base import Array, Chance, OutOfReach, distinct_rows
from ...evaluators.proof_tests import ProofTest, distinct_intervals, edges_around, times_of_tests
from ...problems.metrics.batch import Batch
from ...problems.system import Subsystem, System, built_once
from ...study import limits
from ...study.schema.spec import Fixed, Version

LookUp = Callable[[Array], Chance]
"""Gives the curves with these numbers, with the times along a new last axis."""
_RATES = ("hazard_rate", "hazard_factor", "repair_rate", "repair_factor", "faults", "hidden_rate", "test_interval")
_KEPT_NODES = 300_000


def has_revealed(row: Version | Fixed) -> bool:
    """It fails in a way that shows at once, and its repair is stated, if only as a rate of 0."""
    return bool(row.hazard_rate) and row.repair_rate is not None


def has_outages(row: Version | Fixed) -> bool:
    return has_revealed(row) or bool(row.hidden_rate)


@built_once
def has_tests(system: System) -> bool:
    """Some part has hidden failures."""
    return any(
        row.hidden_rate
        for table in (system.fixed.table, *(module.versions for module in system.modules))
        for row in table.rows
    )


def repair_effort(row: Version | Fixed, maintenance: int) -> int:
    """On a row with a test interval, maintenance makes tests more frequent and repairs no faster."""
    return 1 if row.test_interval else maintenance


def _rates(row: Version | Fixed, maintenance: int) -> Rates:
    hazard, repair = (row.hazard_rate or 0.0, row.repair_rate or 0.0) if has_revealed(row) else (0.0, 0.0)
    if row.faults is None:
        return np.array(hazard), np.array(repair * repair_effort(row, maintenance))
    return geometric_rates(
        hazard, row.hazard_factor, repair, row.repair_factor, row.faults, repair_effort(row, maintenance)
    )


class CurveBook:
    """The curves of a system's parts. Each is added when first asked for, and like parts share one."""

    def __init__(self, system: System) -> None:
        rows = [(row, max(module.choose.maintenance)) for module in system.modules for row in module.versions.rows]
        rows += [(row, 1) for row in system.fixed.table.rows]
        fastest = max(max(np.max(_rates(row, k), initial=0.0), row.hidden_rate or 0.0) for row, k in rows)
        self.curves = Curves([(np.array([fastest]), np.array([fastest]))], system.spec.horizon or 0.0)
        self.fastest = float(fastest)
        self._after_tests = {
            rate or 0.0 for row, _ in rows if row.hidden_rate for rate in (row.hidden_rate, row.repair_rate)
        }
        self._numbers: dict[tuple[Any, ...], int] = {}
        self._around: dict[tuple[float, ...], Curves] = {}
        if system.spec.horizon and (
            revealed := [_rates(row, 1) for row in system.fixed.table.rows if has_revealed(row)]
        ):
            own = self.curves.with_edges(np.zeros(0))
            own.versions = list(revealed)  # even the first grid resolves the fixed parts
            self.curves = self.curves.with_edges(own.panels(own.smooth_level(np.arange(len(revealed)))).edges)

    def number(self, row: Version | Fixed, maintenance: int) -> int:
        if (key := (maintenance, *(getattr(row, name) for name in _RATES))) not in self._numbers:
            version: Rates | Tested = _rates(row, maintenance)
            if row.hidden_rate and row.test_interval:
                if self.curves.horizon * maintenance / row.test_interval > limits.TESTS:
                    raise OutOfReach(f"{row.name} would be tested over {limits.TESTS:,} times. Lower its maintenance.")
                version = Tested(
                    _rates(row, maintenance),
                    ProofTest(row.hidden_rate, row.test_interval / maintenance, row.repair_rate),
                )
            self._numbers[key] = len(self.curves.versions)
            self.curves.versions.append(version)
        return self._numbers[key]

    def interval(self, number: int) -> float:
        """0 for a curve with no tests."""
        return version.test.interval if isinstance(version := self.curves.versions[number], Tested) else 0.0

    def tests(self, numbers: Array) -> Array:
        return times_of_tests(
            distinct_intervals(filter(None, map(self.interval, numbers.tolist()))), self.curves.horizon
        )

    def around_tests(self, numbers: Array) -> Curves:
        """The curves on a grid that follows the tests of these. The grids that were used last are kept."""
        if not (key := distinct_intervals(filter(None, map(self.interval, numbers.tolist())))):
            return self.curves
        if key not in self._around:
            edges = edges_around(self.tests(numbers), self._after_tests, self.curves.horizon)
            self._around[key] = self.curves.with_edges(edges)
        self._around[key] = self._around.pop(key)
        while len(self._around) > 1 and sum(len(each.panels(0).nodes) for each in self._around.values()) > _KEPT_NODES:
            del self._around[next(iter(self._around))]
        return self._around[key]


@built_once
def curve_book(system: System) -> CurveBook:
    return CurveBook(system)


def curves_in(system: System) -> Curves:
    return curve_book(system).curves


def curve_numbers(subsystem: Subsystem, rows: Array, maintenance: Array) -> Array:
    """The number in `curves_in` of each row's curve under that maintenance."""
    width = len(subsystem.module.versions)
    known = subsystem.memo.get("curve numbers", np.zeros((0, width), dtype=np.int32))
    if (more := int(maintenance.max(initial=0)) + 1 - len(known)) > 0:
        known = subsystem.memo["curve numbers"] = np.vstack([known, np.zeros((more, width), dtype=np.int32)])
    numbers = known[maintenance, rows]
    if numbers.all():
        return numbers
    for code in np.unique((maintenance.astype(np.int64) * width + rows)[numbers == 0]).tolist():
        level, row = divmod(code, width)
        known[level, row] = curve_book(subsystem.system).number(subsystem.module.versions.rows[row], level)
    return known[maintenance, rows]


@built_once
def fixed_numbers(system: System) -> Array:
    return np.array([curve_book(system).number(row, 1) for row in system.fixed.table.rows], dtype=int)


def fixed_up(system: System, look_up: LookUp) -> Chance:
    """Parts × times."""
    # Curve 0 stands in where there are no parts, so that the number of times is known.
    curves = look_up(np.append(fixed_numbers(system), fixed_numbers(system)[:1] if len(system.fixed) else 0))
    return curves.take(slice(-1)).both(system.fixed.there.take((..., None)))


class Grid(NamedTuple):
    """The times at which curves are read."""

    curves: Curves
    level: int

    def look_up(self, numbers: Array) -> Chance:
        return self.curves.at(numbers, self.level)

    def hazards(self, numbers: Array) -> Array:
        return self.curves.hazards(numbers, self.level)

    @property
    def shares(self) -> Array:
        """Each time's share of the horizon. The last is the horizon itself, which has none."""
        return np.append(self.curves.panels(self.level).weights / self.curves.horizon, 0.0)


def first_grid(system: System) -> Grid:
    """The coarsest. It takes no notice of proof tests, so then it serves for instants and not for means."""
    return Grid(curves_in(system), 0)


def at_times(system: System, times: Array) -> LookUp:
    return partial(curves_in(system).sampled, times=times)


def smooth_grid(system: System, numbers: list[Array]) -> Grid:
    """The first grid that resolves these curves, and those of the fixed parts."""
    every = np.unique(np.concatenate([fixed_numbers(system), *map(np.ravel, numbers)]))
    curves = curve_book(system).around_tests(every)
    return Grid(curves, curves.smooth_level(every))


def numbers_in(batch: Batch) -> Array:
    """Designs × slots: the curve of each version of one module. An empty slot repeats the last."""
    members = np.maximum.accumulate(batch.members, axis=0).T
    return curve_numbers(batch.subsystem, members, np.take_along_axis(batch.columns.maintenance, members, 1))


def grid_for(batches: list[Batch]) -> Grid:
    return smooth_grid(batches[0].system, [*map(numbers_in, batches)])


def by_grid(batch: Batch) -> Iterator[tuple[Array, Curves]]:
    """The designs in groups that have the same proof tests. So a design's grid follows its own tests, and no others."""
    book, system = curve_book(batch.system), batch.system
    if not has_tests(system):
        yield np.arange(len(batch)), book.curves
        return
    numbers = np.hstack([np.tile(fixed_numbers(system), (len(batch), 1)), *map(numbers_in, batch.modules)])
    intervals, kinds = np.unique([book.interval(number) for number in range(numbers.max() + 1)], return_inverse=True)
    used = np.zeros((len(batch), len(intervals)), dtype=np.int8)
    np.put_along_axis(used, kinds[numbers], 1, 1)
    first, shared = distinct_rows(used)
    groups: dict[tuple[float, ...], list[int]] = {}
    for group, row in enumerate(first.tolist()):
        groups.setdefault(distinct_intervals(filter(None, intervals[used[row] > 0].tolist())), []).append(group)
    for own in groups.values():
        yield np.flatnonzero(np.isin(shared, own)), book.around_tests(numbers[first[own[0]]])
