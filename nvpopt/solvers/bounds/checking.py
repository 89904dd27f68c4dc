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
from ..linear import Linear
from .quick import FinishedOutlook
from .relaxation import Relaxation


class _PartlyChosen(FinishedOutlook):
    """Finished designs of which a floor is shown only the first rows, and tails that may be less than the true ones.

    That is what it meets in a search, where these designs are among the ways to finish the branches.
    """

    def __init__(self, relaxation: Relaxation, batch: Batch, m: int, decided: int, shrink: Array) -> None:
        super().__init__(relaxation, batch, batch.members, m)
        self.decided, self.shrink = decided, shrink

    def all_tails(self, bad: int) -> Array:
        return super().all_tails(bad) * (self.shrink if bad else 1.0)

    def of_chosen(self, function: Callable[[Unfinished], Array]) -> Array:
        batch = replace(self.batch, designs=self.batch.designs.copy())
        counts, levels, units, _ = batch.columns
        rows = counts.shape[1]
        counts[:, self.decided :] = levels[:, self.decided :] = units[:, max(self.decided - rows, 0) :] = 0
        free_slots = self.n - counts.sum(axis=1)
        open_row = self.decided if free_slots.any() else rows
        return function(Unfinished(batch, self.n, self.m, free_slots, open_row, max(self.decided - rows, 0)))


def check_bound(problem: Problem, measure: Measure, count: int, seed: int) -> None:
    """Raise an error that names a design, if the bound fails on one of so many in any module."""
    rng = np.random.default_rng(seed)
    for module in range(len(problem.subsystems)) if measure.module is None else [measure.module]:
        own = measure if len(problem.subsystems) == 1 else problem.metrics.measure(measure.name, module)
        criterion = Criterion(own, 1 if own.lower_is_better else -1)
        single = problem.variant([criterion], [], None if len(problem.subsystems) == 1 else module)
        linear, designs = Linear(single), single.space.sample(count, rng)
        relaxation, tables = Relaxation(single, linear), single.subsystems[0].module
        keys, sums = single.scores(designs, [criterion])[:, 0], linear.floor(designs)[:, 0]
        for design, key, summed in zip(designs, keys.tolist(), sums.tolist(), strict=True):
            batch = single.metrics.batch(design[None], module=module)
            floors = [summed]
            for decided in () if criterion.bound.is_sum else range(len(tables.versions) + len(tables.hardware) + 1):
                shrink = rng.random(relaxation.width) ** (decided % 2)
                outlook = _PartlyChosen(relaxation, batch, int(design[-1]), decided, shrink)
                floors.append(relaxation.remainders(outlook)[0, 0] + (summed if linear.has_sum[0] else 0.0))
            worst = float(np.max(floors))
            holds = abs(worst - key) <= slack(key) if criterion.bound.is_sum else worst <= key + slack(key)
            if not holds and not np.isnan(key):
                described = Naming().describe(decode([tables], design[None])[0])
                raise InputError(
                    f"the bound of {measure.name} is wrong: it gives {criterion.value(worst):.15g} for {described}, "
                    f"whose value is {criterion.value(key):.15g}. Mend the bound, or leave it out."
                )
