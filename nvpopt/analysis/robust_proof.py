"""Proving the robust design of one module without listing all designs.

Deal the samples into k + 1 groups. A design that misses the requirements in at most k samples meets them in all of some
group. So the bounds of each group in turn yield every design that could beat the best in hand, and those are few.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ..evaluators.base import Array, pieces
from ..problems.bound import Prices
from ..problems.criterion import slack
from ..problems.problem import Problem
from ..solvers.bounds.joined import Joined
from ..solvers.bounds.quick import finished_floors
from ..solvers.bounds.relaxation import Relaxation
from ..solvers.linear import Linear
from ..solvers.one_module import offer_all
from ..solvers.search import Search
from ..solvers.variation import unseen
from .race import Race

_LARGEST_GROUP, _WORTH_A_RACE = 12, 5000


def can_prove(problem: Problem) -> bool:
    """The expected objective needs a floor, and a sum at the mean prices is one."""
    return len(problem.subsystems) == 1 and problem.objectives[0].bound.prices is not None


class Sieve:
    """Rules designs out by the bounds of the hardest samples, which cost far less than scoring."""

    def __init__(self, race: Race) -> None:
        self.race, self._relaxations = race, dict[int, Relaxation]()

    @cached_property
    def hardest(self) -> list[int]:
        """The samples, by how near the best design so far comes to a limit."""
        design, strain = self.race.leader(), []
        for index in range(len(self.race.samples)):
            problem = self.race.samples.problem(index, keep=True)
            asked = [each for each in problem.constraints if each.requirement]
            keys = problem.keys(design, asked)[0].tolist()
            strain.append(min((each.margin(key) or 0.0 for each, key in zip(asked, keys, strict=True)), default=0.0))
        return np.argsort(strain, kind="stable").tolist()

    def relaxation(self, index: int) -> Relaxation:
        if index not in self._relaxations:
            problem = self.race.samples.problem(index, keep=True).with_objective()
            problem.system.bound_instants = 1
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


def prove(race: Race, sieve: Sieve) -> None:
    seen: set[bytes] = set()
    waiting: list[Array] = []

    def take(designs: Array, least: int = _WORTH_A_RACE) -> None:
        waiting.append(fresh := unseen(designs, seen, len(designs)))
        seen.update(map(np.ndarray.tobytes, fresh))
        if sum(map(len, waiting)) >= least:
            candidates = np.vstack(waiting)
            waiting.clear()
            race.evaluations += len(candidates)
            candidates = (candidates := sieve(candidates))[np.argsort(race.floor(candidates), kind="stable")]
            for rows in pieces(len(candidates), 512):
                race.run(candidates[rows][~race.beaten(race.floor(candidates[rows]))])

    for first in range(race.allowed + 1):
        group = [sieve.relaxation(index) for index in sieve.hardest[first :: race.allowed + 1][:_LARGEST_GROUP]]
        offer_all(_InOneGroup(race, group[0].problem, take), Joined(group))
        take(race.leader()[:0], least=0 if first in (0, race.allowed) else _WORTH_A_RACE)
