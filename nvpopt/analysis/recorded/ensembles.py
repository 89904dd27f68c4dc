"""A design on its recorded tests: what each member adds, and how it compares with the best single version."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...answers.records import Comparison, Data, Ensemble, Member
from ...answers.scores import Scores
from ...evaluators.base import Array
from ...evaluators.intervals import binomial_p_value
from ...evaluators.plurality import AnswerRecord, Votes
from ...models.metrics.observed import answers_of, has_answers, record_of
from ...models.metrics.per_call import called_shares
from ...problems.designs.layout import DTYPE, columns
from ...problems.metrics.batch import Batch
from ...problems.problem import Problem
from ...problems.system import Subsystem

_SIGNIFICANT = 0.05
SHARES = ("observed_unreliability", "observed_wrong", "observed_undecided")


def recorded_modules(problem: Problem) -> list[int]:
    """Those in which every version has recorded tests."""
    modules = problem.system.modules if problem.system.spec.outcomes else ()
    return [index for index, module in enumerate(modules) if None not in module.outcome_columns()]


def means_over_items(batch: Batch) -> dict[str, Array]:
    """The metrics of one module that are means over the recorded items."""
    names = [
        *SHARES[: 3 if has_answers(batch.system) else 1],
        *(f"{x}_per_request" for x in batch.system.spec.per_call),
    ]
    batch.wanted = names
    return {name: batch.metric(name) for name in names}


def _errors(subsystem: Subsystem, members: Array, m: int) -> dict[str, Array]:
    """The sets of items on which one design errs, by metric."""
    record = record_of(subsystem)
    found = {"observed_unreliability": record.every & ~record.right_with(members, m, 0)[0]}
    if isinstance(record, AnswerRecord):
        found["observed_wrong"] = record.every & Votes(record, len(members), m, members).wrong()
    return found


def best_single(subsystem: Subsystem) -> int:
    return int(record_of(subsystem).rates.bad.argmin())


def discordant(batch: Batch, single: int) -> dict[str, list[int]]:
    """For one design, by metric: the tests on which only it errs, and those on which only that one version does."""
    own = _errors(batch.subsystem, batch.members, int(batch.columns.votes[0]))
    other, count = _errors(batch.subsystem, np.array([[single]]), 1), record_of(batch.subsystem).count
    return {
        name: [int(count(a & ~b).sum()) for a, b in ((own[name], other[name]), (other[name], own[name]))]
        for name in own
    }


def compared(metric: str, version: str, only_design: int, only_version: int) -> Comparison:
    """McNemar's exact test: if the two are as good, each of those tests is as likely to go either way."""
    p_value = binomial_p_value(only_design, only_design + only_version, 0.5)
    verdict = "unclear" if p_value >= _SIGNIFICANT else "better" if only_design < only_version else "worse"
    return Comparison(
        metric=metric,
        version=version,
        only_design=only_design,
        only_version=only_version,
        p_value=p_value,
        verdict=verdict,
    )


def _members(problem: Problem, module: int, batch: Batch) -> Iterator[Member]:
    """Without a member, the vote follows the study's rule if that fixes one, and else stays as far as it can."""
    tables, rows, n = batch.subsystem.module, np.unique(batch.members), len(batch.members)
    called, without = dict[int, float](), dict[str, Array]()
    if batch.system.spec.per_call:
        order, shares = called_shares(batch)
        called = dict(zip(order[::-1, 0].tolist(), shares[::-1, 0].tolist(), strict=True))
    if n > 1:
        counts, levels, _, votes = columns(tables, others := np.repeat(batch.designs, len(rows), axis=0))
        counts[np.arange(len(rows)), rows] -= 1
        levels *= counts > 0
        by_rule = isinstance(tables.choose.votes, str) and not tables.choose.architecture
        votes[:] = tables.choose.votes_for(n - 1)[0] if by_rule else min(votes[0], n - 1)
        without = means_over_items(problem.metrics.batch(others, module=module))
    for place, row in enumerate(rows.tolist()):
        yield Member(
            version=tables.versions.names[row],
            alone=record_of(batch.subsystem).rates.good[row],
            called=called.get(row),
            without={name: values[place] for name, values in without.items()} or None,
        )


def add_ensembles(scores: Scores, count: int) -> None:
    problem = scores.problem
    for row in range(min(count, len(scores)) if has_answers(problem.system) else 0):
        whole, found = problem.metrics.batch(scores.designs[[row]]), []
        for module in recorded_modules(problem):
            batch = whole.modules[module]
            single, tables = best_single(batch.subsystem), batch.subsystem.module
            tests = [
                compared(name, tables.versions.names[single], *own) for name, own in discordant(batch, single).items()
            ]
            found.append(
                Ensemble(module=tables.name, members=[*_members(problem, module, batch)], against_single=tests)
            )
        scores.extras[row].ensemble = found or None


def single_versions(problem: Problem) -> list[Data]:
    """For the charts: each version on its own, in a study of one module."""
    if not has_answers(problem.system) or problem.system.is_composite or not recorded_modules(problem):
        return []
    tables = problem.system.modules[0]
    designs = np.zeros((len(tables.versions), problem.space.spans[0].stop), dtype=DTYPE)
    counts, levels, _, votes = columns(tables, designs)
    counts[:] = levels[:] = np.eye(len(designs))
    votes[:] = 1
    batch = problem.metrics.batch(designs)
    values = means_over_items(batch) | {name: batch.metric(name) for name in ("build_cost", "version_count")}
    return [
        {"name": name, "metrics": {key: own[row] for key, own in values.items()}}
        for row, name in enumerate(tables.versions.names)
    ]


def same_wrong_answers(problem: Problem, names: list[str]) -> Array:
    """For some versions of a study of one module: on how many items each two give the same wrong answer."""
    record, known = answers_of(problem.subsystems[0]), problem.system.modules[0].versions.names
    rows = np.array([known.index(name) for name in names])
    return np.array([record.count(record.alike(rows * 0 + row, rows)) for row in rows.tolist()])
