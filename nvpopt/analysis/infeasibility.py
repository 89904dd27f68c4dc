"""Why nothing is feasible: which requirements conflict, how far each can be met, and the design that comes nearest."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from .. import clock
from ..answers.records import DesignEntry, Explanation, Reach
from ..answers.scores import Entries, Scores
from ..evaluators.base import Array
from ..problems.metrics.criterion import Criterion
from ..problems.problem import Problem
from ..running.options import Options
from ..running.runner import Runner
from .diagnostics.capacity import short_modules
from .side_search import FEW_STEPS, side_search


class _Best(NamedTuple):
    """The best value of one requirement's metric. It is None if no design meets the other requirements."""

    value: float | None
    proved: bool
    meets_limit: bool

    @property
    def is_hopeless(self) -> bool:
        return self.proved and not self.meets_limit


class _Questions:
    """Each question is a study of its own, so this works at any scale at which the solvers do."""

    def __init__(self, problem: Problem, options: Options) -> None:
        self.problem, self.constraints = problem, problem.constraints
        share = None
        if options.time_limit is not None:
            # Each requirement is asked about alone, with all others, and once in the search for a conflict.
            share = clock.seconds_left() / max(3 * len(self.constraints), 1)
            share = max(share, 1e-3)
        self.runner = Runner("auto", Options(share, options.seed, progress=options.progress))
        # A design on which an objective is undefined is infeasible too.
        self.defined = [objective for objective in problem.objectives if objective.measure.metric.may_be_undefined]
        self.candidates: list[Array] = []
        self._answers: dict[tuple[int, tuple[int, ...]], _Best] = {}

    def best(self, index: int, held: Sequence[int]) -> _Best:
        """The best value of one requirement while others hold."""
        others = tuple(other for other in held if other != index)
        if (index, others) not in self._answers:
            self._answers[index, others] = self._ask(self.constraints[index], others)
        return self._answers[index, others]

    def _ask(self, requirement: Criterion, others: Sequence[int]) -> _Best:
        objective = Criterion(requirement.measure, requirement.sign)
        holding = [*(self.constraints[index] for index in others), *self.defined]
        outcome = side_search(self.problem.variant([objective], holding), self.runner, FEW_STEPS)
        self.candidates.append(outcome.designs)
        if not len(outcome.scores):
            return _Best(None, outcome.proved, meets_limit=False)
        score = float(outcome.scores[0, 0])
        return _Best(requirement.value(score), outcome.proved, score <= requirement.limit)

    def conflicts(self) -> list[list[int]]:
        """Each requirement that cannot hold even alone; or else one group that cannot hold together.

        The group comes from a deletion filter: one requirement after another is left out, and stays out if the others
        are proved to conflict without it. If all those searches end in a proof, no member can be spared.
        """
        indices = list(range(len(self.constraints)))
        hopeless = [[index] for index in indices if self.best(index, []).is_hopeless]
        if hopeless:
            return hopeless
        needed = indices
        for index in indices:
            others = [other for other in needed if other != index]
            if others and self.best(others[0], others).is_hopeless:
                needed = others
        return [needed] if needed else []

    def conflicts_in_words(self) -> list[list[str]]:
        return [[self.constraints[index].text for index in group] for group in self.conflicts()]

    def reach(self, index: int) -> Reach:
        criterion = self.constraints[index]
        alone = self.best(index, [])
        with_others = self.best(index, range(len(self.constraints)))
        return Reach(
            requirement=criterion.text,
            metric=criterion.measure.label,
            best_alone=alone.value,
            best_with_others=with_others.value,
            proved=alone.proved and with_others.proved,
        )

    def some_design_works(self) -> bool:
        """If all are down with all their parts up, they all miss alike, and none is nearest."""
        implied = {rule.text for rule in self.problem.rules} - {rule.text for rule in self.problem.stated_rules}
        indices = [index for index, constraint in enumerate(self.constraints) if constraint.text in implied]
        return not any(self.best(index, []).is_hopeless for index in indices)

    def nearest(self) -> DesignEntry | None:
        """Of the answers so far, the design that misses by least. The objective breaks a tie."""
        if not any(len(designs) for designs in self.candidates):
            return None
        candidates = np.vstack(self.candidates)
        with clock.grace():
            scores = self.problem.scores(candidates, self.problem.criteria)
        row = np.lexsort([scores[:, 0], self.problem.violation(scores)])[:1]
        return Entries(Scores(self.problem, candidates[row], ["nearest"]), DesignEntry)[0]


def explain(problem: Problem, options: Options) -> Explanation:
    with clock.grace():
        questions = _Questions(problem, options)
        conflicts = questions.conflicts_in_words()
        reaches = [questions.reach(index) for index in range(len(problem.constraints))]
        return Explanation(
            conflicts=conflicts,
            requirements=reaches,
            nearest=questions.nearest() if questions.some_design_works() else None,
            short_of_demand=list(short_modules(problem.system)) or None,
        )


def at_fault(problem: Problem, options: Options) -> list[list[str]]:
    """The groups of requirements that cannot hold, as far as a short search shows."""
    with suppress(clock.Stopped), clock.limit(options.time_limit):
        if len(problem.constraints) > 1:
            return _Questions(problem, options).conflicts_in_words()
    return [[criterion.text for criterion in problem.constraints]]
