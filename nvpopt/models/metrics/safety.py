"""Safety functions: trips without cause, and the names of IEC 61508 for the mean unavailability and the outage rate."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ...evaluators.base import Array, Chance
from ...evaluators.copies import Copies, outage_frequency, row_starts, split_chance
from ...problems.metrics.batch import Batch
from ...problems.metrics.bound import Bound, Outlook, Unfinished
from ...problems.metrics.definition import Condition, Definition, Model
from ...problems.metrics.metric import Metric, Value
from ...problems.metrics.needs import Lack, all_or_none
from ...problems.metrics.presentation import Presentation, Role
from ...problems.system import Subsystem, System, built_once
from ...study.catalogue.modules import Catalogue
from . import availability, outage_rate

MODEL = Model(
    "spurious trips",
    "A module trips when as many of its copies are tripped as its vote needs. Copies trip independently of their other "
    "failures, apart from common cause, and the rate is that of the long run.",
    effort=2,
    reads_hardware=False,
)


def _calm(table: Catalogue) -> tuple[Chance, Array]:
    """For each row: a copy is not tripped, and the rate at which it then trips."""
    rates, restored = (
        np.array([[row.spurious_rate or 0.0, row.repair_rate or 1.0] for row in table.rows]).reshape(-1, 2).T
    )
    return Chance(restored / (rates + restored), rates / (rates + restored)), rates


@built_once
def _calm_versions(subsystem: Subsystem) -> tuple[Chance, Array]:
    return _calm(subsystem.module.versions)


def _module_trips(batch: Batch) -> Array:
    (calm, rates), betas = _calm_versions(batch.subsystem), batch.subsystem.betas["versions"]

    def group(rows: Array, members: Array, m: int) -> Array:
        if len(members) < m:
            return np.zeros(len(rows))
        copies = Copies(*split_chance(calm.take(members), betas[members]), row_starts(members))
        return outage_frequency(
            copies, members, len(members) - m + 1, (rates * (1 - betas))[members], (rates * betas)[members]
        )

    return batch.per_shape(1, group)[0]


@built_once
def _fixed_trips(system: System) -> float:
    calm, rates = _calm(system.fixed.table)
    return float(calm.good @ rates)


def spurious_trip_rate(batch: Batch) -> Array:
    return np.sum([_module_trips(module) for module in batch.modules], axis=0) + batch.whole * _fixed_trips(
        batch.system
    )


def _trips_so_far(branches: Unfinished) -> Array:
    """The trips of the copies that are chosen, while none of the others is tripped."""
    batch = replace(branches.batch, designs=branches.batch.designs.copy())
    batch.columns.votes[:] = branches.m
    return _module_trips(batch) * _calm_versions(batch.subsystem)[0].good.min() ** branches.free_slots


def _floor(outlook: Outlook) -> Array:
    return outlook.of_chosen(_trips_so_far)


def _data(subsystem: Subsystem, whole: bool) -> Iterator[Lack]:
    system, versions = subsystem.system, subsystem.module.versions
    yield from all_or_none(versions, "spurious_rate", [row.spurious_rate is None for row in versions.rows])
    if not _states_trips(system):
        yield Lack(str(versions.place()), "the column 'spurious_rate' in the versions table. Add it.")
    for index in np.flatnonzero(system.fixed.optional).tolist():
        if (row := system.fixed.table.rows[index]).spurious_rate:
            yield Lack(
                str(system.fixed.table.place(index)),
                f"{row.name} in series, since it trips. Remove it from depends_on.",
            )


@built_once
def _states_trips(system: System) -> bool:
    return any(row.spurious_rate is not None for module in system.modules for row in module.versions.rows)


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
        Bound(in_module=_floor),
        (Condition("versions.spurious_rate", _data),),
        adapt=_adapted,
        nines=True,
        added_later=True,
        presentation=Presentation(role=Role.TRIPS),
    ),
]
