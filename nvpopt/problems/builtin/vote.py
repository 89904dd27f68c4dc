"""The static vote."""

from __future__ import annotations

from ...evaluators.base import Array, Chance
from ...evaluators.vote import any_up, vote
from ..batch import Batch
from ..metric import Metric, declare
from .common import all_but, own_unit, per_shape

IGNORES = all_but("independent", "pair", "all", "voter", "units")


def reliability(batch: Batch) -> Chance:
    part = batch._part

    def group(rows: Array, members: Array, m: int) -> Chance:
        versions = part.versions.take(members)
        return vote(versions.both(own_unit(batch).take(rows)) if part.lanes else versions, m, part.shared.related)

    right = Chance(*per_shape(batch, 2, group))
    if part.lanes or not part.module.hardware:
        return right
    return right.both(any_up(batch._columns.hardware, part.units)).tidy()


declare(
    "vote",
    reliability,
    Metric(
        "reliability",
        "R(∞): at least m versions are right, and some hardware unit, if there are any, is up",
        "probability",
        "higher",
        ("versions.reliability",),
        "product",
        "unreliability",
        IGNORES,
    ),
)
