"""Versions on lanes of their own."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from ...evaluators.base import Array, Chance
from ...problems.metrics.batch import Batch
from ...problems.metrics.definition import Condition, Definition, Model
from ...problems.metrics.metric import Metric, all_but
from ...problems.metrics.needs import Lack
from ...problems.metrics.presentation import Birnbaum, Curve, CurveKind, Play, Presentation
from ...problems.system import Subsystem
from ..bounds.lanes import unacceptable_bound
from ..parts.kind import Question
from ..parts.table import units_of
from ..system.lanes import acceptable, unit_row
from .conditions import PARTS_ANSWER_RUN, PLAIN_VOTE
from .vote import vote_cautions

MODEL = Model(
    "lanes",
    "Units fail independently at a constant rate and are not repaired. Q(t) is for one run at time t.",
    effort=3,
    cautions=vote_cautions,
)


def _after(share_of_mission: float, batch: Batch) -> Chance:
    """One run is acceptable, at so much of the mission's time."""
    time = share_of_mission * batch.system.mission_time
    unit_rows = unit_row(batch)

    def of_one_shape(designs: Array, members: Array, m: int) -> Chance:
        return acceptable(batch.subsystem, members, unit_rows[designs], [time]).take(0)

    return Chance(*batch.per_shape(2, of_one_shape))


def _constant_unit_rates(subsystem: Subsystem, whole: bool) -> Iterator[Lack]:
    return units_of(subsystem).lacks(Question.SURVIVORS)


_CONDITIONS = PARTS_ANSWER_RUN, PLAIN_VOTE, Condition("", _constant_unit_rates)


def _define(name: str, meaning: str, share_of_mission: float, *needs: str, presentation: Presentation) -> Definition:
    ignores = all_but("independent", "pair", "all", "voter", "lanes", "stated_availability")
    metric = Metric(name, meaning, "probability", needs=("lanes", "versions.reliability", *needs), ignores=ignores)
    bound = unacceptable_bound(share_of_mission)
    return Definition(metric, partial(_after, share_of_mission), MODEL, bound, _CONDITIONS, presentation=presentation)


DEFINITIONS = [
    _define(
        "initial_unacceptable_probability",
        "one run gives an unacceptable result while all lanes work",
        0.0,
        presentation=Presentation(
            title="chance of a bad run at the start",
            wider="service_unreliability",
            play=Play.LANES,
            birnbaum=Birnbaum(1e-11, lane_unit="transient_probability"),
        ),
    ),
    _define(
        "final_unacceptable_probability",
        "the same for one run at the end of the mission",
        1.0,
        "hardware.failure_rate",
        "mission_time",
        presentation=Presentation(
            title="chance of a bad run at the end",
            wider="mission_loss_probability",
            curve=Curve(
                CurveKind.BAD_RUN, "The chance that one run gives a bad result, over the mission", "chance of a bad run"
            ),
            headline=True,
            uses_keys=("mission_time",),
        ),
    ),
]
