"""What the chains of a module's survivors in a mission have in common.

A *group* is a set of like parts: the copies of a version, the units of a row, or one fixed part. Designs whose groups
have the same sizes share a chain, whose moves name their rates by number. A common-cause group is another thing, and
is always called by its full name here.
"""

from __future__ import annotations

import numpy as np

from ...evaluators.base import Array
from ...evaluators.survivors import State
from ...problems.system import Subsystem, built_once
from ..parts.table import units_of, versions_of

Victims = tuple[tuple[int, ...], ...]
"""For each version: the places in a state that its shock takes. A common-cause group adds those of other rows."""

CHAINS_KEPT = 256
"""Far more than the layouts of an ordinary study."""


@built_once
def exposures_of(subsystem: Subsystem) -> dict[str, Array]:
    """By table: each row's cumulative hazard over the mission."""
    duration = subsystem.system.mission_time
    return {table.name: table.exposures(duration) for table in (versions_of(subsystem), units_of(subsystem))}


def can_be_lost(subsystem: Subsystem, table: str) -> bool:
    """Whether a chain needs states without some parts of that table."""
    may_be_absent = table == "versions" and versions_of(subsystem).can_be_absent
    return may_be_absent or bool(exposures_of(subsystem)[table].any())


def rate_of_one(group: int) -> int:
    """The number of the rate at which one part of a group fails."""
    return 2 * group


def rate_of_all(group: int) -> int:
    """The number of the rate at which a shock takes the whole group."""
    return 2 * group + 1


def group_rates(exposures: Array, betas: Array) -> Array:
    """Rates × designs in that numbering, from groups × designs."""
    one = exposures * (1 - betas)
    together = exposures * betas
    return np.stack([one, together], axis=1).reshape(-1, exposures.shape[1])


def replaced(state: State, place: int, value: int) -> State:
    return (*state[:place], value, *state[place + 1 :])


def without(state: State, places: tuple[int, ...]) -> State:
    return tuple(0 if place in places else value for place, value in enumerate(state))


def victims_of(is_taken: Array) -> Victims:
    """From slots × other slots × designs, in which all designs are alike."""
    return tuple(tuple(np.flatnonzero(others).tolist()) for others in is_taken[..., 0])


def columns_in_use(counts: Array) -> Array:
    """Groups × designs: the columns of `counts` that are not 0, of which all designs have equally many."""
    return np.nonzero(counts)[1].reshape(len(counts), -1).T
