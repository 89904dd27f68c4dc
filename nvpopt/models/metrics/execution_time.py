"""Execution time on shared hardware."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from ...evaluators.base import Chance
from ...evaluators.ufunction import UFunction
from ...problems.metrics.batch import Batch
from ...problems.metrics.definition import Condition, Definition, Model
from ...problems.metrics.metric import Metric, Value
from ...problems.metrics.needs import Lack
from ...problems.metrics.presentation import Birnbaum, Curve, CurveKind, Presentation
from ...problems.metrics.sharing import Reads
from ...problems.system import Subsystem, System
from ..bounds.execution_time import WorkSummary, deadline_bound, first_stage, last_stage, mean_stage, time_bound
from ..system.questions import IGNORED_IN_ONE_RUN, one_run, one_timed_run
from ..system.timing import Times, system_time_distribution
from ..system.working import works_in_one_case
from .conditions import PARTS_ANSWER_RUN, PLAIN_VOTE
from .vote import vote_cautions

MODEL = Model(
    "execution time",
    "The running versions share the speed of all working units equally and without overhead. "
    "A unit is up or down for the whole of a task. A task that ends exactly at the deadline is late.",
    effort=5,
    reads=Reads.ALL_BUT_MAINTENANCE,
    cautions=vote_cautions,
)


def timing(batch: Batch) -> dict[str, Value]:
    if len(batch.modules) == 1:
        on_time, late, _, expected, least, most = Times(one_run(batch.system)[0]).of_batch(batch)[..., 0]
        deadline_reliability = Chance(on_time, late).tidy()
        return {
            "deadline_reliability": deadline_reliability,
            "expected_time": expected,
            "min_time": least,
            "max_time": most,
        }

    values: dict[str, Value] = {"deadline_reliability": works_in_one_case(batch, one_timed_run(batch.system))}
    if batch.system.modules_fail_together:  # otherwise the times are the sums of the modules'
        *_, expected, least, most = Times(one_run(batch.system)[0]).of_batch(batch)[..., 0]
        values |= {"expected_time": expected, "min_time": least, "max_time": most}
    return values


def execution_pmf(batch: Batch) -> UFunction:
    """The execution-time pmf of one design. It sums to the chance of a right answer."""
    return system_time_distribution(batch, one_run(batch.system)[0])


def _with_deadline_bound(definition: Definition, system: System, whole: bool) -> Definition:
    definition = replace(definition, bound=deadline_bound(system, whole))
    return definition.for_each_module() if system.has_structure else definition


def _across_modules(definition: Definition, system: System, whole: bool) -> Definition:
    """Times add only in series. Given a right answer, modules that fail together are no longer independent."""
    if system.has_structure:
        return definition.for_each_module()
    if system.modules_fail_together:
        return replace(definition, metric=replace(definition.metric, across="joint"))
    return definition


def _has_pool(subsystem: Subsystem, whole: bool) -> Iterator[Lack]:
    if subsystem.lanes:
        yield Lack(None, "a shared pool of hardware, and lanes are none. Remove 'lanes' or this metric.")


_NEEDS = ("versions.reliability", "versions.complexity", "hardware.speed")
_POOLED = (Condition("no lanes", _has_pool), PLAIN_VOTE, PARTS_ANSWER_RUN)


def _time(name: str, meaning: str, summary: WorkSummary, presentation: Presentation) -> Definition:
    metric = Metric(name, meaning, "time", needs=_NEEDS, across="sum", may_be_undefined=True)
    bound = time_bound(summary)
    return Definition(metric, timing, MODEL, bound, _POOLED, _across_modules, presentation=presentation)


DEFINITIONS = [
    Definition(
        Metric(
            "deadline_reliability",
            "a run gives a right answer strictly before the deadline",
            "probability",
            "higher",
            (*_NEEDS, "deadline"),
            "joint",
            "deadline_unreliability",
            IGNORED_IN_ONE_RUN,
            may_be_undefined=True,
        ),
        timing,
        MODEL,
        conditions=_POOLED,
        adapt=_with_deadline_bound,
        presentation=Presentation(
            wider="service_unreliability", birnbaum=Birnbaum(1e-11), headline=True, uses_keys=("deadline",)
        ),
    ),
    _time(
        "expected_time",
        "the mean execution time, given a right answer",
        mean_stage,
        Presentation(
            title="mean execution time",
            curve=Curve(
                CurveKind.EXECUTION_TIME,
                "The chance that a run has no right answer yet, as it goes on",
                "chance of no right answer",
                limited_by="deadline_unreliability",
            ),
            missed_if_absent=True,
        ),
    ),
    _time(
        "min_time", "the shortest possible execution time", first_stage, Presentation(title="shortest execution time")
    ),
    _time(
        "max_time",
        "the longest possible execution time of a right answer",
        last_stage,
        Presentation(title="longest execution time"),
    ),
]
