"""Trying a declared bound on random designs. A bound that passes its design's value would make a false proof."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...evaluators.base import Array
from ...problems.designs.layout import decode
from ...problems.designs.naming import Naming
from ...problems.metrics.batch import Batch
from ...problems.metrics.bound import Unfinished
from ...problems.metrics.criterion import Criterion, slack
from ...problems.metrics.definition import Measure
from ...problems.problem import Problem
from ...study.errors import InputError
from .finished import FinishedOutlook
from .premises import with_sound_bounds
from .relaxation import Relaxation
from .sums import Sums


def check_bound(problem: Problem, measure: Measure, count: int, seed: int) -> None:
    """Raise an error that names a design, if the bound fails on one of `count` designs in any module."""
    rng = np.random.default_rng(seed)
    if len(problem.subsystems) == 1:
        _check_in_module(problem, measure, None, count, rng)
        return
    modules = range(len(problem.subsystems)) if measure.module is None else [measure.module]
    for module in modules:
        _check_in_module(problem, problem.metrics.measure(measure.name, module), module, count, rng)


def _check_in_module(
    problem: Problem, measure: Measure, module: int | None, count: int, rng: np.random.Generator
) -> None:
    objective = Criterion(measure, 1 if measure.lower_is_better else -1)
    problem = with_sound_bounds(problem.variant([objective], [], module))
    (objective,) = problem.objectives
    relaxation = Relaxation.of(problem, Sums(problem), [objective])
    designs = problem.space.sample(count, rng)
    designs = designs[~problem.metrics.batch(designs, module=problem.module or 0).left_out]

    for design, score in zip(designs, problem.scores(designs, [objective])[:, 0].tolist(), strict=True):
        bound = _highest_bound_above(design, relaxation, rng)
        is_too_high = not bound <= score + slack(score)
        is_inexact_sum = objective.bound.is_sum and bound < score - slack(score)
        if (is_too_high or is_inexact_sum) and not np.isnan(score):
            described = Naming().describe(decode([relaxation.subsystem.module], design[None])[0])
            raise InputError(
                f"the bound of {measure.name} is wrong: it gives {objective.value(bound):.15g} for {described}, "
                f"whose value is {objective.value(score):.15g}. Mend the bound, or leave it out."
            )


def _highest_bound_above(design: Array, relaxation: Relaxation, rng: np.random.Generator) -> float:
    """The highest bound of the objective among the nodes that lead to a design."""
    sums = relaxation.sums.lower_bounds(design[None])
    bounds = [sums[0, 0]]
    if relaxation.bounded:
        problem, module = relaxation.problem, relaxation.subsystem.module
        batch = problem.metrics.batch(design[None], module=problem.module or 0)
        for decided_rows in range(len(module.versions) + len(module.hardware) + 1):
            # Every other node has the true tails, which is where a bound is tightest.
            shrink = rng.random(len(relaxation.cases)) ** (decided_rows % 2)
            outlook = _PartlyChosen(relaxation, batch, decided_rows, shrink)
            bounds.append(relaxation.sums.with_rests(sums, relaxation.rests(outlook))[0, 0])
    return float(np.max(bounds))


class _PartlyChosen(FinishedOutlook):
    """A whole design of which a bound is shown only the first rows, and tails that may be less than the true ones.

    That is what it meets in a search, where this design is one of the completions of a node.
    """

    def __init__(self, relaxation: Relaxation, batch: Batch, decided_rows: int, shrink: Array) -> None:
        super().__init__(relaxation, batch, batch.members, int(batch.columns.votes[0]))
        self.decided_rows = decided_rows
        self.shrink = shrink

    def compute_tails(self, bad: int) -> Array:
        tails = super().compute_tails(bad)
        return tails * self.shrink if bad else tails

    def of_chosen(self, function: Callable[[Unfinished], Array]) -> Array:
        batch = replace(self.batch, designs=self.batch.designs.copy())
        counts, maintenance, units, _ = batch.columns
        version_rows = counts.shape[1]
        open_unit_row = max(self.decided_rows - version_rows, 0)
        counts[:, self.decided_rows :] = 0
        maintenance[:, self.decided_rows :] = 0
        units[:, open_unit_row:] = 0
        free_slots = self.n - counts.sum(axis=1)
        open_row = self.decided_rows if free_slots.any() else version_rows
        return function(Unfinished(batch, self.n, self.m, free_slots, open_row, open_unit_row))
