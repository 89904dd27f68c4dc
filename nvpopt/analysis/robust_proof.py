"""Proving the robust design of one module without listing all designs.

Deal the samples into k + 1 groups. A design that misses the requirements in at most k samples meets them in all of some
group. So the bounds of each group in turn yield every design that could beat the best in hand, and those are few.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..evaluators.base import Array, pieces
from ..problems.metrics.bound import Prices
from ..problems.metrics.criterion import slack
from ..problems.problem import Problem
from ..solvers.bounds.joined import Joined
from ..solvers.bounds.quick import finished_floors
from ..solvers.bounds.relaxation import Relaxation
from ..solvers.linear import Linear
from ..solvers.one_module import look_around, offer_all
from ..solvers.search import Search
from ..solvers.start import guesses
from ..solvers.variation import unseen
from .race import Race

_LARGEST_GROUP, _PILOTS = 12, 8
_WORTH_A_SIEVE, _WORTH_A_RACE = 20_000, 500


def can_prove(problem: Problem) -> bool:
    """The expected objective needs a floor, and a sum at the mean prices is one."""
    return len(problem.subsystems) == 1 and problem.objectives[0].bound.prices is not None


class Sieve:
    """Rules designs out by the bounds of the hardest samples, which cost far less than scoring."""

    def __init__(self, race: Race) -> None:
        self.race, self._relaxations = race, dict[int, Relaxation]()
        self.hardest = list(range(len(race.samples)))

    def reorder(self) -> None:
        """Put the samples in order of how near the best design so far comes to a limit."""
        design, strain = self.race.leader(), []
        for index in range(len(self.race.samples)):
            problem = self.race.samples.problem(index, keep=True)
            asked = [each for each in problem.constraints if each.requirement]
            keys = problem.scores(design, asked)[0].tolist()
            strain.append(min((each.margin(key) or 0.0 for each, key in zip(asked, keys, strict=True)), default=0.0))
        self.hardest = np.argsort(strain, kind="stable").tolist()

    def relaxation(self, index: int) -> Relaxation:
        if index not in self._relaxations:
            problem = self.race.samples.problem(index, keep=True).with_objective()
            problem.system.bound_instants = 2
            self._relaxations[index] = Relaxation(problem, Linear(problem), problem.constraints)
        return self._relaxations[index]

    def __call__(self, designs: Array) -> Array:
        """The designs that are not shown to miss too often."""
        misses, allowed = np.zeros(len(designs), dtype=int), self.race.allowed
        for index in self.hardest[: 10 * (allowed + 4)]:
            if len(designs) < 8:
                break
            self.race.check("designs left", len(designs), None)
            own = self.relaxation(index)
            keys = np.where(own.linear.has_sum, own.linear.floor(designs), 0.0) + finished_floors(own, designs)
            misses += ~(keys[:, 1:-1] <= [each.limit for each in own.problem.constraints]).all(axis=1)
            designs, misses = designs[misses <= allowed], misses[misses <= allowed]
        return designs


class _InOneGroup(Search):
    """Hands on the designs that may meet the requirements in some samples, and may beat the best at the mean prices."""

    def __init__(self, race: Race, problem: Problem, take: Callable[[Array], None]) -> None:
        super().__init__(problem, race.runner.options)
        self.race, self.take, self.linear.constant[0] = race, take, race.linear.constant[0]
        sides = zip(race.linear.prices[0], self.linear.prices[0], strict=True)
        self.linear.prices = [Prices(*(np.hstack([mean[:, :1], own[:, 1:]]) for mean, own in sides))]
        self.tighten()

    def tighten(self) -> None:
        self.limits[0] = self.race.archive.cutoff + 1e3 * slack(self.race.archive.cutoff)

    def offer(self, designs: Array, floor: Array | None = None) -> None:
        assert floor is not None
        self.take(designs[self.alive(floor)])
        self.tighten()


class _ByBoundsAlone(Search):
    """Takes the bounds of designs for their keys."""

    def offer(self, designs: Array, floor: Array | None = None) -> None:
        assert floor is not None
        self.enter(designs, floor)


def likely_designs(race: Race, sieve: Sieve) -> Array:
    """Cheap designs that suit all samples of a group. They tend to reach about the confidence."""
    size, found = min(len(race.samples) // (race.allowed + 1), _LARGEST_GROUP), [guesses(race.problem)[:1]]
    for first in range(0, min(_PILOTS * size, len(race.samples) - size + 1), size):
        group = [sieve.relaxation(index) for index in range(first, first + size)]
        look_around(search := _ByBoundsAlone(group[0].problem, race.runner.options, keep=8), Joined(group))
        found.append(search.archive.held.designs)
    return np.vstack(found)


class _Candidates:
    """Each pass through the samples has a price of its own, so designs are sieved and raced in large lots."""

    def __init__(self, race: Race, sieve: Sieve) -> None:
        self.race, self.sieve, self.seen = race, sieve, set[bytes]()
        self.unsieved, self.sieved = [race.leader()[:0]], race.leader()[:0]

    def take(self, designs: Array) -> None:
        self.unsieved.append(fresh := unseen(designs, self.seen, len(designs)))
        self.seen.update(map(np.ndarray.tobytes, fresh))
        if sum(map(len, self.unsieved)) >= _WORTH_A_SIEVE:
            self.settle(_WORTH_A_RACE)

    def settle(self, least: int = 0) -> None:
        """Sieve those that wait, and race the survivors if there are so many."""
        race, designs, self.unsieved = self.race, np.vstack(self.unsieved), [self.sieved[:0]]
        race.evaluations += len(designs)
        self.sieved = np.vstack([self.sieved, self.sieve(designs)])
        if len(self.sieved) >= least:
            designs, self.sieved = self.sieved[np.argsort(race.floor(self.sieved), kind="stable")], self.sieved[:0]
            for rows in pieces(len(designs), 4 * _WORTH_A_RACE):
                race.run(designs[rows][~race.beaten(race.floor(designs[rows]))])


def prove(race: Race, sieve: Sieve) -> None:
    candidates, groups = _Candidates(race, sieve), race.allowed + 1
    sieve.reorder()
    for first in range(groups):
        group = [sieve.relaxation(index) for index in sieve.hardest[first::groups][:_LARGEST_GROUP]]
        offer_all(_InOneGroup(race, group[0].problem, candidates.take), Joined(group))
        if first in (0, groups - 1):  # the first group often holds a better design to beat
            candidates.settle()
