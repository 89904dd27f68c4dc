"""Within a module that has capacities: the vote that a level of demand amounts to, at the least.

No completion of a branch has larger copies than those chosen, with the largest that are still open in its free slots.
If it takes k of those to meet a level, then every completion misses that level when fewer than k copies are good. So

    P(fails) ≥ Σ over the levels of their share · P(a vote of max(k, m) is lost).

With equal capacities that is exact.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...evaluators.base import TOLERANCE, Array
from ...evaluators.capacity import copies_needed, least_that_meets
from ...problems.metrics.bound import Outlook, Unfinished
from ..system.scenario import Scenario


@dataclass(frozen=True)
class _Needed:
    """Equal levels make equal functions, so an outlook computes this once for all metrics."""

    levels: tuple[float, ...]

    def __call__(self, branches: Unfinished) -> Array:
        """Branches × levels: k, which is n + 1 where no completion meets the level."""
        capacities = branches.batch.subsystem.capacities
        largest = capacities[branches.filled(-capacities)]
        # A design's own figure sums them in another order.
        needed = [copies_needed(largest, least_that_meets(level) * (1 - TOLERANCE)) for level in self.levels]
        return np.column_stack(needed)


def shares_of_votes(outlook: Outlook, scenario: Scenario) -> dict[int, Array]:
    """For each vote max(k, m) that occurs: the share of the demand at which it holds, for each branch."""
    levels = scenario.levels(outlook.subsystem.system)
    needed = outlook.of_chosen(_Needed(tuple(level for level, _ in levels)))
    votes = np.maximum(needed, outlook.m)
    shares = np.array([share for _, share in levels])
    return {vote: (votes == vote) @ shares for vote in np.unique(votes).tolist()}
