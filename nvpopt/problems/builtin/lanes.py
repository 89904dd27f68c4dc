"""Versions on lanes of their own."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...evaluators.base import Array, Chance
from ...evaluators.lanes import acceptable_result
from ...study.modules import exact_chance
from ..batch import Batch
from ..metric import Metric, declare
from ..part import Part
from .common import all_but, per_shape

_NEEDS = ("lanes", "versions.reliability")
_IGNORES = all_but("independent", "pair", "all", "voter", "lanes")


def acceptable(part: Part, versions: Chance, units: Array, times: Sequence[float] | Array) -> Chance:
    """1 − Q(t) and Q(t), times × designs, for `versions` (slots × designs) on the hardware rows `units`."""
    lanes = part.spec.lanes
    assert lanes is not None
    rates = np.nan_to_num(part.column("hardware", "failure_rate"))[units]
    transients = part.column("hardware", "transient_probability")[units]
    coverage = exact_chance([lanes.coverage]).take(0)
    return acceptable_result(
        versions, rates, transients, coverage, times, part.shared.related, lanes.related_in_simplex
    )


def _at(batch: Batch, t: float) -> Chance:
    part, units = batch._part, batch._columns.hardware.argmax(axis=1)
    return Chance(
        *per_shape(
            batch, 2, lambda rows, members, _: acceptable(part, part.versions.take(members), units[rows], [t]).take(0)
        )
    )


def initial(batch: Batch) -> Chance:
    return _at(batch, 0.0)


def final(batch: Batch) -> Chance:
    return _at(batch, batch._part.shared.mission_time)


declare(
    "lanes",
    initial,
    Metric(
        "initial_unacceptable_probability",
        "Q(0): one run gives an unacceptable result while all lanes work",
        "probability",
        needs=_NEEDS,
        ignores=_IGNORES,
    ),
)
declare(
    "lanes",
    final,
    Metric(
        "final_unacceptable_probability",
        "Q(mission_time): the same for one run at the end of the mission",
        "probability",
        needs=(*_NEEDS, "hardware.failure_rate", "mission_time"),
        ignores=_IGNORES,
    ),
)
