"""Service: a request gets a right answer in time. Every source of failure that the study states counts."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ...problems.metrics.batch import Batch
from ...problems.metrics.definition import Condition, Definition, Model
from ...problems.metrics.metric import Metric, Value
from ...problems.metrics.needs import Lack, lacking
from ...problems.metrics.presentation import Birnbaum, Curve, CurveKind, Failure, Play, Presentation, When
from ...problems.system import Subsystem, System, built_once
from ..bounds.failover import with_failover
from ..bounds.one_case import OneCaseBounds
from ..bounds.sawtooth import time_bounds
from ..parts.kind import Question
from ..parts.table import part_lacks, tables_of, varies_in_time, versions_of
from ..sources import has_failover, is_timed, run_sources
from ..system.questions import SERVICE, steady_requests
from ..system.working import works_in_one_case
from . import availability
from .conditions import plain_vote_lacks
from .vote import vote_cautions


def answer_cautions(batch: Batch, optimised: bool) -> Iterator[str]:
    """Those of the vote, if versions can give wrong answers at all."""
    if run_sources(batch.system) - {"deadline"}:
        yield from vote_cautions(batch, optimised)


def _instant_failover_caution(batch: Batch, optimised: bool) -> Iterator[str]:
    system = batch.system
    versions = versions_of(batch.subsystem)
    # A majority voter masks a failure, so nothing has to take over. The model's assumptions still speak of it.
    copies, votes = batch.columns.versions.sum(axis=1), batch.columns.votes
    has_spares = system.has_structure or np.any(copies >= 2 * votes)
    goes_down = versions.has_outages or versions.can_be_absent
    is_stated = any(row.failover_time is not None for row in (*versions.rows, *system.fixed.table.rows))
    is_asked = optimised or any(limit.metric.endswith(_NAMES) for limit in system.spec.subject_to)
    if is_asked and has_spares and goes_down and not is_stated and not system.is_safety_function:
        yield (
            "Failover to a spare is taken to be instant. If it interrupts service, give the parts a failover_time, "
            "which needs their mtbf. A failover_time of 0 confirms this."
        )


def _cautions(batch: Batch, optimised: bool) -> Iterator[str]:
    yield from _instant_failover_caution(batch, optimised)
    yield from answer_cautions(batch, optimised)
    yield from availability.faults_caution(batch, optimised)


MODEL = Model(
    "service",
    "Outages, wrong runs, the profile, hardware and related faults are distinct sources of failure. They are "
    "independent, apart from the common cause and fixed parts that the study states. Requests come evenly over time. "
    "Failover is instant, except from parts that state a failover_time.",
    effort=7,
    over_time=True,
    cautions=_cautions,
)


_STEADY = OneCaseBounds(steady_requests)
"""Where no part has outages, every time is like any other."""
_SEEN_IN_ONE_RUN = {"wrong runs", "related faults", "deadline"}
"""The sources of failed runs that the reliability of one run, with its deadline, counts as well."""


def _has_availability(system: System) -> bool:
    lacks = (lacking(need, subsystem) for subsystem in system.subsystems for need in availability.NEEDS)
    return not any(map(any, lacks))


@built_once
def _same_as(system: System) -> tuple[str, str] | None:
    """Where a narrower model reads every stated source: its metrics for the mean and the worst."""
    if has_failover(system):
        return None
    sources = run_sources(system)
    if varies_in_time(system):
        if sources or not _has_availability(system):
            return None
        return "mean_availability", "min_availability"

    has_reliability = not any(np.isnan(versions_of(subsystem).right.bad).any() for subsystem in system.subsystems)
    if not has_reliability or not sources <= _SEEN_IN_ONE_RUN:
        return None
    narrower = "deadline_reliability" if is_timed(system) else "reliability"
    return narrower, narrower


def _service(batch: Batch) -> dict[str, Value]:
    system = batch.system
    needs_worst = not batch.wanted or "min_service_reliability" in batch.wanted
    narrower = _same_as(system)
    if narrower:
        mean = batch.value(narrower[0])
        worst = batch.value(narrower[1]) if needs_worst else mean
    elif varies_in_time(system) and needs_worst:
        summary = SERVICE.summary(batch)
        mean, worst = summary.mean, summary.minimum
    elif varies_in_time(system):
        mean = worst = SERVICE.mean(batch)
    else:
        mean = worst = works_in_one_case(batch, steady_requests(system))

    if needs_worst:
        return {"service_reliability": mean, "min_service_reliability": worst}
    return {"service_reliability": mean}


def deadline_data(subsystem: Subsystem) -> Iterator[Lack]:
    """What one module lacks to say whether a run is in time."""
    if subsystem.spec.profile:
        yield from lacking("deadline", subsystem)
    if is_timed(subsystem.system):
        yield from lacking("versions.complexity", subsystem)
        yield from lacking("hardware.speed", subsystem)
    if subsystem.spec.profile or is_timed(subsystem.system):
        yield from plain_vote_lacks(subsystem)


@built_once
def _states_a_source(system: System) -> bool:
    for subsystem in system.subsystems:
        states_reliability = not np.isnan(versions_of(subsystem).right.bad).all()
        if states_reliability or any(table.can_be_absent for table in tables_of(subsystem)):
            return True
    return bool(run_sources(system)) or varies_in_time(system)


def _data(subsystem: Subsystem, whole: bool) -> Iterator[Lack]:
    yield from part_lacks(subsystem, Question.SERVICE)
    yield from deadline_data(subsystem)
    if varies_in_time(subsystem.system):
        yield from lacking("horizon", subsystem)
    if not _states_a_source(subsystem.system):
        yield Lack(None, "some source of failure, such as a failure_probability, or an mtbf with an mttr. Add one.")


def _with_failover(definition: Definition, system: System) -> Definition:
    """The modules' chances never multiply then, since the failovers that count depend on the whole."""
    bound = definition.bound
    if definition.metric.across == "product":
        bound = replace(bound, in_series=_STEADY.in_series)
    joint = replace(definition.metric, across="joint")
    return replace(definition, metric=joint, bound=with_failover(bound, system), times_fixed=None)


def _adapted(worst: bool, definition: Definition, system: System, whole: bool) -> Definition:
    if not varies_in_time(system):
        definition = _STEADY.adapted(definition, system, whole)
    elif worst:
        bound = time_bounds(SERVICE, system).worst_bound(system, whole, linear=not is_timed(system))
        definition = replace(definition, bound=bound)
    else:
        definition = replace(definition, bound=time_bounds(SERVICE, system).mean_bound(system, whole))
    if has_failover(system):
        definition = _with_failover(definition, system)

    # A profile and lanes are stated for one module's runs, and times add only in series.
    has_no_joint_model = system.spec.profile or system.spec.lanes or (system.has_structure and is_timed(system))
    if system.is_composite and has_no_joint_model:
        return definition.for_each_module()
    return definition


def _define(name: str, complement: str, meaning: str, worst: bool, presentation: Presentation) -> Definition:
    metric = Metric(
        name, meaning, "probability", "higher", (), "joint", complement, ("outcomes",), may_be_undefined=True
    )
    return Definition(
        metric,
        _service,
        MODEL,
        conditions=(_DATA,),
        adapt=partial(_adapted, worst),
        added_later=True,
        presentation=presentation,
    )


_DATA = Condition("any source of failure, stated for all rows of its table; horizon, if parts have outages", _data)
DEFINITIONS = [
    _define(
        "service_reliability",
        "service_unreliability",
        "a request gets a right answer before the deadline, by all sources: the mean over the horizon",
        worst=False,
        presentation=Presentation(
            failure=Failure.REQUEST,
            top_event=When.OVERALL,
            all_sources=True,
            play=Play.SERVICE,
            birnbaum=Birnbaum(1e-8),
            uses_keys=("related_faults",),
        ),
    ),
    _define(
        "min_service_reliability",
        "max_service_unreliability",
        "the same at the worst time",
        worst=True,
        presentation=Presentation(
            title="worst service reliability",
            complement_title="worst service unreliability",
            failure=Failure.REQUEST,
            top_event=When.WORST,
            all_sources=True,
            curve=Curve(CurveKind.SERVICE, "The chance that a request fails, over time", "chance of failure"),
        ),
    ),
]
_NAMES = tuple(name for definition in DEFINITIONS for name in definition.metric.names)
