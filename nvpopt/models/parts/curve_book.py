"""The availability curves of a system's parts. Each is computed once, has a number, and is looked up by that."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain

import numpy as np

from ...evaluators.availability import Compound, Curves, Rates
from ...evaluators.base import TOLERANCE, Array, OutOfReach
from ...evaluators.proof_tests import distinct_intervals, edges_around, times_of_tests
from ...problems.metrics.batch import Batch
from ...problems.system import Subsystem, System, built_once
from ...study import limits
from .kind import Row, Table
from .law import Alternating, Law
from .table import fixed_parts_of, versions_of

_KEPT_NODES = 300_000
"""Grids that follow tests are dropped, the oldest first, once they have so many times together."""
_NEVER_FAILS: Rates = np.array(0.0), np.array(0.0)
_NOT_NUMBERED = 0
"""No part has curve 0, which only sets the time scale of the first grid."""


def _joined(laws: tuple[Law, ...]) -> Rates | Compound:
    """The laws of one part, as `Curves` takes them. It computes one alternating law of all parts together."""
    rates, others = _NEVER_FAILS, laws
    if laws and isinstance(laws[0], Alternating):
        rates, others = laws[0].rates(), laws[1:]
    return Compound(rates, others) if others else rates


class CurveBook:
    """Each curve is added when first asked for, and parts with the same laws share one."""

    def __init__(self, system: System) -> None:
        fixed = fixed_parts_of(system)
        fixed_laws = {law: None for row in fixed.rows for law in fixed.laws(row)}
        laws = set(fixed_laws)
        for subsystem in system.subsystems:
            versions = versions_of(subsystem)
            most_maintenance = max(subsystem.module.choose.maintenance)
            laws.update(law for row in versions.rows for law in versions.laws(row, most_maintenance))

        self.fastest_rate = max((law.fastest_rate() for law in laws), default=0.0)
        horizon = system.spec.horizon or 0.0
        rough_starts = {law: law.rates_of_rough_start(horizon) for law in laws if horizon}
        first_rate = max([self.fastest_rate, *chain(*rough_starts.values())])
        time_scale = np.array([first_rate]), np.array([first_rate])
        self.curves = Curves([time_scale], horizon)
        """On the first grid, which takes no notice of tests."""
        if horizon:
            self._resolve([law.rates() for law in fixed_laws if isinstance(law, Alternating)])

        self._rates_after_tests = {rate for law in laws for rate in law.rates_after_tests()}
        self._rates_after_tests.update(*(rates for law, rates in rough_starts.items() if law.test_intervals()))
        self._numbers: dict[tuple[Law, ...], int] = {}
        self.test_intervals: list[tuple[float, ...]] = [()]
        """For each curve."""
        self._grids: dict[tuple[float, ...], Curves] = {}

    def _resolve(self, fixed_rates: list[Rates]) -> None:
        """Refine the first grid until it resolves these curves of fixed parts.

        All designs share those. Since no grid gets them wrong, the bounds need no margin on them.
        """
        if not fixed_rates:
            return
        trial = self.curves.with_edges(np.zeros(0))
        trial.versions = list(fixed_rates)
        level = trial.smooth_level(np.arange(len(fixed_rates)))
        self.curves = self.curves.with_edges(trial.panels(level).edges)

    def number(self, table: Table, row: Row, maintenance: int) -> int:
        """That of a row's curve."""
        laws = table.laws(row, maintenance)
        if laws not in self._numbers:
            intervals = tuple(interval for law in laws for interval in law.test_intervals())
            if intervals and self.curves.horizon / min(intervals) > limits.TESTS * (1 + TOLERANCE):
                raise OutOfReach(f"{row.name} would be tested over {limits.TESTS:,} times. Lower its maintenance.")
            self._numbers[laws] = len(self.curves.versions)
            self.curves.versions.append(_joined(laws))
            self.test_intervals.append(intervals)
        return self._numbers[laws]

    def intervals_of(self, numbers: Iterable[int]) -> tuple[float, ...]:
        """The test intervals of these curves, without those whose tests all fall on another's."""
        return distinct_intervals(interval for number in numbers for interval in self.test_intervals[number])

    def test_times(self, numbers: Array) -> Array:
        return times_of_tests(self.intervals_of(numbers.tolist()), self.curves.horizon)

    def around_tests(self, numbers: Array) -> Curves:
        """All curves, on a grid that follows the tests of these."""
        intervals = self.intervals_of(numbers.tolist())
        if not intervals:
            return self.curves
        curves = self._grids.pop(intervals, None)
        if curves is None:
            edges = edges_around(self.test_times(numbers), self._rates_after_tests, self.curves.horizon)
            curves = self.curves.with_edges(edges)
        # A dict keeps its order, so the grid that was used longest ago is now the first.
        self._grids[intervals] = curves
        while len(self._grids) > 1 and self._nodes_kept() > _KEPT_NODES:
            del self._grids[next(iter(self._grids))]
        return curves

    def _nodes_kept(self) -> int:
        return sum(len(curves.panels(0).nodes) for curves in self._grids.values())


@built_once
def curve_book(system: System) -> CurveBook:
    return CurveBook(system)


@built_once
def has_tests(system: System) -> bool:
    """Whether some part is tested, which makes its curve a sawtooth."""
    tables = [fixed_parts_of(system), *map(versions_of, system.subsystems)]
    return any(law.test_intervals() for table in tables for row in table.rows for law in table.laws(row))


def fixed_are_resolved(system: System) -> bool:
    """Whether the first grid integrates the curves of all fixed parts to rounding."""
    fixed = fixed_parts_of(system)
    return all(isinstance(law, Alternating) for row in fixed.rows for law in fixed.laws(row))


def curve_numbers(subsystem: Subsystem, rows: Array, maintenance: Array) -> Array:
    """The number of the curve of each of these versions under that maintenance. All three have one shape."""
    row_count = len(subsystem.module.versions)
    known = subsystem.memo.get("curve numbers", np.zeros((0, row_count), dtype=np.int32))  # maintenance × rows
    new_levels = int(maintenance.max(initial=0)) + 1 - len(known)
    if new_levels > 0:
        known = np.vstack([known, np.full((new_levels, row_count), _NOT_NUMBERED, dtype=np.int32)])
        subsystem.memo["curve numbers"] = known

    numbers = known[maintenance, rows]
    if numbers.all():
        return numbers

    book = curve_book(subsystem.system)
    versions = versions_of(subsystem)
    places = maintenance.astype(np.int64) * row_count + rows
    for place in np.unique(places[numbers == _NOT_NUMBERED]).tolist():
        level, row = divmod(place, row_count)
        known[level, row] = book.number(versions, versions.rows[row], level)
    return known[maintenance, rows]


@built_once
def fixed_numbers(system: System) -> Array:
    """The number of each fixed part's curve."""
    fixed = fixed_parts_of(system)
    return np.array([curve_book(system).number(fixed, row, 1) for row in fixed.rows], dtype=int)


def numbers_in(batch: Batch) -> Array:
    """Designs × slots: the curve of each version of one module. An empty slot repeats the last."""
    if batch.left_out.any():
        # No row stands for a module that is left out. Curve 0 has no tests, and asks for no finer grid.
        numbers = np.full((len(batch), max(len(batch.members), 1)), _NOT_NUMBERED, dtype=np.int32)
        if len(batch.not_left_out):
            numbers[~batch.left_out] = numbers_in(batch.not_left_out)
        return numbers

    members = np.maximum.accumulate(batch.members, axis=0).T
    maintenance = np.take_along_axis(batch.columns.maintenance, members, 1)
    return curve_numbers(batch.subsystem, members, maintenance)
