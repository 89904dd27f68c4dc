"""Availability over the operating cycle."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ...problems.metrics.batch import Batch
from ...problems.metrics.bound import QUADRATURE
from ...problems.metrics.definition import Condition, Definition, Model
from ...problems.metrics.metric import Metric, Value, all_but
from ...problems.metrics.needs import Lack
from ...problems.metrics.presentation import Birnbaum, Curve, CurveKind, Failure, Play, Presentation, Role, When
from ...problems.system import Subsystem, System
from ...study.errors import listed
from ..bounds.one_case import OneCaseBounds
from ..bounds.sawtooth import time_bounds
from ..parts.growth import runs_out_of_faults
from ..parts.kind import Question
from ..parts.table import fixed_parts_of, part_lacks, versions_of
from ..system.questions import UP, up_at_horizon

_EARLY = 0.5
"""Faults that run out within this share of the horizon get a caution."""


def faults_caution(batch: Batch, optimised: bool) -> Iterator[str]:
    early = _EARLY * (batch.system.spec.horizon or 0.0)
    versions = versions_of(batch.subsystem)
    fixed = fixed_parts_of(batch.system)
    most_maintenance = batch.columns.maintenance.max(axis=0).tolist()  # 0 for a row that no design uses

    names = []
    for row, maintenance in zip(versions.rows, most_maintenance, strict=True):
        if maintenance and runs_out_of_faults(versions, row, maintenance, early):
            names.append(row.name)
    names += [row.name for row in fixed.rows if runs_out_of_faults(fixed, row, 1, early)]
    if names:
        yield (
            f"The faults of {listed(names)} typically run out in the first half of the horizon, and nothing fails "
            "after its last fault. That flatters the design. Raise 'faults', or leave it out for a part that "
            "fails for ever."
        )


MODEL = Model(
    "availability",
    "All versions start up, and fail and are repaired at exponential times: independently, apart from the common cause "
    "and fixed parts that the study states. Where faults are counted, each repair removes one and adds none. Where "
    "a part wears, its rate grows with its age, which a repair leaves as it is and an overhaul sets to 0. Failover to "
    "a spare is instant.",
    effort=6,
    over_time=True,
    takes_left_out=True,
    cautions=faults_caution,
)
NEEDS = ("horizon", "versions.hazard_rate", "versions.repair_rate")
IGNORES = all_but("hazard", "units", "common_cause", "fixed", "stated_availability")


def _repair_data(subsystem: Subsystem, whole: bool) -> Iterator[Lack]:
    return part_lacks(subsystem, Question.AVAILABILITY)


REPAIR_DATA = Condition("faults, if a factor is not 1", _repair_data)
_AT_HORIZON = OneCaseBounds(up_at_horizon, QUADRATURE)
_READ_THE_MINIMUM = {"min_availability", "min_service_reliability"}


def _summary(batch: Batch) -> dict[str, Value]:
    needs_minimum = not batch.wanted or not _READ_THE_MINIMUM.isdisjoint(batch.wanted)
    summary = UP.summary(batch, extremes=needs_minimum)
    values: dict[str, Value] = {
        "mean_availability": summary.mean,
        "final_availability": summary.final,
        "downtime": summary.mean.bad * (batch.system.spec.horizon or 0.0),
    }
    if needs_minimum:
        values["min_availability"] = summary.minimum
    return values


def _least(definition: Definition, system: System, whole: bool) -> Definition:
    return replace(definition, bound=time_bounds(UP, system).worst_bound(system, whole))


def _mean(definition: Definition, system: System, whole: bool) -> Definition:
    """The downtime is the mean unavailability times the horizon."""
    factor = None if definition.metric.probability else system.spec.horizon or 0.0
    return replace(definition, bound=time_bounds(UP, system).mean_bound(system, whole, factor))


def _final(definition: Definition, system: System, whole: bool) -> Definition:
    is_joint = system.has_structure or system.modules_fail_together or system.demand_varies
    if system.spec.horizon and (len(system.fixed) or is_joint):
        return _AT_HORIZON.adapted(definition, system, whole)
    # Every metric is adapted, also in a study that has no curves. So none is computed here unless it is needed.
    if is_joint:
        definition = replace(definition, metric=replace(definition.metric, across="joint"))
    return replace(definition, bound=_AT_HORIZON.bound(whole))


def _share(name: str, complement: str, meaning: str, across: Any, adapt: Any, presentation: Presentation) -> Definition:
    metric = Metric(name, meaning, "probability", "higher", NEEDS, across, complement, IGNORES)
    return Definition(metric, _summary, MODEL, conditions=(REPAIR_DATA,), adapt=adapt, presentation=presentation)


MEAN = _share(
    "mean_availability",
    "mean_unavailability",
    "the share of the horizon in which the system is up",
    "joint",
    _mean,
    Presentation(
        role=Role.PFD,
        failure=Failure.OUTAGE,
        top_event=When.OVERALL,
        wider="service_unreliability",
        birnbaum=Birnbaum(1e-8),
    ),
)
DEFINITIONS = [
    _share(
        "min_availability",
        "max_unavailability",
        "the chance to be up at the worst time within the horizon",
        "joint",
        _least,
        Presentation(
            title="worst availability",
            complement_title="worst unavailability",
            failure=Failure.OUTAGE,
            top_event=When.WORST,
            wider="max_service_unreliability",
            curve=Curve(CurveKind.AVAILABILITY, "The chance that the system is down, over time", "unavailability"),
            play=Play.OUTAGES,
            headline=True,
            missed_if_absent=True,
        ),
    ),
    MEAN,
    _share(
        "final_availability",
        "final_unavailability",
        "the chance to be up at the end of the horizon",
        "product",
        _final,
        Presentation(failure=Failure.OUTAGE, top_event=When.END, wider="max_service_unreliability"),
    ),
    Definition(
        Metric(
            "downtime",
            "the expected time down within the horizon",
            "time",
            needs=NEEDS,
            across="joint",
            ignores=IGNORES,
        ),
        _summary,
        MODEL,
        conditions=(REPAIR_DATA,),
        adapt=_mean,
        presentation=Presentation(wider="service_unreliability", multiple_of="mean_unavailability"),
    ),
]
