"""A design on its recorded tests: what each member adds, and how it compares with the best single version."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...answers.labels import NOT_RIGHT, UNDECIDED, WRONG, metric_for
from ...answers.records import Comparison, Data, Ensemble, Member
from ...answers.scores import Scores
from ...evaluators.base import Array
from ...evaluators.intervals import binomial_p_value
from ...evaluators.plurality import AnswerRecord, Votes
from ...models.metrics.per_call import SUFFIX, called_shares
from ...models.parts.recorded import answers_of, has_answers, record_of
from ...problems.designs.layout import DTYPE, columns
from ...problems.metrics.batch import Batch
from ...problems.metrics.presentation import Role
from ...problems.problem import Problem
from ...problems.system import Subsystem

_SIGNIFICANT = 0.05
SHARES = (NOT_RIGHT, WRONG, UNDECIDED)


def recorded_modules(problem: Problem) -> list[int]:
    """Those in which every version has recorded tests."""
    modules = problem.system.modules if problem.system.spec.outcomes else ()
    return [index for index, module in enumerate(modules) if None not in module.outcome_columns()]


def means_over_items(batch: Batch) -> dict[str, Array]:
    """The metrics of one module that are means over the recorded items."""
    names = list(SHARES) if has_answers(batch.system) else [NOT_RIGHT]
    names += [column + SUFFIX for column in batch.system.spec.per_call]
    batch.wanted = names
    return {name: batch.metric(name) for name in names}


def _errors(subsystem: Subsystem, members: Array, m: int) -> dict[str, Array]:
    """The sets of items on which one design errs, by metric."""
    record = record_of(subsystem)
    items_of = {NOT_RIGHT: record.every & ~record.right_with(members, m, 0)[0]}
    if isinstance(record, AnswerRecord):
        items_of[WRONG] = record.every & Votes(record, len(members), m, members).wrong()
    return items_of


def best_single(subsystem: Subsystem) -> int:
    return int(record_of(subsystem).rates.bad.argmin())


def discordant(batch: Batch, single: int) -> dict[str, list[int]]:
    """For one design, by metric: the tests on which only it errs, and those on which only that one version does."""
    record = record_of(batch.subsystem)
    of_design = _errors(batch.subsystem, batch.members, int(batch.columns.votes[0]))
    of_version = _errors(batch.subsystem, np.array([[single]]), 1)
    counts = {}
    for name in of_design:
        only_design = of_design[name] & ~of_version[name]
        only_version = of_version[name] & ~of_design[name]
        counts[name] = [int(record.count(only_design).sum()), int(record.count(only_version).sum())]
    return counts


def compared(metric: str, version: str, only_design: int, only_version: int) -> Comparison:
    """McNemar's exact test: if the two are as good, each of those tests is as likely to go either way."""
    p_value = binomial_p_value(only_design, only_design + only_version, 0.5)
    verdict = "unclear"
    if p_value < _SIGNIFICANT:
        verdict = "better" if only_design < only_version else "worse"
    return Comparison(
        metric=metric,
        version=version,
        only_design=only_design,
        only_version=only_version,
        p_value=p_value,
        verdict=verdict,
    )


def _without_each(batch: Batch, rows: Array) -> Array:
    """The one design of a batch, once for each of these rows, with a copy of that row taken out.

    The vote follows the study's rule if that fixes one, and else stays as far as it can.
    """
    module, n = batch.subsystem.module, len(batch.members)
    designs = np.repeat(batch.designs, len(rows), axis=0)
    counts, maintenance, _, votes = columns(module, designs)  # views
    counts[np.arange(len(rows)), rows] -= 1
    maintenance *= counts > 0
    by_rule = isinstance(module.choose.votes, str) and not module.choose.architecture
    votes[:] = module.choose.votes_for(n - 1)[0] if by_rule else min(votes[0], n - 1)
    return designs


def _members(problem: Problem, module: int, batch: Batch) -> Iterator[Member]:
    rows = np.unique(batch.members)
    called: dict[int, float] = {}
    if batch.system.spec.per_call:
        order, shares = called_shares(batch)
        for row, share in zip(order[:, 0].tolist(), shares[:, 0].tolist(), strict=True):
            called.setdefault(row, share)  # Of several copies, the first is called most.
    without: dict[str, Array] = {}
    if len(batch.members) > 1:
        without = means_over_items(problem.metrics.batch(_without_each(batch, rows), module=module))
    for place, row in enumerate(rows.tolist()):
        yield Member(
            version=batch.subsystem.module.versions.names[row],
            alone=record_of(batch.subsystem).rates.good[row],
            called=called.get(row),
            without={name: values[place] for name, values in without.items()} or None,
        )


def _alone(problem: Problem, module: int, batch: Batch, row: int) -> Data:
    """The figures of the one design of a batch, if it had only that version."""
    designs = batch.designs.copy()
    counts, maintenance, _, votes = columns(batch.subsystem.module, designs)  # views
    counts[:] = maintenance[:] = np.arange(counts.shape[1]) == row
    votes[:] = 1
    figures = means_over_items(problem.metrics.batch(designs, module=module))
    return {name: values[0] for name, values in figures.items()}


def _ensemble(problem: Problem, module: int, batch: Batch) -> Ensemble:
    single = best_single(batch.subsystem)
    single_name = batch.subsystem.module.versions.names[single]
    return Ensemble(
        module=batch.subsystem.module.name,
        members=list(_members(problem, module, batch)),
        against_single=[compared(name, single_name, *counts) for name, counts in discordant(batch, single).items()],
        best_single=_alone(problem, module, batch, single),
    )


def add_ensembles(scores: Scores, count: int) -> None:
    """To each of the first `count` designs, if the study records the versions' answers."""
    problem = scores.problem
    if not has_answers(problem.system):
        return
    for row in range(min(count, len(scores))):
        whole = problem.metrics.batch(scores.designs[[row]])
        modules = [module for module in recorded_modules(problem) if not whole.modules[module].left_out[0]]
        ensembles = [_ensemble(problem, module, whole.modules[module]) for module in modules]
        scores.extras[row].ensemble = ensembles or None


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
    values = means_over_items(batch)
    for name in map(metric_for, (Role.PRICE, Role.SIZE)):
        values[name] = batch.metric(name)
    return [
        {"name": name, "metrics": {key: column[row] for key, column in values.items()}}
        for row, name in enumerate(tables.versions.names)
    ]


def same_wrong_answers(problem: Problem, names: list[str]) -> Array:
    """For some versions of a study of one module: on how many items each two give the same wrong answer."""
    record, known = answers_of(problem.subsystems[0]), problem.system.modules[0].versions.names
    rows = np.array([known.index(name) for name in names])
    return np.array([record.count(record.alike(rows * 0 + row, rows)) for row in rows.tolist()])
