"""How often the system goes from up to down."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ...evaluators.availability import Curves, mean_rate
from ...evaluators.base import Array, pieces
from ...problems.metrics.batch import Batch
from ...problems.metrics.bound import Bound
from ...problems.metrics.definition import Condition, Definition, Model
from ...problems.metrics.metric import Metric
from ...problems.metrics.needs import Lack, all_or_none, failure_data, lacking, unrepaired
from ...problems.metrics.presentation import Play, Presentation, Role
from ...problems.system import Subsystem, System, built_once
from ..bounds.outage_rate import OutagesOnStructure, SummedOutages, last_straws, single_outages, summed_over_tests
from ..bounds.sawtooth import too_many_tests
from ..parts.curve_book import Grid, by_grid, has_outages, has_tests
from ..system.outages import Moments, system_block
from . import availability
from .service import is_stated

_OFTEN_DOWN = 0.01


def _cautions(batch: Batch, optimised: bool) -> Iterator[str]:
    yield from availability.faults_caution(batch, optimised)
    if optimised and (down := float(availability.UP.summary(batch, extremes=False).mean.bad.max())) > _OFTEN_DOWN:
        yield (
            f"A design is down {down:.1%} of the time. A system that stays down has few outages, so outage_rate "
            "favours it. Add a requirement on availability."
        )


MODEL = Model(
    "outage rate",
    "An outage begins when a failure takes the system from up to down. Parts fail and are repaired as for "
    "availability.",
    effort=8,
    over_time=True,
    cautions=_cautions,
)


def outage_rate(batch: Batch) -> Array:
    def rate_of(rows: Array, curves: Curves, designs: Array, level: int) -> Array:
        moments = Moments.of(batch.system, Grid(curves, level))
        size = 30_000 // moments.situation.cases
        return np.concatenate(
            [system_block(batch.take(rows[designs[some]]), moments)[2] for some in pieces(len(designs), size)]
        )

    found = np.empty(len(batch))
    for rows, curves in by_grid(batch):
        found[rows] = mean_rate(curves, len(rows), partial(rate_of, rows, curves))
    return found


def _adapted(definition: Definition, system: System, whole: bool) -> Definition:
    if whole and system.has_structure:
        return replace(definition, bound=Bound() if has_tests(system) else Bound(in_series=OutagesOnStructure))
    if not has_tests(system) or not system.spec.horizon:
        return definition
    return replace(
        definition, bound=Bound() if too_many_tests(system) else replace(definition.bound, in_series=summed_over_tests)
    )


@built_once
def _has_rates(system: System) -> bool:
    tables = [system.fixed.table, *(module.versions for module in system.modules)]
    units = (
        row.failure_rate and "availability" in row.model_fields_set
        for module in system.modules
        for row in module.hardware.rows
    )
    return any(has_outages(row) for table in tables for row in table.rows) or any(units)


def _data(subsystem: Subsystem, whole: bool) -> Iterator[Lack]:
    versions, units = subsystem.module.versions, subsystem.module.hardware
    yield from failure_data(versions)
    yield from unrepaired(versions)
    yield from all_or_none(units, "availability or mttr", [not given for given in is_stated(units, "availability")])
    if subsystem.units.bad.any() or any(units.cells("failure_rate")):
        yield from lacking("hardware.failure_rate", subsystem)
    if not _has_rates(subsystem.system):
        yield Lack(None, "parts that fail and are repaired. Give them an mtbf and an mttr.")


DEFINITIONS = [
    Definition(
        Metric(
            "outage_rate",
            "how often the system goes from up to down, as a mean over the horizon",
            "rate",
            needs=("horizon",),
            across="joint",
        ),
        outage_rate,
        MODEL,
        Bound(in_module=single_outages, cases=(last_straws,), in_series=SummedOutages),
        (Condition("rates of failure and repair", _data), availability.REPAIR_DATA),
        adapt=_adapted,
        nines=True,
        added_later=True,
        presentation=Presentation(role=Role.PFH, all_sources=True, play=Play.OUTAGE_RATE),
    )
]
