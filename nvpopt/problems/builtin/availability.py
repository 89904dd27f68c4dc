"""Availability over the operating cycle."""

from __future__ import annotations

import numpy as np

from ...evaluators.availability import Voter, availability
from ...evaluators.base import Chance
from ...evaluators.vote import any_up
from ..batch import Batch, Value
from ..metric import Metric, declare
from ..needs import AVAILABILITY
from .common import all_but, own_unit

_IGNORES = all_but("hazard", "units")


def voter(batch: Batch) -> Voter:
    """One module's designs, as the availability evaluator takes them."""
    part, members = batch._part, batch.members
    rows = np.where(members >= 0, members, members[0])
    numbers = part.curve_numbers(rows, batch._columns.maintenance[np.arange(len(batch)), rows])
    plain = Voter(np.where(members >= 0, numbers, -1), batch._columns.votes)
    if part.lanes:
        return plain._replace(lane=own_unit(batch))
    return plain._replace(hardware=any_up(batch._columns.hardware, part.units)) if part.module.hardware else plain


def over_time(batch: Batch) -> dict[str, Value]:
    curves = batch._model.shared.curves
    # A plug-in may ask for the minimum at any moment.
    extremes = not batch._wanted or any(
        name == "min_availability" or batch._model.registry[name].group == "plug-in" for name in batch._wanted
    )
    found = availability(curves, [voter(module) for module in batch.modules], extremes)
    values: dict[str, Value] = {
        "mean_availability": found.mean,
        "final_availability": Chance(*found.final),
        "downtime": found.mean.bad * curves.horizon,
    }
    return values | {"min_availability": found.minimum} if extremes else values


def _share(name: str, complement: str, meaning: str, across: str) -> Metric:
    return Metric(name, meaning, "probability", "higher", AVAILABILITY, across, complement, _IGNORES)  # type: ignore[arg-type]


declare(
    "availability",
    over_time,
    _share("min_availability", "max_unavailability", "the least A(t) over all of [0, horizon]", "joint"),
    _share("mean_availability", "mean_unavailability", "the mean of A(t) over [0, horizon]", "joint"),
    _share("final_availability", "final_unavailability", "A(horizon)", "product"),
    Metric(
        "downtime", "the expected time down: ∫ 1 − A(t)", "time", needs=AVAILABILITY, across="joint", ignores=_IGNORES
    ),
)
