"""Proving the robust design of one module, without listing all designs.

Say that a design may miss the requirements in k samples. Deal the samples into k + 1 groups. By the pigeonhole
principle such a design misses in no sample of some group. So for each group in turn, the module's usual branch and
bound yields the designs that may meet all of its samples and may beat the best in hand. Those are few, and only they
are raced. Leaving samples out of a group lets more designs through, so it is sound.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...evaluators.base import Array
from ..exact.module.proof import find_good_designs, prove_module
from ..heuristic.first_design import guesses
from ..heuristic.variation import unseen
from ..search import Search
from .group_relaxation import GroupRelaxation
from .race import RobustSearch
from .sieve import Sieve

_PILOT_GROUPS = 8
_DESIGNS_PER_PILOT = 8
_WORTH_A_SIEVE = 20_000
_WORTH_A_RACE = 500
_FINENESS = 3.0
"""A design that slips through the tables costs a race, so finer tables pay."""


def prove_robust_design(search: RobustSearch, sieve: Sieve) -> None:
    leaders = search.leaders() if len(search.leaders()) else guesses(search.problem)
    sieve.reorder(leaders[0])
    candidates = _Candidates(search, sieve)
    group_count = search.race.allowed_misses + 1
    for group in range(group_count):
        # Dealt in turn, so that every group has some of the hardest.
        indices = sieve.hardest_first[group::group_count][: search.tuning.samples_per_group]
        _find_candidates(search, sieve, indices, candidates)
        if group == 0:  # it often holds a better design to beat
            candidates.race()
    candidates.race()


def likely_designs(search: RobustSearch, sieve: Sieve) -> Array:
    """Cheap designs that suit all samples of a group, by their bounds. They tend to reach about the confidence."""
    sample_count = len(search.race.samples)
    size = min(sample_count // (search.race.allowed_misses + 1), search.tuning.samples_per_group)
    candidates = [guesses(search.problem)[:1]]
    for group in range(min(_PILOT_GROUPS, sample_count // size)):
        samples = [sieve.relaxation(index) for index in range(group * size, (group + 1) * size)]
        pilot = _ByBoundsAlone.start(samples[0].problem, search.options, search.tuning, _DESIGNS_PER_PILOT)
        find_good_designs(pilot, GroupRelaxation.joining(samples, pilot.sums))
        candidates.append(pilot.archive.members.designs)
    return np.vstack(candidates)


def _find_candidates(search: RobustSearch, sieve: Sieve, indices: list[int], candidates: _Candidates) -> None:
    samples = [sieve.relaxation(index) for index in indices]
    # Heuristics would gain nothing, since this search scores no design. Nor can it bound designs that it lists.
    tuning = replace(
        search.tuning, heuristics=False, listed_architecture=0, fineness=_FINENESS * search.tuning.fineness
    )
    in_group = _InGroup.start(samples[0].problem, search.options, tuning, effort=search.effort, candidates=candidates)
    # The objective and the spend are those of the robust search, and so is the design to beat.
    for column in (0, -1):
        in_group.sums = in_group.sums.with_mean_of([search.sums], column)
    in_group.archive = search.archive
    prove_module(in_group, GroupRelaxation.joining(samples, in_group.sums))


class _Candidates:
    """Each pass through the samples has a price of its own, so designs wait to be sieved and raced in large lots."""

    def __init__(self, search: RobustSearch, sieve: Sieve) -> None:
        self._search = search
        self._sieve = sieve
        self._seen: set[bytes] = set()
        self._unsieved: list[Array] = []
        self._sieved = search.archive.members.designs[:0]

    def add(self, designs: Array) -> None:
        fresh = unseen(designs, self._seen)
        self._seen.update(design.tobytes() for design in fresh)
        self._unsieved.append(fresh)
        if sum(map(len, self._unsieved)) >= _WORTH_A_SIEVE:
            self._sift()
        if len(self._sieved) >= _WORTH_A_RACE:
            self.race()

    def race(self) -> None:
        """Settle all that wait, the cheapest first."""
        self._sift()
        designs, self._sieved = self._sieved, self._sieved[:0]
        order = np.argsort(self._search.lower_bounds(designs)[:, 0], kind="stable")
        self._search.run_races(designs[order])

    def _sift(self) -> None:
        designs = np.vstack([self._sieved[:0], *self._unsieved])
        self._unsieved = []
        self._search.effort.examined += len(designs)
        self._sieved = np.vstack([self._sieved, designs[self._sieve.survivors(designs)]])


@dataclass(eq=False, kw_only=True)
class _InGroup(Search):
    """It hands on the designs that may matter, and scores none itself."""

    candidates: _Candidates

    def work_through(self, designs: Array, lower_bounds: Array, queue: Array) -> None:
        self.candidates.add(designs[queue])


class _ByBoundsAlone(Search):
    """It takes the bounds of designs for their scores."""

    def work_through(self, designs: Array, lower_bounds: Array, queue: Array) -> None:
        self.enter(designs[queue], lower_bounds[queue])
