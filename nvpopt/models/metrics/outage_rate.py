"""How often the system goes from up to down."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...problems.metrics.batch import Batch
from ...problems.metrics.bound import Bound
from ...problems.metrics.definition import Condition, Definition, Model
from ...problems.metrics.metric import Metric
from ...problems.metrics.needs import Lack, left_at_default
from ...problems.metrics.presentation import Play, Presentation, Role
from ...problems.system import Subsystem, System, built_once
from ..bounds.outage_rate import OutagesOnStructure, SummedOutages, last_straws, least_outages, summed_over_tests
from ..bounds.sawtooth import too_many_tests
from ..parts.curve_book import has_tests
from ..parts.kind import Question
from ..parts.table import part_lacks, units_of, varies_in_time
from ..system.outages import outage_rate
from ..system.questions import UP
from . import availability

_OFTEN_DOWN = 0.01
"""An optimum that is down for more than this share of the time gets a caution."""


def _cautions(batch: Batch, optimised: bool) -> Iterator[str]:
    yield from availability.faults_caution(batch, optimised)
    if batch.system.demand_varies:
        yield "outage_rate counts failures at each level of demand, and leaves out the outages that its rises begin."
    if not optimised:
        return
    down = float(UP.summary(batch, extremes=False).mean.bad.max())
    if down > _OFTEN_DOWN:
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
    takes_left_out=True,
    cautions=_cautions,
)


def _adapted(definition: Definition, system: System, whole: bool) -> Definition:
    if whole and system.has_structure:
        bound = Bound() if has_tests(system) else Bound(in_series=OutagesOnStructure)
        return replace(definition, bound=bound)
    if not has_tests(system) or not system.spec.horizon:
        return definition
    if too_many_tests(system):
        return replace(definition, bound=Bound())
    return replace(definition, bound=replace(definition.bound, in_series=summed_over_tests))


@built_once
def _has_rates(system: System) -> bool:
    """Whether some part both fails at a rate and is repaired."""
    for units in map(units_of, system.subsystems):
        is_repaired = ~np.array(left_at_default(units.catalogue, "availability"), dtype=bool)
        if np.any(units.steady_rates[is_repaired]):
            return True
    return varies_in_time(system)


def _data(subsystem: Subsystem, whole: bool) -> Iterator[Lack]:
    yield from part_lacks(subsystem, Question.OUTAGE_RATE)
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
        Bound(in_module=least_outages, cases=(last_straws,), in_series=SummedOutages),
        (Condition("rates of failure and repair", _data), availability.REPAIR_DATA),
        adapt=_adapted,
        nines=True,
        added_later=True,
        presentation=Presentation(role=Role.PFH, all_sources=True, play=Play.OUTAGE_RATE),
    )
]
