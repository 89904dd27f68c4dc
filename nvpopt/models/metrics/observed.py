"""The vote on recorded tests: of passes and failures, or of the answers themselves."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np

from ...evaluators.base import Array, Chance, by_shape
from ...evaluators.observed import TestRecord, upper_bound
from ...evaluators.plurality import AnswerRecord, Votes
from ...evaluators.vote import vote
from ...problems.metrics.batch import Batch
from ...problems.metrics.bound import Bound, Cases, Outlook, Unfinished
from ...problems.metrics.definition import Condition, Definition, Function, Model
from ...problems.metrics.metric import Metric, Value, all_but
from ...problems.metrics.needs import Lack
from ...problems.metrics.presentation import Presentation, Role
from ...problems.system import Subsystem, System, built_once
from .conditions import PLAIN_VOTE
from .vote import minority_caution


def has_answers(system: System) -> bool:
    return system.spec.outcomes is not None and system.spec.outcomes.answers is not None


def _cautions(batch: Batch, optimised: bool) -> Iterator[str]:
    yield from () if has_answers(batch.system) else minority_caution(batch, optimised)


MODEL = Model(
    "observed",
    "The recorded tests are an independent sample of the inputs in service, and each verdict or label is right. "
    "Copies of a version give the same answer.",
    effort=2,
    reads_hardware=False,
    cautions=_cautions,
)


def _truth(subsystem: Subsystem, whole: bool) -> Iterator[Lack]:
    if subsystem.spec.outcomes is not None and not has_answers(subsystem.system):
        yield Lack(None, "recorded answers, and not just pass and fail. Give 'outcomes: {file: …, truth: COLUMN}'.")


TRUTH = Condition("outcomes.truth", _truth)


@built_once
def record_of(subsystem: Subsystem) -> TestRecord:
    """The recorded tests, with a column for each row of the versions table."""
    outcomes, columns = subsystem.module.outcomes, np.array(subsystem.module.outcome_columns())
    assert outcomes is not None
    if outcomes.answers is None:
        return TestRecord(outcomes.failed[:, columns], outcomes.counts)
    return AnswerRecord(outcomes.answers[:, columns], outcomes.counts)


def answers_of(subsystem: Subsystem) -> AnswerRecord:
    return cast(AnswerRecord, record_of(subsystem))


def _share(count: Array, tests: Array | int) -> Chance:
    with np.errstate(invalid="ignore"):
        return Chance((tests - count) / tests, count / tests)


def _upper(count: Array, tests: Array | int) -> Chance:
    return Chance.of_failure(np.where(tests > 0, upper_bound(count, tests), np.nan))


def _observed(batch: Batch) -> dict[str, Value]:
    """Telling wrong from undecided takes more work, and is skipped unless it is wanted."""
    record, wanted = record_of(batch.subsystem), set(batch.wanted or _SHARES)
    in_full = isinstance(record, AnswerRecord) and any(name.removesuffix("_upper") in _OF_ANSWERS for name in wanted)

    def counts(m: int, members: Array) -> list[Array]:
        if not in_full:
            return [record.count(record.right_with(members, m, 0)[0])]
        votes = Votes(answers_of(batch.subsystem), len(members), m, members)
        return [record.count(votes.right()), record.count(votes.wrong())]

    right, *wrong = batch.per_shape(1 + in_full, lambda _, members, m: record.in_pieces(partial(counts, m), members))
    shares: dict[str, tuple[Array, Any]] = {"observed_unreliability": (record.tests - right, record.tests)}
    if in_full:
        shares["observed_wrong"] = wrong[0], record.tests
        shares["observed_undecided"] = record.tests - right - wrong[0], record.tests
        shares["observed_risk"] = wrong[0], wrong[0] + right
    found: dict[str, Value] = {name: _share(*own) for name, own in shares.items()}
    return found | {f"{name}_upper": _upper(*own) for name, own in shares.items() if f"{name}_upper" in wanted}


def _independent(batch: Batch) -> Chance:
    rates = record_of(batch.subsystem).rates
    return Chance(*batch.per_shape(2, lambda _, members, m: vote(rates.take(members), m)))


def _by_free_slots(branches: Unfinished, counts: Callable[[int, Array], list[Array]], figures: int = 1) -> Array:
    """Figures × branches, from a function of the number of free slots and the members so far."""
    record, found = record_of(branches.batch.subsystem), np.zeros((figures, len(branches.free_slots)))
    for rows, slots, _ in by_shape(branches.free_slots, np.zeros_like(branches.free_slots)):
        found[:, rows] = record.in_pieces(partial(counts, slots), branches.batch.members[: branches.n - slots, rows])
    return found


def _most_right(branches: Unfinished) -> Array:
    record, rows = record_of(branches.batch.subsystem), branches.open_copies()
    return _by_free_slots(branches, lambda slots, members: [record.most_right(members, branches.m, slots, rows)])[0]


def _beyond_help(branches: Unfinished) -> Array:
    """Branches × the items that are wrong, and that are undecided, whatever the further versions answer."""
    record, n, m = answers_of(branches.batch.subsystem), branches.n, branches.m

    def counts(slots: int, members: Array) -> list[Array]:
        votes = Votes(record, n, m, members)
        return [record.count(votes.wrong(slots)), record.tests - record.count(votes.for_leader(m - slots))]

    return _by_free_slots(branches, counts, 2).T


def _fewest(name: str, outlook: Outlook) -> tuple[Array, Any]:
    """The fewest failures of a kind, and the number of items at which their share is least."""
    tests = record_of(outlook.subsystem).tests
    if name == "observed_unreliability":
        return tests - outlook.of_chosen(_most_right), tests
    wrong, undecided = outlook.of_chosen(_beyond_help).T
    if name == "observed_risk":
        return wrong, wrong + outlook.of_chosen(_most_right)
    return wrong if name == "observed_wrong" else undecided, tests


def _floor(name: str, outlook: Outlook) -> Array:
    figure = _upper if name.endswith("_upper") else _share
    return np.nan_to_num(figure(*_fewest(name.removesuffix("_upper"), outlook)).bad)


def _raw_rates(subsystem: Subsystem) -> Cases:
    return Cases(record_of(subsystem).rates.take((slice(None), None, None)))


def _independent_floor(outlook: Outlook) -> Array:
    return outlook.tail(_raw_rates)[:, 0]


def _define(
    function: Function, name: str, meaning: str, bound: Bound, *read: str, presentation: Presentation
) -> Definition:
    metric = Metric(name, meaning, "probability", needs=("outcomes",), ignores=all_but(*read))
    return Definition(metric, function, MODEL, bound, (PLAIN_VOTE,), presentation=presentation)


_OF_ANSWERS = {
    "observed_wrong": "the share of recorded items on which the voter gives a wrong answer",
    "observed_undecided": "the share of recorded items on which it gives none",
    "observed_risk": "the share of wrong answers among those that it gives",
}
_MEANINGS = {"observed_unreliability": "the share of recorded tests on which the voter is not right", **_OF_ANSWERS}
_SHARES = {
    name + end: f"the one-sided 95% Clopper-Pearson bound of {name}" if end else meaning
    for name, meaning in _MEANINGS.items()
    for end in ("", "_upper")
}
_PRESENTATIONS = {
    "observed_unreliability": Presentation(
        title="share not right", complement_title="share right", role=Role.NOT_RIGHT, missed_if_absent=True
    ),
    "observed_wrong": Presentation(title="share wrong", role=Role.WRONG),
    "observed_undecided": Presentation(title="share undecided", role=Role.UNDECIDED),
    "observed_risk": Presentation(title="share wrong of those decided", role=Role.RISK),
}
_PRESENTATIONS |= {
    f"{name}_upper": Presentation(title=f"95% bound of the {share.title}", upper_bound_of=name)
    for name, share in _PRESENTATIONS.items()
}


def _recorded(name: str) -> Definition:
    read = "outcomes", "independent", "pair", "all"
    found = _define(
        _observed, name, _SHARES[name], Bound(in_module=partial(_floor, name)), *read, presentation=_PRESENTATIONS[name]
    )
    if name == "observed_unreliability":
        return replace(found, metric=replace(found.metric, complement="observed_reliability"))
    if name == "observed_unreliability_upper":
        return found
    metric = replace(found.metric, may_be_undefined="risk" in name)
    return replace(found, metric=metric, conditions=(TRUTH, PLAIN_VOTE), added_later=True)


DEFINITIONS = [
    *map(_recorded, _SHARES),
    _define(
        _independent,
        "independent_unreliability",
        "the chance that fewer than m pass, which the raw pass rates predict under independence",
        Bound(in_module=_independent_floor, cases=(_raw_rates,)),
        "independent",
        presentation=Presentation(title="unreliability if independent", role=Role.IF_INDEPENDENT),
    ),
]
