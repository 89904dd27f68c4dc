"""The vote on one run: enough versions are right, and there is hardware to run them."""

from __future__ import annotations

from collections.abc import Iterator

from ...evaluators.base import Array, Chance
from ...problems.metrics.batch import Batch
from ...problems.metrics.definition import Definition, Model
from ...problems.metrics.metric import Metric, all_but
from ...problems.metrics.presentation import Birnbaum, Failure, Play, Presentation, When
from ...problems.system import Subsystem, System, built_once
from ..bounds.module import Snapshot
from ..system.scenario import Situation

IGNORES = all_but("independent", "pair", "all", "voter", "units", "common_cause", "fixed")


def minority_caution(batch: Batch, optimised: bool) -> Iterator[str]:
    if (2 * batch.columns.votes <= batch.columns.versions.sum(axis=1)).any():
        yield "A vote of m ≤ n/2 presumes that wrong answers are recognised, as by an acceptance test."


def vote_cautions(batch: Batch, optimised: bool) -> Iterator[str]:
    yield from minority_caution(batch, optimised)
    if optimised and batch.system.related.pair:
        yield "A pair fault vanishes with either partner, which favours designs with few versions."


MODEL = Model(
    "vote",
    "Versions fail independently, apart from the related faults, common cause and fixed parts that the study "
    "states. Right answers agree.",
    effort=1,
    cautions=vote_cautions,
)


def _right(subsystem: Subsystem, rows: Array, maintenance: Array) -> Chance:
    return subsystem.versions.take((rows, None))


def unit_is_up(subsystem: Subsystem) -> Chance:
    return subsystem.units


@built_once
def one_run(system: System) -> list[Situation]:
    """A part is good if it is right in this run."""
    return [
        Situation(_right, unit_is_up, system.fixed.there.both(system.fixed.right).take((..., None)), system.related)
    ]


ONE_RUN = Snapshot(one_run)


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
            IGNORES,
        ),
        ONE_RUN.value,
        MODEL,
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
