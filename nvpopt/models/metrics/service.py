"""Service: a request gets a right answer in time, with every source of failure that the study states counted at
once."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ...evaluators.base import Array, Chance
from ...problems.metrics.batch import Batch
from ...problems.metrics.definition import Condition, Definition, Model
from ...problems.metrics.metric import Metric, Value
from ...problems.metrics.needs import Lack, all_or_none, failure_data, lacking, unrepaired
from ...problems.metrics.presentation import Birnbaum, Curve, CurveKind, Failure, Play, Presentation, When
from ...problems.system import Subsystem, System, built_once
from ...study.catalogue.modules import Catalogue, exact_chance
from ..bounds.module import Snapshot
from ..bounds.sawtooth import bounded
from ..parts.curve_book import LookUp, curve_numbers, fixed_up, has_outages, has_revealed
from ..parts.profile import mission_of, profile_of
from ..system.over_time import Course
from ..system.scenario import Situation
from . import availability
from .vote import vote_cautions


def answer_cautions(batch: Batch, optimised: bool) -> Iterator[str]:
    """Those of the vote, if versions can give wrong answers at all."""
    if run_sources(batch.system) - {"deadline"}:
        yield from vote_cautions(batch, optimised)


def _cautions(batch: Batch, optimised: bool) -> Iterator[str]:
    yield from answer_cautions(batch, optimised)
    yield from availability.faults_caution(batch, optimised)


MODEL = Model(
    "service",
    "Outages, wrong runs, the profile, hardware and related faults are distinct sources of failure. They are "
    "independent, apart from the common cause and fixed parts that the study states. Requests come evenly over time.",
    effort=7,
    over_time=True,
    cautions=_cautions,
)


def is_stated(table: Catalogue, column: str) -> list[bool]:
    """Whether each row gives a column that has a default."""
    return [column in row.model_fields_set for row in table.rows]


@built_once
def is_timed(system: System) -> bool:
    """The versions' work and the units' speed must meet the deadline."""
    has_work = any(any(module.versions.cells("complexity")) for module in system.modules)
    return bool(
        system.spec.deadline
        and not system.spec.lanes
        and has_work
        and any(module.hardware for module in system.modules)
    )


@built_once
def varies_in_time(system: System) -> bool:
    tables = [system.fixed.table, *(module.versions for module in system.modules)]
    return any(has_outages(row) for table in tables for row in table.rows)


@built_once
def _right_by_category(subsystem: Subsystem) -> Chance:
    """Rows × run categories: a version that is up is right, and in time by the profile."""
    right = Chance(np.nan_to_num(subsystem.versions.good, nan=1.0), np.nan_to_num(subsystem.versions.bad)).take(
        (..., None)
    )
    if not subsystem.spec.profile:
        return right
    in_time, wrong, late = mission_of(subsystem).versions
    return right.both(Chance(in_time, wrong + late))


@built_once
def no_transient(subsystem: Subsystem) -> Chance:
    return Chance(*exact_chance(subsystem.module.hardware.cells("transient_probability"))[::-1])


@built_once
def _unit_is_good(subsystem: Subsystem) -> Chance:
    return subsystem.units.both(no_transient(subsystem))


def _version_is_good(
    category: int, look_up: LookUp | None, subsystem: Subsystem, rows: Array, maintenance: Array
) -> Chance:
    right = _right_by_category(subsystem).take((rows, category, None))
    return right if look_up is None else look_up(curve_numbers(subsystem, rows, maintenance)).both(right)


def requests(system: System, look_up: LookUp | None = None) -> list[Situation]:
    """A request in each run category. With no curves to look up, all parts are up."""
    up = system.fixed.there.take((..., None)) if look_up is None else fixed_up(system, look_up)
    fixed, deadline = up.both(system.fixed.right.take((..., None))), system.spec.deadline if is_timed(system) else None
    shares = [category.probability for category in profile_of(system)] or [1.0]
    return [
        Situation(
            partial(_version_is_good, number, look_up), _unit_is_good, fixed, system.related, deadline, share=share
        )
        for number, share in enumerate(shares)
    ]


@built_once
def _steady_requests(system: System) -> list[Situation]:
    return requests(system)


SERVICE, _STEADY = Course(requests), Snapshot(_steady_requests)


@built_once
def run_sources(system: System) -> set[str]:
    """What can spoil a single run while all parts are up."""
    subsystems = system.subsystems
    found = {
        "wrong runs": any(np.nan_to_num(own.versions.bad).any() for own in subsystems) or system.fixed.right.bad.any(),
        "profile": system.spec.profile,
        "related faults": any(vars(system.related).values()),
        "deadline": is_timed(system),
        "transients": any(no_transient(own).bad.any() for own in subsystems),
    }
    return {name for name, present in found.items() if present}


@built_once
def _same_as(system: System) -> tuple[str, str] | None:
    """Where a narrower model reads every stated source: its figures for the mean and the worst."""
    sources = run_sources(system)
    if varies_in_time(system):
        complete = not any(
            True for own in system.subsystems for need in availability.NEEDS[1:] for _ in lacking(need, own)
        )
        return ("mean_availability", "min_availability") if complete and not sources else None
    if sources & {"profile", "transients"} or any(np.isnan(own.versions.bad).any() for own in system.subsystems):
        return None
    return ("deadline_reliability",) * 2 if is_timed(system) else ("reliability",) * 2


def _service(batch: Batch) -> dict[str, Value]:
    names = ("service_reliability", "min_service_reliability")
    names = names if not batch.wanted or names[1] in batch.wanted else names[:1]  # type: ignore[assignment]
    if same := _same_as(batch.system):
        return {name: batch.value(other) for name, other in zip(names, same, strict=False)}
    if not varies_in_time(batch.system):
        return dict.fromkeys(names, _STEADY.value(batch))
    found = SERVICE.summary(batch, extremes=len(names) > 1)
    return dict(zip(names, (found.mean, found.minimum), strict=False))


def run_data(subsystem: Subsystem) -> Iterator[Lack]:
    """What one module lacks for the outcome of a single run."""
    module = subsystem.module
    yield from all_or_none(
        module.versions, "reliability or failure_probability", [r is None for r in module.reliabilities()]
    )
    yield from all_or_none(
        module.hardware,
        "transient_probability",
        [not given for given in is_stated(module.hardware, "transient_probability")],
    )
    if subsystem.spec.profile:
        yield from lacking("deadline", subsystem)
    if is_timed(subsystem.system):
        yield from lacking("versions.complexity", subsystem)
        yield from lacking("hardware.speed", subsystem)


@built_once
def _states_a_source(system: System) -> bool:
    by_rows = any(not np.isnan(own.versions.bad).all() or own.units.bad.any() for own in system.subsystems)
    return bool(by_rows or run_sources(system) or varies_in_time(system) or system.fixed.there.bad.any())


def _data(subsystem: Subsystem, whole: bool) -> Iterator[Lack]:
    system, versions, units = subsystem.system, subsystem.module.versions, subsystem.module.hardware
    yield from run_data(subsystem)
    yield from all_or_none(units, "availability or mttr", [not given for given in is_stated(units, "availability")])
    if any(map(has_outages, versions.rows)):
        yield from failure_data(versions)
        yield from unrepaired(versions) if any(map(has_revealed, versions.rows)) else ()
    if varies_in_time(system):
        yield from availability.uncounted_faults(versions)
        yield from availability.uncounted_faults(system.fixed.table)
        yield from lacking("horizon", subsystem)
    if not _states_a_source(system):
        yield Lack(None, "some source of failure, such as a failure_probability, or an mtbf with an mttr. Add one.")


def _adapted(worst: bool, definition: Definition, system: System, whole: bool) -> Definition:
    if not varies_in_time(system):
        definition = _STEADY.adapted(definition, system, whole)
    elif worst:
        definition = replace(
            definition, bound=bounded(SERVICE, system).worst_bound(system, whole, linear=not is_timed(system))
        )
    else:
        definition = replace(definition, bound=bounded(SERVICE, system).mean_bound(system, whole))
    if system.is_composite and (
        system.spec.profile or system.spec.lanes or (system.has_structure and is_timed(system))
    ):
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
