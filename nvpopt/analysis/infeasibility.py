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
from .side_search import FEW_STEPS, side_search


class _Best(NamedTuple):
    value: float | None
    proved: bool
    enough: bool


class _Questions:
    """Each question is a study of its own, so this works at any scale at which the solvers do."""

    def __init__(self, problem: Problem, options: Options) -> None:
        self.problem, self.constraints = problem, problem.constraints
        share = None
        if options.time_limit is not None:
            share = clock.seconds_left() / max(3 * len(self.constraints), 1)
            share = max(share, 1e-3)
        self.runner = Runner("auto", Options(share, options.seed, progress=options.progress))
        # A design on which an objective is undefined is infeasible too.
        self.defined = [c for c in problem.objectives if c.measure.metric.may_be_undefined]
        self.found: list[Array] = []
        self._answers: dict[tuple[int, tuple[int, ...]], _Best] = {}

    def best(self, index: int, held: Sequence[int]) -> _Best:
        """The best value of one requirement while others hold."""
        others = tuple(other for other in held if other != index)
        if (index, others) not in self._answers:
            own, holding = self.constraints[index], [*(self.constraints[i] for i in others), *self.defined]
            question = self.problem.variant([Criterion(own.measure, own.sign)], holding)
            outcome = side_search(question, self.runner, FEW_STEPS)
            self.found.append(outcome.designs)
            keys = outcome.scores[:1, 0].tolist()
            value = own.value(keys[0]) if keys else None
            self._answers[index, others] = _Best(value, outcome.proved, bool(keys) and keys[0] <= own.limit)
        return self._answers[index, others]

    def conflicts(self) -> list[list[int]]:
        everyone = list(range(len(self.constraints)))
        alone = [self.best(index, []) for index in everyone]
        if hopeless := [[index] for index in everyone if alone[index].proved and not alone[index].enough]:
            return hopeless
        needed = everyone  # leave out one requirement after another for as long as the others still cannot hold
        for index in everyone:
            if others := [other for other in needed if other != index]:
                best = self.best(others[0], others)
                needed = others if best.proved and not best.enough else needed
        return [needed] if needed else []

    def nearest(self) -> DesignEntry | None:
        if not self.found or not len(candidates := np.vstack(self.found)):
            return None
        with clock.grace():
            keys = self.problem.scores(candidates, self.problem.criteria)
        row = np.lexsort([keys[:, 0], self.problem.violation(keys)])[:1]
        return Entries(Scores(self.problem, candidates[row], ["nearest"]), DesignEntry)[0]


def explain(problem: Problem, options: Options) -> Explanation:
    with clock.grace():
        questions, everyone = _Questions(problem, options), range(len(problem.constraints))
        conflicts = [[problem.constraints[index].text for index in group] for group in questions.conflicts()]
        reaches = [
            Reach(
                requirement=criterion.text,
                metric=criterion.measure.label,
                best_alone=(alone := questions.best(index, [])).value,
                best_with_others=(together := questions.best(index, everyone)).value,
                proved=alone.proved and together.proved,
            )
            for index, criterion in enumerate(problem.constraints)
        ]
        return Explanation(conflicts=conflicts, requirements=reaches, nearest=questions.nearest())


def at_fault(problem: Problem, options: Options) -> list[list[str]]:
    """The groups of requirements that cannot hold, as far as a short search shows."""
    with suppress(clock.Stopped), clock.limit(options.time_limit):
        if len(problem.constraints) > 1:
            return [
                [problem.constraints[index].text for index in group]
                for group in _Questions(problem, options).conflicts()
            ]
    return [[each.text for each in problem.constraints]]
