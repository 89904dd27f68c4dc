"""The bounds that one module's metrics declare, gathered so that one set of tables serves them all.

Each metric names *cases*: simplified scenarios, such as one run or one instant, in which each version is just good or
bad with a known chance. A *tail* is the chance that at least so many versions are bad in a case. The solver finds lower
bounds on the tails, and each metric turns those into a lower bound on itself. That is sound because no metric's bound
falls when a tail rises.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...evaluators.base import Array, Chance
from ...problems.metrics.bound import Cases, CasesOf, Outlook, PoolOf
from ...problems.metrics.calling import blaming
from ...problems.metrics.criterion import Criterion
from ...problems.problem import Problem
from ...problems.system import Subsystem
from .sums import Sums

_CERTAINLY_BAD = Chance(np.zeros(1), np.ones(1))


def with_one_more(bad_counts: Array, version: Chance) -> Array:
    """The distribution of the number of bad versions, along axis 0, after one more. Its last term means 'or more'."""
    one_more_is_bad = bad_counts * version.bad
    result = bad_counts * version.good
    result[1:] += one_more_is_bad[:-1]
    result[-1] += one_more_is_bad[-1]
    return result


def with_copies(bad_counts: Array, version: Chance, spared: Chance | None, copies: int) -> Array:
    """The same after several copies of one row. Unless the row is `spared`, a common cause makes all of them bad."""
    if_spared = bad_counts
    for _ in range(copies):
        if_spared = with_one_more(if_spared, version)
    if spared is None:
        return if_spared
    if_struck = bad_counts
    for _ in range(copies):
        if_struck = with_one_more(if_struck, _CERTAINLY_BAD)
    return spared.good * if_spared + spared.bad * if_struck


@dataclass(frozen=True, eq=False)
class AllCases:
    """The cases of several metrics side by side. Each array is rows × maintenance levels × cases."""

    versions: Chance
    """One copy is good, short of a common cause."""
    spared: Chance
    """No common cause strikes the row."""
    asked: frozenset[str]
    """Which tails the metrics ask about, as `Cases.tails` names them."""

    @classmethod
    def of(cls, subsystem: Subsystem, declared: Collection[Cases]) -> AllCases:
        def empty_cases(count: int) -> Array:
            return np.zeros((2, len(subsystem.module.versions), len(subsystem.space.levels), count))

        versions, spared = [empty_cases(0)], [empty_cases(0)]
        for cases in declared:
            empty = empty_cases(cases.versions.good.shape[-1])
            never_struck = np.reshape([1.0, 0.0], (2, 1, 1, 1))
            versions.append(empty + np.array(cases.versions))
            spared.append(empty + (never_struck if cases.spared is None else np.array(cases.spared)))
        asked = frozenset(cases.tails for cases in declared)
        return cls(Chance(*np.concatenate(versions, axis=-1)), Chance(*np.concatenate(spared, axis=-1)), asked)

    @classmethod
    def side_by_side(cls, parts: Sequence[AllCases]) -> AllCases:
        versions = Chance(*np.concatenate([part.versions for part in parts], axis=-1))
        spared = Chance(*np.concatenate([part.spared for part in parts], axis=-1))
        return cls(versions, spared, frozenset().union(*(part.asked for part in parts)))

    def __len__(self) -> int:
        return self.versions.good.shape[-1]

    @cached_property
    def _can_be_struck(self) -> Array:
        return np.any((self.spared.bad > 0) | (self.spared.good < 1), axis=(1, 2))

    def spared_chance(self, rows: Array | int, levels: Array | slice) -> Chance | None:
        """`spared` for some rows at some maintenance levels, or None if nothing can strike them."""
        return self.spared.take((rows, levels)) if self._can_be_struck[rows].any() else None

    def bad_copies(self, row: int, copies: int) -> Array:
        """Maintenance levels × j × cases: the chance that j of so many copies of a row are bad."""
        if not copies:
            return np.ones((1, 1, len(self)))
        version = self.versions.take(row)
        none_is_bad = np.zeros((copies + 1, *version.good.shape))
        none_is_bad[0] = 1.0
        return with_copies(none_is_bad, version, self.spared_chance(row, slice(None)), copies).swapaxes(0, 1)

    def tail_range(self, n: int, m: int) -> tuple[int, int]:
        """The fewest and the most bad versions that some metric asks about."""
        vote_is_lost = n - m + 1
        fewest = vote_is_lost if self.asked <= {"vote"} else 0
        most = n if "all" in self.asked else vote_is_lost
        return fewest, most


@dataclass(frozen=True, eq=False)
class Relaxation:
    """The way from lower bounds on the tails of one module to lower bounds on its scores."""

    problem: Problem
    sums: Sums
    bounded: dict[int, Criterion]
    """The criteria whose rests get a bound, by their columns."""
    declared: dict[CasesOf, tuple[Cases, slice]]
    """Each metric's cases, and where those are within `cases`."""
    cases: AllCases
    pools: list[PoolOf]

    @staticmethod
    def of(problem: Problem, sums: Sums, criteria: Collection[Criterion]) -> Relaxation:
        """The criteria that are not among `criteria` get no bound beyond their sums."""
        subsystem = problem.subsystems[0]
        bounded = {}
        declared: dict[CasesOf, tuple[Cases, slice]] = {}
        case_count = 0
        for column, criterion in enumerate(problem.criteria):
            if criterion.bound.in_module is None or criterion not in criteria:
                continue
            bounded[column] = criterion
            for cases_of in criterion.bound.cases:
                if cases_of not in declared:
                    with blaming(criterion.measure.definition):
                        cases = cases_of(subsystem)
                    first_case = case_count
                    case_count += cases.versions.good.shape[-1]
                    declared[cases_of] = cases, slice(first_case, case_count)

        all_cases = AllCases.of(subsystem, [cases for cases, _ in declared.values()])
        pools = dict.fromkeys(pool for criterion in bounded.values() for pool in criterion.bound.pools)
        return Relaxation(problem, sums, bounded, declared, all_cases, list(pools))

    @property
    def subsystem(self) -> Subsystem:
        return self.problem.subsystems[0]

    def unbounded_rests(self, count: int) -> Array:
        """What is known of the rests of so many nodes without any model's bound."""
        return np.tile(np.where(self.sums.has_sum, 0.0, -np.inf), (count, 1))

    def rests(self, outlook: TailOutlook) -> Array:
        """A lower bound on the rest of each score, for every design that a node can still become.

        The caller has bounded the sums already. This is the part that does not add, such as the chance that the vote
        fails. Returns nodes × scores; −∞ means that no bound is known, and NaN that the metric is undefined.
        """
        rests = self.unbounded_rests(outlook.count)
        if not outlook.count:
            return rests
        for column, criterion in self.bounded.items():
            assert criterion.bound.in_module is not None
            with blaming(criterion.measure.definition):
                best_value = np.asarray(criterion.bound.in_module(outlook), dtype=float)
                rests[:, column] = criterion.least_score(best_value)
        return rests


class TailOutlook(Outlook):
    """An outlook that computes the tails of all cases at once, and hands each metric its own."""

    def __init__(self, relaxation: Relaxation, count: int, n: int, m: int) -> None:
        self.relaxation = relaxation
        self.subsystem = relaxation.subsystem
        self.count = count
        self.n = n
        self.m = m
        self._tails: dict[int, Array] = {}

    @abstractmethod
    def compute_tails(self, bad: int) -> Array:
        """Nodes × all cases: a lower bound on the chance that at least so many versions are bad."""

    def compute_shortfalls(self, cases: CasesOf) -> Array:
        """Nodes × those cases, in each alternative: a lower bound on the chance to miss their load. 0 is one."""
        _, place = self.relaxation.declared[cases]
        return np.zeros((self.count, place.stop - place.start))

    def all_tails(self, bad: int) -> Array:
        if bad not in self._tails:
            self._tails[bad] = self.compute_tails(bad)
        return self._tails[bad]

    def tail(self, cases: CasesOf, bad: int | None = None) -> Array:
        if bad is None:
            bad = self.n - self.m + 1
        _, place = self.relaxation.declared[cases]
        return self._mixed(cases, self.all_tails(bad)[:, place])

    def falls_short(self, cases: CasesOf) -> Array:
        return self._mixed(cases, self.compute_shortfalls(cases))

    def _mixed(self, cases: CasesOf, tails: Array) -> Array:
        """Their sum over the alternatives of each case."""
        declared, _ = self.relaxation.declared[cases]
        if declared.mixture is None:
            return tails
        by_alternative = tails.reshape(len(tails), *declared.mixture.shape)
        return np.einsum("nac,ac->nc", by_alternative, declared.mixture)

    def mean_tail(self, cases: CasesOf) -> Array:
        weights = self.relaxation.declared[cases][0].weights
        assert weights is not None
        return self.tail(cases) @ weights
