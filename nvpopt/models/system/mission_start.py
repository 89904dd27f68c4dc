"""The start of a mission in which versions have a stated availability. That counts once: a copy may be absent."""

from __future__ import annotations

from dataclasses import replace
from math import comb

import numpy as np

from ...evaluators.base import Array, Chance, distinct_rows
from ...evaluators.copies import split_chance
from ...problems.metrics.batch import Batch
from ...problems.system import Subsystem
from ..parts.table import versions_of
from .decision import Survivors
from .decisions import decision_of
from .questions import at_level
from .scenario import all_parts_up

_ways_to_choose = np.vectorize(comb, otypes=[float])


def _version_is_present(subsystem: Subsystem, rows: Array, maintenance: Array) -> Chance:
    return versions_of(subsystem).present.take((rows, None))


def _chance_absent(subsystem: Subsystem, copies: Array, absent: Array) -> Array:
    """For each design: just so many of the copies of each row are absent. Both arrays are designs × rows."""
    alone, spared = split_chance(versions_of(subsystem).present, subsystem.betas["versions"])
    if_spared = _ways_to_choose(copies, absent) * alone.bad**absent * alone.good ** (copies - absent)
    by_row = spared.good * if_spared + spared.bad * (absent == copies)
    return by_row.prod(axis=1)


def start_of_mission(batch: Batch, survivors: Survivors, part_is_alive: Array) -> tuple[Array, Array]:
    """States × designs: the chance that a state's versions are those present. And for each design: too few are.

    `part_is_alive` is states × fixed parts, whose own chances are left to the caller.
    """
    decision = decision_of(batch.subsystem)
    intact = at_level(batch.system, -1, all_parts_up(batch.system))
    too_few = decision.works(batch, replace(intact, versions=_version_is_present), None).bad[:, 0]

    shape = len(part_is_alive), len(batch)
    copies = survivors.batch.columns.versions
    absent = survivors.lost.versions
    none_retired = copies.sum(axis=1) == batch.columns.versions[0].sum()
    has_all_units = ~np.any(survivors.lost.hardware, axis=1)
    is_up = decision.works(survivors.batch, intact, survivors.lost).good[:, 0] > 0.5
    can_begin = (none_retired & has_all_units & is_up).reshape(shape)

    # Lanes tell the copies of a row apart, so several states may share one chance.
    _, kind = distinct_rows(np.hstack([absent[:: len(batch)], part_is_alive]))
    states_of_kind = np.bincount(kind, (none_retired & has_all_units)[:: len(batch)])
    chances = _chance_absent(batch.subsystem, copies, absent).reshape(shape)
    return can_begin * chances / np.maximum(states_of_kind, 1)[kind, None], too_few
