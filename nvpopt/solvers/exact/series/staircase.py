"""What the later modules in series can reach in two sums at once, such as a cost and a chance of failure.

A Lagrangian bound treats every option as if a part of it could be bought. That is poor where options come in large
steps, as from one version to three. The Pareto front of both sums, a *staircase*, knows the steps. It is filled by
dynamic programming from the last module backwards:

    S[d]  =  the front of { s + o  for s in S[d + 1] and each option o of module d }

Every completion from depth d is at or above some step of S[d] in both sums. That stays true when neighbouring steps
are merged into one that is as low as any of them, which keeps the staircases short.
"""

from __future__ import annotations

import numpy as np

from ....evaluators.base import Array
from ...pareto import staircase_order

_SUMS_PER_STEP = 100
"""The sums that are formed for one staircase may outnumber its steps by so much."""
_ROUNDING = 1e-12


class Staircases:
    """For each depth, the front of the modules from there on."""

    def __init__(self, modules: list[Array], corners: Array, most_steps: int) -> None:
        """Each of `modules` is options × 2. Only systems that are at or below one of the `corners` are of use."""
        least_totals = np.array([options.sum(axis=1).min() for options in modules])
        least_before = np.cumsum(least_totals) - least_totals
        rounding = _ROUNDING * sum(np.abs(options).max() for options in modules)
        rooms = corners.sum(axis=1).max() - least_before + rounding

        self._steps = [np.zeros((1, 2))]
        for options, room in zip(modules[::-1], rooms[::-1], strict=True):
            later = self._steps[0]
            steps = _staircase(options, _SUMS_PER_STEP * most_steps // max(len(later), 1))
            sums = (later[:, None] + steps).reshape(-1, 2)
            fits = sums[:, 0] + sums[:, 1] <= room
            self._steps.insert(0, _staircase(sums[fits], most_steps))

    def can_reach(self, depth: int, sums: Array, corners: Array) -> Array:
        """Whether the modules from this depth on can keep each of these partial sums at or below some corner."""
        first = self._steps[depth][:, 0]
        least_second = np.append(np.inf, self._steps[depth][:, 1])
        reached = np.zeros(len(sums), dtype=bool)
        for corner in corners:
            steps_that_fit = np.searchsorted(first, corner[0] - sums[:, 0], side="right")
            reached |= (steps_that_fit > 0) & (least_second[steps_that_fit] <= corner[1] - sums[:, 1])
        return reached


def _staircase(sums: Array, most_steps: int) -> Array:
    """The front, with the first sum rising, in at most so many steps."""
    front = sums[staircase_order(sums)]
    if len(front) <= most_steps:
        return front
    starts = np.linspace(0, len(front), most_steps, endpoint=False).astype(int)
    return np.minimum.reduceat(front, starts)
