"""Bounds for finished designs. They take a few channels, where scoring would follow a curve at hundreds of times."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from ...evaluators.base import Array, Chance, distinct_rows, pieces
from ...evaluators.copies import Copies, good_counts, row_starts, some_unit
from ...evaluators.execution_time import speed_pmf
from ...problems.metrics.batch import Batch
from ...problems.metrics.bound import PoolOf, Unfinished
from ...problems.metrics.criterion import Criterion
from ..search import Search
from .relaxation import ChannelOutlook, Relaxation, with_one_more

_FEWEST_DESIGNS = 500


class FinishedOutlook(ChannelOutlook):
    """Designs of one shape in which nothing is left to choose, so that every tail is exact."""

    def __init__(self, relaxation: Relaxation, batch: Batch, members: Array, m: int) -> None:
        super().__init__(relaxation, len(batch), len(members), m)
        self.batch, space = batch, relaxation.subsystem.space
        levels = np.searchsorted(space.levels, batch.columns.maintenance[np.arange(len(batch)), members])
        shape = len(space.module.versions) * len(space.levels), relaxation.width
        flat = Chance(*(side.reshape(shape) for side in relaxation.versions))
        self._pmf = np.zeros((relaxation.tail_range(self.n, m)[1] + 1, len(batch), relaxation.width))
        for rows in pieces(len(batch), 20_000 // max(self._pmf[:, 0].size, 1)):
            versions = flat.take(members[:, rows] * len(space.levels) + levels[:, rows])
            if (spared := relaxation.spared(members[:, rows], levels[:, rows])) is not None:
                self._pmf[:, rows] = self._with_shocks(versions, spared, members[:, rows])
                continue
            pmf = np.stack([versions.good[0], versions.bad[0]])
            for slot in range(1, self.n):
                if len(pmf) < len(self._pmf):
                    pmf = np.concatenate([pmf, np.zeros_like(pmf[:1])])
                pmf = with_one_more(pmf, versions.take(slot))
            self._pmf[:, rows] = pmf

    def _with_shocks(self, versions: Chance, spared: Chance, members: Array) -> Array:
        bad = good_counts(Copies(versions, spared, row_starts(members)[..., None]), self.n + 1)[::-1]
        return np.concatenate([bad[: len(self._pmf) - 1], bad[len(self._pmf) - 1 :].sum(axis=0)[None]])

    def all_tails(self, bad: int) -> Array:
        return self._pmf[bad:].sum(axis=0)

    def no_unit(self, pool: PoolOf) -> Array:
        if self.subsystem.lanes or not self.subsystem.module.hardware:
            return np.zeros(self.count)
        units, counts = pool(self.subsystem, self.n), self.batch.columns.hardware
        return some_unit(counts, units.units, units.spared).bad * counts.any(axis=1)

    def too_slow(self, pool: PoolOf, needed: Array) -> Array:
        units, (first, shared) = pool(self.subsystem, self.n), distinct_rows(self.batch.columns.hardware)
        assert units.speeds is not None  # only a pool with speeds can be too slow
        speeds = speed_pmf(self.batch.columns.hardware[first], units.speeds, units.units, units.spared)
        return speeds.split(shared[:, None], needed)[0]

    def top_speed(self, pool: PoolOf) -> Array:
        return self.batch.columns.hardware @ pool(self.subsystem, self.n).speeds

    def of_chosen(self, function: Callable[[Unfinished], Array]) -> Array:
        rows = len(self.subsystem.module.versions), len(self.subsystem.module.hardware)
        return function(Unfinished(self.batch, self.n, self.m, np.zeros(self.count, dtype=int), *rows))


def finished_floors(relaxation: Relaxation, designs: Array) -> Array:
    """`Relaxation.remainders` for finished designs of the module."""
    batch = relaxation.problem.metrics.batch(designs, module=relaxation.problem.module or 0)
    keys = np.empty((len(designs), len(relaxation.linear.has_sum)))
    for rows, members, m in batch.shapes():
        keys[rows] = relaxation.remainders(FinishedOutlook(relaxation, batch.take(rows), members, m))
    return keys


class QuickBounds:
    """Lower bounds of whole designs' keys, for `Search.offer`."""

    def __init__(self, search: Search, criteria: Sequence[Criterion] | None = None) -> None:
        self.problem, self.linear = search.problem, search.linear
        self.slow = [criterion for criterion in criteria or search.criteria if criterion.model.over_time]

    @cached_property
    def relaxation(self) -> Relaxation:
        return Relaxation(self.problem, self.linear, self.slow)

    def floor(self, search: Search, designs: Array) -> Array:
        keys = self.linear.floor(designs)
        if not self.slow or len(self.problem.subsystems) > 1 or self.problem.size < _FEWEST_DESIGNS:
            return keys
        if len(alive := np.flatnonzero(search.alive(keys))):
            keys[alive] = np.where(self.linear.has_sum, keys[alive], 0.0) + finished_floors(
                self.relaxation, designs[alive]
            )
        return keys
