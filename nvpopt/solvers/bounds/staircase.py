"""What the later modules in series can reach in two sums at once, such as a cost and a chance of failure.

A price on one of the sums treats every option as if a part of it could be bought. That is a poor bound where options
come in large steps, as from one version to three. The front of both sums, a *staircase*, knows the steps.
"""

from __future__ import annotations

import numpy as np

from ...evaluators.base import Array

_MOST_STEPS, _MOST_SUMS = 4000, 400_000


def front_order(sums: Array) -> Array:
    """The positions of the pairs that no other beats, with the first sum rising and the second falling."""
    order = np.argsort(sums[:, 0])
    return order[np.diff(np.minimum.accumulate(sums[order, 1]), prepend=np.inf) < 0]


def _staircase(sums: Array, most: int) -> Array:
    """The front, in at most so many steps. Neighbours merge into a step that is no worse than any of them."""
    front = sums[front_order(sums)]
    if len(front) <= most:
        return front
    return np.minimum.reduceat(front, np.linspace(0, len(front), most, endpoint=False).astype(int))


class Staircases:
    """For each level, the front of the modules from there on."""

    def __init__(self, options: list[Array], corners: Array) -> None:
        """`options` holds the two numbers of each module's options. Only systems at or below a corner are of use."""
        least_total = np.array([each.sum(axis=1).min() for each in options])
        room = corners.sum(axis=1).max() - (np.cumsum(least_total) - least_total)
        rounding = 1e-12 * sum(np.abs(each).max() for each in options)
        self.steps = [np.zeros((1, 2))]
        for own, most in zip(options[::-1], room[::-1] + rounding, strict=True):
            own = _staircase(own, _MOST_SUMS // max(len(self.steps[0]), 1))
            sums = (self.steps[0][:, None] + own).reshape(-1, 2)
            self.steps.insert(0, _staircase(sums[sums[:, 0] + sums[:, 1] <= most], _MOST_STEPS))

    def reach(self, level: int, sums: Array, corners: Array) -> Array:
        """Whether the modules from this level on can keep each of these partial sums at or below some corner."""
        first, second = self.steps[level][:, 0], np.append(np.inf, self.steps[level][:, 1])
        reached = np.zeros(len(sums), dtype=bool)
        for corner in corners:
            steps = np.searchsorted(first, corner[0] - sums[:, 0], side="right")
            reached |= (steps > 0) & (second[steps] <= corner[1] - sums[:, 1])
        return reached
