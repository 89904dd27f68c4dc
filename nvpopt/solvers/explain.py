"""Why nothing is feasible: which requirements conflict, how far each can be met, and the design that comes nearest."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..evaluators.base import Array
from ..problems.criterion import Criterion
from ..problems.problem import Problem
from .result import Scores

Solve = Callable[[Problem], tuple[Array, bool]]
"""Gives the best design of a problem, or none, and whether that is proved."""


def explain(problem: Problem, solve: Solve) -> dict[str, Any]:
    """Each question is a study of its own, so this works at any scale at which the solvers do."""
    constraints = problem._constraints
    # A design on which an objective is undefined is infeasible too.
    defined = [c for c in problem._objectives if c.measure.metric.may_be_undefined]
    found: list[Array] = []
    answers: dict[tuple[int, tuple[int, ...]], tuple[float | None, bool, bool]] = {}

    def best(index: int, held: Sequence[int]) -> tuple[float | None, bool, bool]:
        """The best value of one requirement while others hold; whether that is proved; and whether it is enough."""
        others = tuple(other for other in held if other != index)
        if (index, others) not in answers:
            own = constraints[index]
            designs, proved = solve(
                problem._variant([Criterion(own.measure, own.sign)], [*(constraints[i] for i in others), *defined])
            )
            found.append(designs)
            value = float(problem._values(designs, [own.measure])[own.measure.label][0]) if len(designs) else None
            answers[index, others] = (
                value,
                proved,
                bool(len(designs) and problem._keys(designs, [own])[0, 0] <= own.limit),
            )
        return answers[index, others]

    everyone = list(range(len(constraints)))
    alone = [best(index, []) for index in everyone]
    conflicts = [[index] for index in everyone if alone[index][1] and not alone[index][2]]
    together = [best(index, everyone) for index in everyone]
    if not conflicts and constraints:
        # Leave out one requirement after another for as long as the rest still cannot hold.
        needed = everyone
        for index in everyone:
            if rest := [other for other in needed if other != index]:
                _, proved, enough = best(rest[0], rest)
                needed = rest if proved and not enough else needed
        conflicts = [needed]
    nearest = None
    if found and len(candidates := np.vstack(found)):
        keys = problem._keys(candidates, problem._criteria)
        row = np.lexsort([keys[:, 0], problem._violation(keys)])[:1]
        nearest = Scores(problem, candidates[row], ["nearest"]).to_list()[0]
    return {
        "conflicts": [[str(constraints[index].requirement) for index in group] for group in conflicts],
        "requirements": [
            {
                "requirement": str(criterion.requirement),
                "metric": criterion.measure.label,
                "best_alone": one[0],
                "best_with_others": every[0],
                "proved": one[1] and every[1],
            }
            for criterion, one, every in zip(constraints, alone, together, strict=True)
        ],
        "nearest": nearest,
    }
