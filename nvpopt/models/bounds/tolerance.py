"""The bounds of the fault tolerance. More of it is better, so they are upper bounds, and its score is minus it."""

from __future__ import annotations

import numpy as np

from ...evaluators.base import Array
from ...problems.metrics.bound import LinearBounds, ModuleOptions, Outlook, SeriesBound


def most_tolerated(outlook: Outlook) -> Array:
    """For each node: whatever else a module needs, n − m + 1 bad versions lose its vote."""
    return np.full(outlook.count, outlook.n - outlook.m)


class WeakestModule(SeriesBound):
    """In series, the tolerance is the number of the levels 1, 2, … that no module falls short of.

    An option has a feature for each level, which is 1 if it falls short. Summed, those count the modules that do.
    """

    scale = "plain"
    decisive = True

    def __init__(self, options: ModuleOptions) -> None:
        tolerances = [batch.metric("fault_tolerance")[:, None] for batch in options.batches]
        highest = int(min(np.nan_to_num(module).max() for module in tolerances))
        levels = np.arange(1, max(highest, 1) + 1)
        self.features = [np.where(np.isnan(module), np.nan, module < levels) for module in tolerances]

    def lower_bound(self, summed: Array) -> Array:
        return -(summed < 0.5).sum(axis=1).astype(float)

    def linear_bounds(self, low: Array, high: Array, is_goal: bool) -> LinearBounds:
        return LinearBounds(np.zeros((1, len(low))), self.lower_bound(low[None]))
