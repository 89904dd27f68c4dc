"""The joint states of the fixed parts that a bound looks at.

A chance of failure is a sum over all states, of terms that are not negative. So a sum over some of them is a lower
bound, which is known as truncated state enumeration.
"""

from __future__ import annotations

from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...evaluators.base import Array, Chance
from ..system.fixed_states import can_fail

_ALL_STATES_UP_TO, _PAIRS_UP_TO = 5, 30
"""With more parts than these, only states with at most two of them down are tried, and then at most one."""


class LikelyStates(NamedTuple):
    down: Array
    """States × parts."""
    chances: Array
    """States × cases."""


def _most_down_at_once(parts: int) -> int:
    if parts <= _ALL_STATES_UP_TO:
        return parts
    return 2 if parts <= _PAIRS_UP_TO else 1


def likely_states(parts: Array, chances: Chance, most: int) -> LikelyStates:
    """At most so many states of the `parts`, which is a mask. The likeliest comes first."""
    failing = np.flatnonzero(parts & can_fail(chances))
    sizes = range(_most_down_at_once(len(failing)) + 1)
    down_together = [list(chosen) for size in sizes for chosen in combinations(failing, size)]

    down = np.zeros((len(down_together), len(parts)), dtype=bool)
    weights = np.empty((len(down_together), chances.good.shape[1]))
    for state, chosen in enumerate(down_together):
        down[state, chosen] = True
        weights[state] = np.where(down[state, failing, None], chances.bad[failing], chances.good[failing]).prod(axis=0)

    kept = np.argsort(-weights.mean(axis=1), kind="stable")[:most]
    return LikelyStates(down[kept], weights[kept])
