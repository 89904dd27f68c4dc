"""Costs, counts and resources: (8) to (13) of Xie, Xiong and Ng (2014)."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from ...evaluators.base import Array
from ..batch import Batch
from ..layout import columns
from ..metric import Metric, declare
from ..part import Part


class Prices(NamedTuple):
    """What a metric charges for each version, for each step of each version's maintenance, and for each unit."""

    versions: Array
    teams: Array
    hardware: Array

    def of(self, part: Part, designs: Array) -> Array:
        counts, levels, units, _ = columns(part.module, designs)
        total = np.einsum("dr,r->d", counts, self.versions) + np.einsum("dr,r->d", units, self.hardware)
        return total + np.einsum("dr,dr,r->d", counts, levels, self.teams) if self.teams.any() else total


def prices(part: Part, name: str) -> Prices:
    """The linear part of a metric in the cost group. It leaves out what is charged once, for the system."""
    versions, units = np.zeros(len(part.module.versions)), np.zeros(len(part.module.hardware))
    teams = versions
    if name in ("total_cost", "maintenance_cost"):
        teams = part.column("versions", "team_cost") * (part.spec.horizon or 0.0)
    if name in ("total_cost", "build_cost") or name in part.spec.resources:
        column = name if name in part.spec.resources else "cost"
        versions, units = (np.nan_to_num(part.column(table, column)) for table in ("versions", "hardware"))
    return Prices(versions + (name == "version_count"), teams, units + (name == "hardware_count"))


def added_up(name: str, batch: Batch) -> Array:
    return prices(batch._part, name).of(batch._part, batch._designs)


def operation_cost(batch: Batch) -> Array:
    spec = batch._model.spec
    return np.full(len(batch), spec.costs.operation * (spec.horizon or 0.0))


def downtime_cost(batch: Batch) -> Array:
    risk = batch._model.spec.costs.downtime
    return risk * batch.metric("downtime") if risk else np.zeros(len(batch))


def total_cost(batch: Batch) -> Array:
    own = batch.metric("build_cost") + batch.metric("maintenance_cost")
    return own + batch.metric("operation_cost") + batch.metric("downtime_cost") if batch._whole else own


def _declare_sum(name: str, meaning: str, unit: str, needs: tuple[str, ...] = ()) -> None:
    declare("cost", partial(added_up, name), Metric(name, meaning, unit, needs=needs, across="sum"))


_declare_sum("build_cost", "Σ cost of the versions and units", "cost")
_declare_sum("maintenance_cost", "Σ k_i · team_cost · horizon", "cost", ("team costs",))
declare(
    "cost",
    operation_cost,
    Metric("operation_cost", "costs.operation · horizon", "cost", needs=("operation costs",), across="system"),
)
declare(
    "cost",
    downtime_cost,
    Metric("downtime_cost", "costs.downtime · downtime", "cost", needs=("downtime costs",), across="system"),
)
declare(
    "cost",
    total_cost,
    Metric(
        "total_cost",
        "the sum of the four costs; for a module, of the first two",
        "cost",
        needs=("team costs", "operation costs", "downtime costs"),
        across="joint",
    ),
)
_declare_sum("version_count", "n, the number of versions", "count")
_declare_sum("hardware_count", "the number of hardware units", "count")
