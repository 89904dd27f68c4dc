"""The vote on one run: enough versions are right, and there is hardware to run them."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...evaluators.base import Chance
from ...problems.metrics.batch import Batch
from ...problems.metrics.definition import Definition, Model
from ...problems.metrics.metric import Metric
from ...problems.metrics.presentation import Birnbaum, Failure, Play, Presentation, When
from ...problems.metrics.sharing import Reads
from ...problems.system import Subsystem
from ...study.structure.blocks import tree_of
from ..bounds.one_case import ONE_RUN
from ..parts.table import versions_of
from ..system.questions import IGNORED_IN_ONE_RUN, one_run
from ..system.working import works_in_one_case
from .conditions import PARTS_ANSWER_RUN


def minority_caution(batch: Batch, optimised: bool) -> Iterator[str]:
    versions, _, _, votes = batch.columns
    if batch.subsystem.module.has_capacity:
        yield "Capacities presume that a bad copy is recognised, and that the good ones take over its load."
    elif np.any(2 * votes <= versions.sum(axis=1)):
        yield "A vote of m ≤ n/2 presumes that wrong answers are recognised, as by an acceptance test."


def _gives_answers(subsystem: Subsystem) -> bool:
    """A pump or a valve that fails does nothing. It gives no wrong answer that could be taken for a right one."""
    system = subsystem.system
    is_plant = system.is_safety_function or tree_of(system.study.document) or subsystem.module.has_capacity
    shared_faults = system.spec.profile or system.related.pair or system.related.all
    return not is_plant and bool(versions_of(subsystem).run_spoilers or shared_faults)


def vote_cautions(batch: Batch, optimised: bool) -> Iterator[str]:
    if _gives_answers(batch.subsystem):
        yield from minority_caution(batch, optimised)
    if optimised and batch.system.related.pair:
        yield (
            "A fault that two versions share counts only in a design that has both. "
            "So the search may favour designs with few versions, which have few such pairs."
        )


MODEL = Model(
    "vote",
    "Versions fail independently, apart from the related faults, common cause and fixed parts that the study "
    "states. Right answers agree.",
    effort=1,
    reads=Reads.ALL_BUT_MAINTENANCE,
    cautions=vote_cautions,
)


def reliability(batch: Batch) -> Chance:
    return works_in_one_case(batch, one_run(batch.system))


DEFINITIONS = [
    Definition(
        Metric(
            "reliability",
            "R(∞): at least m versions are right, and some hardware unit, if there are any, is up",
            "probability",
            "higher",
            ("versions.reliability",),
            "product",
            "unreliability",
            IGNORED_IN_ONE_RUN,
        ),
        reliability,
        MODEL,
        conditions=(PARTS_ANSWER_RUN,),
        adapt=ONE_RUN.adapted,
        presentation=Presentation(
            failure=Failure.RUN,
            top_event=When.OVERALL,
            wider="service_unreliability",
            play=Play.TASK,
            birnbaum=Birnbaum(1e-11, lane_unit="availability"),
            headline=True,
            uses_keys=("related_faults",),
            missed_if_absent=True,
        ),
    )
]
