"""The common-cause groups that a mission cannot count, since their rows wear unlike each other."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from ...evaluators.base import Array
from ...problems.system import Subsystem, System, built_once
from ..parts.table import versions_of

_SHARES_OF_MISSION = np.geomspace(1e-7, 1.0, 400)
_NESTED = 1 - 1e-7
"""Rates that cross so early that this share of the shocks is unaffected count as not crossing."""

_Version = tuple[Subsystem, int]


@built_once
def crossing_shocks(system: System) -> list[tuple[_Version, _Version]]:
    """Pairs of rows of one common-cause group whose shock rates βλ cross within the mission, as with unlike wear.

    Which of two rows a shock takes first then changes with time, so their exposures do not say how they fail together.
    """
    times = np.append(0.0, system.mission_time * _SHARES_OF_MISSION).tolist()
    by_group = defaultdict(list)
    for subsystem in system.subsystems:
        for row in np.flatnonzero(subsystem.groups >= 0).tolist():
            by_group[subsystem.groups[row]].append((subsystem, row))

    pairs = []
    for members in by_group.values():
        if not any(subsystem.module.versions.rows[row].weibull_shape for subsystem, row in members):
            continue
        shocks = np.array([_shocks_between(times, *member) for member in members])  # rows × steps
        for first, of_first in enumerate(shocks):
            taking_both = np.minimum(of_first, shocks[:first]).sum(axis=1)
            if_nested = np.minimum(of_first.sum(), shocks[:first].sum(axis=1))
            pairs += [(members[other], members[first]) for other in np.flatnonzero(taking_both < if_nested * _NESTED)]
    return pairs


def _shocks_between(times: list[float], subsystem: Subsystem, row: int) -> Array:
    versions = versions_of(subsystem)
    return subsystem.betas["versions"][row] * np.diff([versions.exposure(versions.rows[row], time) for time in times])
