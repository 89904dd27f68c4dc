"""The joint states of the fixed parts, and of the groups, that a bound looks at.

A chance of failure is a sum over all states, of terms that are not negative. So a sum over some of them is a lower
bound, which is known as truncated state enumeration.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...evaluators.base import Array, Chance
from ...problems.system import System
from ..system.fixed_states import can_fail
from ..system.scenario import Scenario
from .groups import StruckOptions, group_ranges

_ALL_STATES_UP_TO, _PAIRS_UP_TO = 5, 30
"""With more parts than these, only states with at most two of them down are tried, and then at most one."""
_STATES_WITH_GROUPS = 16
"""Fewer would leave a group so few ranges that most of its shocks are lost."""


class LikelyStates(NamedTuple):
    down: Array
    """States × parts."""
    chances: Array
    """States × cases."""
    struck: Sequence[StruckOptions] | None = None
    """For each state, if modules share groups."""
    levels: Sequence[float] = ()
    """For each of `shared_states`: the level of demand."""

    @property
    def is_calm(self) -> Array:
        """For each state: no part is down, and no row counts as struck. At most one at each level is."""
        is_calm = self.down.sum(axis=1) == 0
        for state, struck in enumerate(self.struck or ()):
            is_calm[state] &= not any(options.any() for options in struck.values())
        return is_calm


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


def _states_of_parts_and_groups(system: System, scenario: Scenario, most: int) -> LikelyStates:
    """Those that modules share: at most so many of the fixed parts, each with a few ranges of the groups."""
    parts = likely_states(system.fixed.shared, scenario.fixed, most)
    if not len(system.shared_groups):
        return parts

    most = max(most, _STATES_WITH_GROUPS)
    ranges = group_ranges(system.subsystems, system.shared_groups, scenario, most)
    chances = (parts.chances[:, None] * [chance for chance, _ in ranges]).reshape(-1, scenario.cases)
    kept = np.argsort(-chances.mean(axis=1), kind="stable")[:most]
    state_of_parts, state_of_groups = np.divmod(kept, len(ranges))
    return LikelyStates(parts.down[state_of_parts], chances[kept], [ranges[state].struck for state in state_of_groups])


def shared_states(system: System, scenario: Scenario, most: int) -> LikelyStates:
    """Those of all that modules share: about so many of the parts and groups, at each level of demand in turn."""
    states = _states_of_parts_and_groups(system, scenario, most)
    levels, shares = zip(*scenario.levels(system), strict=True)
    return LikelyStates(
        down=np.tile(states.down, (len(levels), 1)),
        chances=np.vstack([share * states.chances for share in shares]),
        struck=states.struck and list(states.struck) * len(levels),
        levels=np.repeat(levels, len(states.down)).tolist(),
    )
