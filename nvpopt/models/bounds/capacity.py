"""Within a module that has capacities: the demand in the whole steps in which the solver tabulates it.

Each capacity is rounded up to a whole number of steps, which can only help a design. So copies whose steps fall short
of a level do miss it, and

    P(fails) ≥ Σ over the levels of their share · P(the steps of the good copies sum to less than the level).

Where all capacities are multiples of one amount, that is the step, and nothing is lost.
"""

from __future__ import annotations

import numpy as np

from ...evaluators.base import TOLERANCE, common_step
from ...evaluators.rounding import TINY
from ...problems.metrics.bound import Load
from ...problems.system import Subsystem
from ..system.scenario import Scenario

_MOST_STEPS = 64
"""Up to the highest level. The solver's tables grow with them."""
_BELOW_TOLERANCE = 1 - 10 * TOLERANCE
"""On a level. It allows for the tolerance with which a level is met, and for that on each capacity."""


def load_of(subsystem: Subsystem, scenario: Scenario) -> Load | None:
    """None if no capacity can fall short."""
    levels, shares = np.transpose(scenario.levels(subsystem.system))
    if not subsystem.module.has_capacity or not levels.any():
        return None

    # A copy that meets the highest level alone does no more for being larger.
    highest = levels.max()
    capacities = np.minimum(subsystem.capacities, 2 * highest)
    finest = max(highest / _MOST_STEPS, TINY)
    shared_step = common_step(capacities[capacities < highest], _MOST_STEPS)
    step = max(shared_step or 0.0, finest)

    needed = np.ceil(levels / step * _BELOW_TOLERANCE)
    is_missed = np.arange(needed.max())[:, None] < needed
    # 0.9 / 0.3 is just over 3.
    steps_of_rows = np.ceil(capacities / step * (1 - TOLERANCE))
    return Load(steps_of_rows.astype(int), is_missed @ shares)
