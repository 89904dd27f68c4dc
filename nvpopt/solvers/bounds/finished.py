"""Lower bounds for whole designs of one module. They take a few cases, where scoring follows a curve through time."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ...evaluators.base import Array, Chance, distinct_rows, pieces
from ...evaluators.copies import Copies, good_counts, row_starts, some_unit
from ...evaluators.execution_time import speed_pmf
from ...problems.metrics.batch import Batch
from ...problems.metrics.bound import CasesOf, PoolOf, Unfinished
from ...problems.metrics.sharing import Reads, examples_of
from ...problems.problem import Problem
from ..tuning import Tuning
from .loads import LoadedCases
from .relaxation import Relaxation, TailOutlook, with_one_more
from .sums import Sums

_CACHED_ENTRIES = 20_000
"""So many numbers stay in the processor's cache, with the few copies that a step makes."""
_LOAD_ENTRIES = 1_000_000
"""The distributions of working capacity are built row by row, which pays only for many designs at once."""


class Screen:
    """Rules out whole designs by the bounds of their slow metrics, before those are scored."""

    def __init__(self, problem: Problem, sums: Sums, tuning: Tuning) -> None:
        self._problem = problem
        self._sums = sums
        self._slow_criteria = [criterion for criterion in problem.criteria if criterion.model.over_time]
        one_module = len(problem.subsystems) == 1
        self.is_of_use = bool(self._slow_criteria) and one_module and problem.size >= tuning.screened_designs

    @cached_property
    def _relaxation(self) -> Relaxation:
        return Relaxation.of(self._problem, self._sums, self._slow_criteria)

    def tighten(self, designs: Array, sums: Array) -> Array:
        """Designs × scores: lower bounds, from the designs' sums."""
        return self._sums.with_rests(sums, finished_rests(self._relaxation, designs))


def finished_rests(relaxation: Relaxation, designs: Array) -> Array:
    """`Relaxation.rests` for whole designs of the module."""
    problem = relaxation.problem
    batch = problem.metrics.batch(designs, module=problem.module or 0)
    rests = relaxation.unbounded_rests(len(designs))
    for positions, members, m in batch.shapes():
        if len(members):  # no model bounds a module that is left out
            rests[positions] = relaxation.rests(FinishedOutlook(relaxation, batch.take(positions), members, m))
    return rests


class FinishedOutlook(TailOutlook):
    """Designs with the same n and m, in which nothing is left to choose. So every tail is exact."""

    def __init__(self, relaxation: Relaxation, batch: Batch, members: Array, m: int) -> None:
        """`members` is n × designs: the row of each version."""
        super().__init__(relaxation, len(batch), len(members), m)
        self.batch = batch
        cases = relaxation.cases
        # Designs that differ only in their hardware have the same tails.
        software, self._software_of = examples_of(batch, Reads.SOFTWARE)
        members = software.members
        maintenance = software.columns.maintenance[np.arange(len(software)), members]
        levels = np.searchsorted(self.subsystem.space.levels, maintenance)
        most_bad = cases.tail_range(self.n, m)[1]

        self._bad_counts = np.zeros((most_bad + 1, len(software), len(cases)))
        """Number of bad versions × software × cases: its chance. The last number means 'or more'."""
        for piece in pieces(len(software), _CACHED_ENTRIES // max((most_bad + 1) * len(cases), 1)):
            rows = members[:, piece]
            versions = cases.versions.take((rows, levels[:, piece]))
            spared = cases.spared_chance(rows, levels[:, piece])
            if spared is None:
                self._bad_counts[:, piece] = _independent_bad_counts(versions, most_bad)
            else:
                self._bad_counts[:, piece] = _common_cause_bad_counts(versions, spared, rows, most_bad)

    def compute_tails(self, bad: int) -> Array:
        return self._bad_counts[bad:].sum(axis=0).take(self._software_of, axis=0)

    def compute_shortfalls(self, cases: CasesOf) -> Array:
        loaded = LoadedCases(self.relaxation, cases)
        shortfalls = np.empty((self.count, loaded.shape[1]))
        for piece in pieces(self.count, _LOAD_ENTRIES // loaded.entries):
            shortfalls[piece] = loaded.load.missed @ loaded.working(self.batch.take(piece).columns)
        return shortfalls

    def no_unit(self, pool: PoolOf) -> Array:
        if self.subsystem.lanes or not self.subsystem.module.hardware:
            return np.zeros(self.count)
        units = pool(self.subsystem, self.n)
        counts = self.batch.columns.hardware
        return some_unit(counts, units.units, units.spared).bad * np.any(counts, axis=1)

    def too_slow(self, pool: PoolOf, needed: Array) -> Array:
        units = pool(self.subsystem, self.n)
        assert units.speeds is not None
        counts = self.batch.columns.hardware
        distinct, set_of_design = distinct_rows(counts)
        speeds = speed_pmf(counts[distinct], units.speeds, units.units, units.spared)
        too_slow, _ = speeds.split(set_of_design[:, None], needed)
        return too_slow

    def top_speed(self, pool: PoolOf) -> Array:
        speeds = pool(self.subsystem, self.n).speeds
        assert speeds is not None
        return self.batch.columns.hardware @ speeds

    def of_chosen(self, function: Callable[[Unfinished], Array]) -> Array:
        module = self.subsystem.module
        no_free_slots = np.zeros(self.count, dtype=int)
        return function(
            Unfinished(self.batch, self.n, self.m, no_free_slots, len(module.versions), len(module.hardware))
        )


def _independent_bad_counts(versions: Chance, most_bad: int) -> Array:
    """`versions` is slots × designs × cases. The distribution grows by a term with each slot, until it is full."""
    bad_counts = np.stack([versions.good[0], versions.bad[0]])
    for slot in range(1, len(versions.good)):
        if len(bad_counts) <= most_bad:
            bad_counts = np.concatenate([bad_counts, np.zeros_like(bad_counts[:1])])
        bad_counts = with_one_more(bad_counts, versions.take(slot))
    return bad_counts


def _common_cause_bad_counts(versions: Chance, spared: Chance, rows: Array, most_bad: int) -> Array:
    copies = Copies(versions, spared, row_starts(rows)[..., None])
    bad_counts = good_counts(copies, len(rows) + 1)[::-1]
    return np.concatenate([bad_counts[:most_bad], bad_counts[most_bad:].sum(axis=0, keepdims=True)])
