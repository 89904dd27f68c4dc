"""A mission in which the rows of a group wear unlike each other, so that their rates of shocks βλ cross.

A shock takes the rows whose rate is then the highest. If those are always the same rows, their exposures say how they
fail together, as for any other chance. Otherwise an early shock may take one row alone and a late one another. So the
mission is cut into *stretches*, within each of which the rows keep their order.
"""

from __future__ import annotations

import numpy as np

from ...evaluators.base import Array
from ...problems.system import Subsystem, System, built_once
from ..parts.table import versions_of

_SHARES_OF_MISSION = np.linspace(0.0, 1.0, 10_001) ** 2
"""A crossing counts as if it fell on one of these. That misplaces about 5·10⁻⁹ × shape² of a row's shocks."""

ShocksByStretch = dict[Subsystem, Array]
"""For each module, rows × stretches: the exposure to the shocks of the row's group, and 0 if it is in none."""


def _shocks_in_steps(subsystem: Subsystem) -> Array:
    """The rows that are in a group × the steps between `_SHARES_OF_MISSION`."""
    versions = versions_of(subsystem)
    times = subsystem.system.mission_time * _SHARES_OF_MISSION
    rows = np.flatnonzero(subsystem.groups >= 0)
    exposures = np.reshape([versions.exposure_until(versions.rows[row], times) for row in rows], (-1, len(times)))
    return subsystem.betas["versions"][rows, None] * np.diff(exposures)


def _some_group_wears(system: System) -> bool:
    for subsystem in system.subsystems:
        versions = versions_of(subsystem)
        if any(versions.rows[row].weibull_shape for row in np.flatnonzero(subsystem.groups >= 0)):
            return True
    return False


@built_once
def crossing_shocks(system: System) -> ShocksByStretch | None:
    """None if the rows of each group keep their order throughout the mission."""
    if not _some_group_wears(system):
        return None
    by_module = [_shocks_in_steps(subsystem) for subsystem in system.subsystems]
    shocks = np.vstack(by_module)
    groups = np.concatenate([subsystem.groups[subsystem.groups >= 0] for subsystem in system.subsystems])

    order_changes = np.zeros(shocks.shape[1] - 1, dtype=bool)
    for group in np.unique(groups).tolist():
        order = np.argsort(shocks[groups == group], axis=0, kind="stable")
        order_changes |= np.any(order[:, 1:] != order[:, :-1], axis=0)
    if not order_changes.any():
        return None

    starts = np.flatnonzero(np.append(True, order_changes))
    by_stretch = {}
    for subsystem, in_steps in zip(system.subsystems, by_module, strict=True):
        by_stretch[subsystem] = np.zeros((len(subsystem.groups), len(starts)))
        by_stretch[subsystem][subsystem.groups >= 0] = np.add.reduceat(in_steps, starts, axis=1)
    return by_stretch
