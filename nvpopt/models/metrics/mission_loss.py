"""Losing a mission: with nothing repaired, the system goes down or some request fails."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...problems.metrics.batch import Batch
from ...problems.metrics.definition import Condition, Definition, Model
from ...problems.metrics.metric import Metric
from ...problems.metrics.needs import Lack, lacking
from ...problems.metrics.presentation import Failure, Play, Presentation, When
from ...problems.system import Subsystem, System, built_once
from ...study.errors import listed
from ..bounds.mission_loss import AT_THE_END, mission_loss_bound
from ..parts.kind import Question
from ..parts.table import part_lacks, versions_of
from ..sources import is_timed
from ..system.mission import is_classical, runs_can_fail, series_parts_survive, survives_mission
from ..system.questions import end_of_mission
from ..system.survivors import exposures_of
from . import service


def _cautions(batch: Batch, optimised: bool) -> Iterator[str]:
    yield from service.answer_cautions(batch, optimised)
    versions = versions_of(batch.subsystem)
    in_use = np.flatnonzero(batch.columns.versions.any(axis=0) & (versions.present.bad > 0))
    if len(in_use):
        names = listed([versions.rows[row].name for row in in_use])
        yield f"A mission counts the availability of {names} once, however long it is. An mtbf would say more."


MODEL = Model(
    "mission loss",
    "In a mission everything starts up and nothing is repaired. Parts fail at constant rates, unless they wear. Runs "
    "are independent, and one failed run loses the mission.",
    effort=9,
    over_time=True,
    cautions=_cautions,
)


def _modules_are_tied(system: System) -> bool:
    """Whether their missions depend on each other, so that the chances to survive do not multiply."""
    return bool(system.has_structure or system.modules_fail_together or system.spec.profile or is_timed(system))


def _adapted(definition: Definition, system: System, whole: bool) -> Definition:
    if system.spec.profile and not system.spec.deadline:
        return definition  # its runs have no outcomes, and `_data` says so
    if is_classical(system):
        return AT_THE_END.adapted(definition, system, whole)
    definition = replace(definition, bound=mission_loss_bound(whole))
    if system.is_composite and _modules_are_tied(system):
        return definition.for_each_module()
    return replace(definition, times_fixed=series_parts_survive(system) if whole else None)


@built_once
def _can_be_lost(system: System) -> bool:
    for subsystem in system.subsystems:
        if versions_of(subsystem).can_be_absent or any(table.any() for table in exposures_of(subsystem).values()):
            return True
    return runs_can_fail(system) or bool(end_of_mission(system)[0].fixed.bad.any())


def _data(subsystem: Subsystem, whole: bool) -> Iterator[Lack]:
    system = subsystem.system
    yield from lacking("mission_time", subsystem)
    yield from part_lacks(subsystem, Question.MISSION)
    yield from service.deadline_data(subsystem)
    if not is_classical(system):
        yield from part_lacks(subsystem, Question.SURVIVORS)
    if runs_can_fail(system) and not system.spec.run_period:
        yield Lack(None, "'run_period', since single runs can fail. Add it to the study.")
    if system.mission_time and not _can_be_lost(system):
        yield Lack(None, "some source of failure, such as an mtbf. Add one.")


DEFINITIONS = [
    Definition(
        Metric(
            "mission_loss_probability",
            "some request fails, or the system is down, within mission_time, by all sources",
            "probability",
            across="product",
            complement="mission_survival_probability",
            ignores=("outcomes", "failover"),
            may_be_undefined=True,
        ),
        survives_mission,
        MODEL,
        conditions=(Condition("mission_time; any source of failure; run_period, if single runs can fail", _data),),
        adapt=_adapted,
        added_later=True,
        presentation=Presentation(
            failure=Failure.MISSION,
            top_event=When.OVERALL,
            all_sources=True,
            play=Play.ATTRITION,
            headline=True,
            uses_keys=("run_period", "mission_time", "related_faults"),
        ),
    )
]
