"""One relaxation for several samples of a module, all of whose requirements a design must meet.

The tables hold the cases of all the samples side by side. The scores are those of the first sample. Each of the others
only says no: where one of its requirements is bounded above that sample's own limit, the node's rests become NaN.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...evaluators.base import Array
from ...problems.metrics.bound import PoolOf, Unfinished
from ...problems.problem import Problem
from ..bounds.relaxation import AllCases, Relaxation, TailOutlook
from ..bounds.sums import Sums


class _OtherSample(NamedTuple):
    relaxation: Relaxation
    place: slice
    """Where its cases are, among all."""
    has_same_units: bool
    """The tables of hardware are the first sample's, and say nothing of other units."""


@dataclass(frozen=True, eq=False)
class GroupRelaxation(Relaxation):
    others: list[_OtherSample]

    @classmethod
    def joining(cls, samples: Sequence[Relaxation], sums: Sums) -> GroupRelaxation:
        """`sums` are those of the search, which is on the first sample's problem."""
        first, others = samples[0], []
        first_case = len(first.cases)
        for sample in samples[1:]:
            place = slice(first_case, first_case + len(sample.cases))
            others.append(_OtherSample(sample, place, _has_same_units(sample, first)))
            first_case = place.stop
        cases = AllCases.side_by_side([sample.cases for sample in samples])
        return cls(first.problem, sums, first.bounded, first.declared, cases, first.pools, others)

    def rests(self, outlook: TailOutlook) -> Array:
        rests = super().rests(outlook)
        for other in self.others:
            sample = other.relaxation
            # The tree knows the sums at the first sample's prices only, so a rest that goes with a sum is of no use.
            all_rest = ~sample.sums.has_sum
            own_rests = sample.rests(_OtherOutlook(other, outlook))[:, all_rest]
            may_meet = np.all(own_rests <= sample.problem.limits[all_rest], axis=1)
            rests[~may_meet] = np.nan
        return rests


def _has_same_units(sample: Relaxation, first: Relaxation) -> bool:
    if sample.pools != first.pools:
        return False
    for pool_of in first.pools:
        for n in first.subsystem.space.sizes:
            fields = zip(pool_of(sample.subsystem, n), pool_of(first.subsystem, n), strict=True)
            if not all(np.array_equal(np.array(of_sample), np.array(of_first)) for of_sample, of_first in fields):
                return False
    return True


@dataclass(frozen=True)
class _InSample:
    """A function of what is chosen, at another sample's values."""

    problem: Problem
    function: Callable[[Unfinished], Array]

    def __call__(self, chosen: Unfinished) -> Array:
        return self.function(chosen._replace(batch=self.problem.metrics.batch(chosen.batch.designs, module=0)))


class _OtherOutlook(TailOutlook):
    """One sample's share of the outlook on all."""

    def __init__(self, sample: _OtherSample, on_all: TailOutlook) -> None:
        super().__init__(sample.relaxation, on_all.count, on_all.n, on_all.m)
        self._sample = sample
        self._on_all = on_all

    def compute_tails(self, bad: int) -> Array:
        return self._on_all.all_tails(bad)[:, self._sample.place]

    def no_unit(self, pool: PoolOf) -> Array:
        return self._on_all.no_unit(pool) if self._sample.has_same_units else np.zeros(self.count)

    def too_slow(self, pool: PoolOf, needed: Array) -> Array:
        return self._on_all.too_slow(pool, needed) if self._sample.has_same_units else np.zeros(needed.shape)

    def top_speed(self, pool: PoolOf) -> Array:
        return self._on_all.top_speed(pool) if self._sample.has_same_units else np.full(self.count, np.inf)

    def of_chosen(self, function: Callable[[Unfinished], Array]) -> Array:
        return self._on_all.of_chosen(_InSample(self.relaxation.problem, function))
