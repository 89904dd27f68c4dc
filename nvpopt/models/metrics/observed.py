"""The vote on recorded tests: of passes and failures, or of the answers themselves."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from ...evaluators.base import Array, Chance
from ...evaluators.plurality import AnswerRecord, Votes
from ...evaluators.vote import vote
from ...problems.metrics.batch import Batch
from ...problems.metrics.bound import Bound
from ...problems.metrics.definition import Condition, Definition, Function, Model
from ...problems.metrics.metric import Metric, Value, all_but
from ...problems.metrics.needs import Lack
from ...problems.metrics.presentation import Presentation, Role
from ...problems.metrics.sharing import Reads
from ...problems.system import Subsystem
from ..bounds import recorded as bounds
from ..parts.recorded import answers_of, has_answers, observed_share, record_of, upper_share
from .conditions import PLAIN_VOTE
from .vote import minority_caution


def _cautions(batch: Batch, optimised: bool) -> Iterator[str]:
    if not has_answers(batch.system):
        yield from minority_caution(batch, optimised)


PREFIX = "observed_"
"""How the name of each share of the recorded tests starts."""

MODEL = Model(
    "observed",
    "The recorded tests are an independent sample of the inputs in service, and each verdict or label is right. "
    "Copies of a version give the same answer.",
    effort=2,
    reads=Reads.VERSIONS | Reads.VOTES,
    cautions=_cautions,
)


def _truth(subsystem: Subsystem, whole: bool) -> Iterator[Lack]:
    if subsystem.spec.outcomes is not None and not has_answers(subsystem.system):
        yield Lack(None, "recorded answers, and not just pass and fail. Give 'outcomes: {file: …, truth: COLUMN}'.")


TRUTH = Condition("outcomes.truth", _truth)


def _observed(batch: Batch) -> dict[str, Value]:
    record = record_of(batch.subsystem)
    wanted = set(batch.wanted or _SHARES)
    # Telling wrong from undecided takes more work, and is skipped unless it is wanted.
    tells_wrong = isinstance(record, AnswerRecord) and any(
        name.removesuffix("_upper") in _OF_ANSWERS for name in wanted
    )

    def right_and_wrong(m: int, members: Array) -> list[Array]:
        if not tells_wrong:
            return [record.count(record.right_with(members, m, 0)[0])]
        votes = Votes(answers_of(batch.subsystem), len(members), m, members)
        return [record.count(votes.right()), record.count(votes.wrong())]

    def of_one_shape(designs: Array, members: Array, m: int) -> Array:
        return record.in_pieces(partial(right_and_wrong, m), members)

    counted = batch.per_shape(1 + tells_wrong, of_one_shape)
    right = counted[0]
    counts: dict[str, bounds.Counts] = {"observed_unreliability": (record.tests - right, record.tests)}
    if tells_wrong:
        wrong = counted[1]
        counts["observed_wrong"] = wrong, record.tests
        counts["observed_undecided"] = record.tests - right - wrong, record.tests
        counts["observed_risk"] = wrong, wrong + right

    values: dict[str, Value] = {}
    for name, (failures, tests) in counts.items():
        values[name] = observed_share(failures, tests)
        if f"{name}_upper" in wanted:
            values[f"{name}_upper"] = upper_share(failures, tests)
    return values


def _independent(batch: Batch) -> Chance:
    rates = record_of(batch.subsystem).rates
    return Chance(*batch.per_shape(2, lambda _, members, m: vote(rates.take(members), m)))


_FEWEST = {
    "observed_unreliability": bounds.fewest_not_right,
    "observed_wrong": bounds.fewest_wrong,
    "observed_undecided": bounds.fewest_undecided,
    "observed_risk": bounds.fewest_wrong_of_decided,
}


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
    share = upper_share if name.endswith("_upper") else observed_share
    bound = Bound(in_module=partial(bounds.least_share, _FEWEST[name.removesuffix("_upper")], share))
    definition = _define(_observed, name, _SHARES[name], bound, *read, presentation=_PRESENTATIONS[name])
    if name == "observed_unreliability":
        return replace(definition, metric=replace(definition.metric, complement="observed_reliability"))
    if name == "observed_unreliability_upper":
        return definition
    # The risk of a voter that decides nothing is 0/0.
    metric = replace(definition.metric, may_be_undefined=name.startswith("observed_risk"))
    return replace(definition, metric=metric, conditions=(TRUTH, PLAIN_VOTE), added_later=True)


DEFINITIONS = [
    *map(_recorded, _SHARES),
    _define(
        _independent,
        "independent_unreliability",
        "the chance that fewer than m pass, which the raw pass rates predict under independence",
        bounds.IF_INDEPENDENT,
        "independent",
        presentation=Presentation(title="unreliability if independent", role=Role.IF_INDEPENDENT),
    ),
]
