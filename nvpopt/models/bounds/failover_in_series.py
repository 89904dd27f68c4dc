"""Failover joined to the bound of service over modules in series: s is one more feature that adds over them.

An option counts only the failures that its module survives by itself, since the system then survives them too. It takes
the level of demand at which those add least.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...evaluators.base import Array
from ...evaluators.rounding import TINY
from ...problems.metrics.bound import ROUNDING, LinearBounds, ModuleOptions, SeriesBound, either
from ..system.failover import own_interruption
from ..system.scenario import all_parts_up


def least_interruptions(options: ModuleOptions) -> list[Array]:
    """For each option of each module: what it adds to s at least, in any system that is up with all its parts up."""
    system = options.system
    # Another module may not survive the loss of a shared part.
    own_parts = system.fixed.optional & ~system.fixed.shared
    levels = [intact for _, intact in all_parts_up(system).at_each_level(system)]
    return [
        np.min([own_interruption(batch, intact, own_parts) for intact in levels], axis=0) * ROUNDING
        for batch in options.batches
    ]


class WithFailover(SeriesBound):
    """An option's last feature is its least interruption. The others are those of the bound of F."""

    def __init__(self, by_other_sources: Callable[[ModuleOptions], SeriesBound], options: ModuleOptions) -> None:
        self.others = by_other_sources(options)
        self.scale = "hazard" if self.others.scale == "hazard" else "share"
        interruptions = options.shared(least_interruptions)
        self.features = [np.column_stack(pair) for pair in zip(self.others.features, interruptions, strict=True)]

    def lower_bound(self, summed: Array) -> Array:
        by_others = self.others.lower_bound(summed[:, :-1])
        if self.scale == "hazard":
            return by_others + summed[:, -1]
        return either(by_others, -np.expm1(-summed[:, -1]))

    def linear_bounds(self, low: Array, high: Array, is_goal: bool) -> LinearBounds:
        """Hazards add. A chance is F·e⁻ˢ + 1 − e⁻ˢ, where s is at most its highest, and 1 − e⁻ˢ is above its chord."""
        weights, offsets = self.others.linear_bounds(low[:-1], high[:-1], is_goal)
        ones = np.ones((len(weights), 1))
        if self.scale == "hazard":
            return LinearBounds(np.hstack([weights, ones]), offsets)

        least, most = low[-1], high[-1]
        width = max(most - least, TINY)
        slope = np.exp(-least) * -np.expm1(-width) / width
        intercept = -np.expm1(-least) - slope * least
        return LinearBounds(np.hstack([weights * np.exp(-most), ones * slope]), offsets * np.exp(-most) + intercept)
