"""Availability over the operating cycle."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...evaluators.base import Array, Chance
from ...problems.metrics.batch import Batch
from ...problems.metrics.bound import QUADRATURE
from ...problems.metrics.definition import Condition, Definition, Model
from ...problems.metrics.metric import Metric, Value, all_but
from ...problems.metrics.needs import Lack, unrepaired
from ...problems.metrics.presentation import Birnbaum, Curve, CurveKind, Failure, Play, Presentation, Role, When
from ...problems.system import Subsystem, System, built_once
from ...study.catalogue.modules import Catalogue
from ...study.errors import listed
from ..bounds.module import Snapshot
from ..bounds.sawtooth import bounded
from ..parts.curve_book import LookUp, curve_numbers, first_grid, fixed_up, has_revealed, repair_effort
from ..system.over_time import Course
from ..system.scenario import Situation
from .vote import unit_is_up

_EARLY = 0.5


def _lifetime(row: Any, maintenance: int) -> float:
    """The mean time until the last fault is repaired."""
    repairs = np.arange(row.faults)
    with np.errstate(divide="ignore", over="ignore"):
        rates = row.hazard_rate * row.hazard_factor**repairs, maintenance * row.repair_rate * row.repair_factor**repairs
        return float(np.sum(np.reciprocal(rates)))


def faults_caution(batch: Batch, optimised: bool) -> Iterator[str]:
    levels, horizon = batch.columns.maintenance.max(axis=0).tolist(), batch.system.spec.horizon or 0.0
    rows = [
        *zip(batch.subsystem.module.versions.rows, levels, strict=True),
        *((row, 1) for row in batch.system.fixed.table.rows),
    ]
    if names := [
        row.name
        for row, k in rows
        if k and has_revealed(row) and row.faults and _lifetime(row, repair_effort(row, k)) < _EARLY * horizon
    ]:
        yield (
            f"The faults of {listed(names)} typically run out in the first half of the horizon, and nothing fails "
            "after its last fault. That flatters the design. Raise 'faults', or leave it out for a part that "
            "fails for ever."
        )


MODEL = Model(
    "availability",
    "All versions start up, and fail and are repaired at exponential times: independently, apart from the common cause "
    "and fixed parts that the study states. Where faults are counted, each repair removes one and adds none.",
    effort=6,
    over_time=True,
    cautions=faults_caution,
)
NEEDS = ("horizon", "versions.hazard_rate", "versions.repair_rate")
IGNORES = all_but("hazard", "units", "common_cause", "fixed")


def uncounted_faults(table: Catalogue) -> Iterator[Lack]:
    for index, row in enumerate(table.rows):
        if has_revealed(row) and row.faults is None and (row.hazard_factor != 1 or row.repair_factor != 1):
            yield Lack(
                str(table.place(index)), f"faults of {row.name}, since each repair changes its rates. Fill it in."
            )


def _repair_data(subsystem: Subsystem, whole: bool) -> Iterator[Lack]:
    yield from uncounted_faults(subsystem.module.versions)
    yield from uncounted_faults(subsystem.system.fixed.table)
    yield from unrepaired(subsystem.system.fixed.table)


REPAIR_DATA = Condition("faults, if a factor is not 1", _repair_data)


def when_up(system: System, look_up: LookUp) -> list[Situation]:
    """A part is good while it is up."""

    def versions(subsystem: Subsystem, rows: Array, maintenance: Array) -> Chance:
        return look_up(curve_numbers(subsystem, rows, maintenance))

    return [Situation(versions, unit_is_up, fixed_up(system, look_up))]


UP = Course(when_up)


@built_once
def _at_horizon(system: System) -> list[Situation]:
    return when_up(system, lambda numbers: first_grid(system).look_up(numbers).take((..., [-1])))


_FINAL = Snapshot(_at_horizon, QUADRATURE)


def _summary(batch: Batch) -> dict[str, Value]:
    extremes = not batch.wanted or bool({"min_availability", "min_service_reliability"} & set(batch.wanted))
    found = UP.summary(batch, extremes)
    values: dict[str, Value] = {
        "mean_availability": found.mean,
        "final_availability": Chance(*found.final),
        "downtime": found.mean.bad * (batch.system.spec.horizon or 0.0),
    }
    return values | {"min_availability": found.minimum} if extremes else values


def _least(definition: Definition, system: System, whole: bool) -> Definition:
    return replace(definition, bound=bounded(UP, system).worst_bound(system, whole))


def _mean(definition: Definition, system: System, whole: bool) -> Definition:
    factor = None if definition.metric.probability else system.spec.horizon or 0.0
    return replace(definition, bound=bounded(UP, system).mean_bound(system, whole, factor))


def _final(definition: Definition, system: System, whole: bool) -> Definition:
    if not system.spec.horizon or not (
        len(system.fixed) or system.has_structure
    ):  # this spares the curves where they may not exist
        metric = replace(definition.metric, across="joint") if system.has_structure else definition.metric
        return replace(definition, metric=metric, bound=_FINAL.bound(whole))
    return _FINAL.adapted(definition, system, whole)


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
