"""Safety functions: trips without cause, and the names of IEC 61508 for the mean unavailability and the outage rate."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ...evaluators.base import Array
from ...problems.metrics.batch import Batch
from ...problems.metrics.bound import Bound
from ...problems.metrics.definition import Condition, Definition, Model
from ...problems.metrics.metric import Metric, Value
from ...problems.metrics.needs import Lack
from ...problems.metrics.presentation import Play, Presentation, Role
from ...problems.metrics.sharing import Reads
from ...problems.system import Subsystem, System, built_once
from ..bounds.trips import least_trips
from ..parts.kind import Question
from ..parts.table import fixed_parts_of, part_lacks, versions_of
from ..system.decisions import decision_of
from . import availability, outage_rate
from .conditions import PLAIN_VOTE

MODEL = Model(
    "spurious trips",
    "A module trips when as many of its copies are tripped as its vote needs. Copies trip independently of their other "
    "failures, apart from common cause, and the rate is that of the long run.",
    effort=2,
    reads=Reads.SOFTWARE,
)


@built_once
def _fixed_trips(system: System) -> float:
    calm, rates = fixed_parts_of(system).trips
    return float(calm.good @ rates)


def spurious_trip_rate(batch: Batch) -> Array:
    """Any module trips the system, and so does any fixed part."""
    of_modules = np.sum([decision_of(module.subsystem).trip_rate(module) for module in batch.modules], axis=0)
    return of_modules + _fixed_trips(batch.system) if batch.whole else of_modules


@built_once
def _states_trips(system: System) -> bool:
    return any(versions_of(subsystem).states_trips for subsystem in system.subsystems)


def _data(subsystem: Subsystem, whole: bool) -> Iterator[Lack]:
    system = subsystem.system
    yield from part_lacks(subsystem, Question.TRIPS)
    if not _states_trips(system):
        yield Lack(versions_of(subsystem).place(), "the column 'spurious_rate' in the versions table. Add it.")

    fixed = fixed_parts_of(system)
    _, rates = fixed.trips
    for index in np.flatnonzero(system.fixed.optional & (rates > 0)).tolist():
        name = fixed.rows[index].name
        yield Lack(fixed.place(index), f"{name} in series, since it trips. Remove it from depends_on.")


def _adapted(definition: Definition, system: System, whole: bool) -> Definition:
    if system.has_structure:
        return definition.for_each_module()
    return replace(definition, plus_fixed=_fixed_trips(system)) if whole else definition


def _is_safety_function(system: System) -> bool:
    return system.is_safety_function


def _value_of(name: str, batch: Batch) -> Value:
    return batch.value(name)


def _other_name(name: str, meaning: str, original: Definition, same_as: str, title: str) -> Definition:
    metric = replace(original.metric, name=name, meaning=meaning, better="lower", complement=None)
    return replace(
        original,
        metric=metric,
        function=partial(_value_of, same_as),
        added_later=True,
        same_as=same_as,
        shown_if=_is_safety_function,
        presentation=Presentation(title=title, wider=original.presentation.wider),
    )


DEFINITIONS = [
    _other_name(
        "pfd_avg",
        "another name for mean_unavailability (PFDavg)",
        availability.MEAN,
        "mean_unavailability",
        title="PFDavg",
    ),
    _other_name("pfh", "another name for outage_rate (PFH)", outage_rate.DEFINITIONS[0], "outage_rate", title="PFH"),
    Definition(
        Metric(
            "spurious_trip_rate", "how often as many copies trip without cause as the vote needs", "rate", across="sum"
        ),
        spurious_trip_rate,
        MODEL,
        Bound(in_module=least_trips),
        (Condition("versions.spurious_rate", _data), PLAIN_VOTE),
        adapt=_adapted,
        nines=True,
        added_later=True,
        presentation=Presentation(role=Role.TRIPS, play=Play.TRIPS),
    ),
]
