"""What stands behind a design's figures: its recorded tests, and the run categories that its failures come from."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...answers.labels import NOT_RIGHT, UPPER_BOUNDS, metric_for
from ...answers.records import CategoryShare, ObservedTests
from ...answers.scores import Scores
from ...evaluators.intervals import binomial_p_value
from ...models.parts.profile import mission_of
from ...models.parts.recorded import has_answers, record_of
from ...problems.metrics.presentation import Role
from ...problems.system import Subsystem
from .ensembles import add_ensembles

_SIGNIFICANT = 0.01
_SMALLEST_P = 1e-300
_MOST_ENSEMBLES = 20
_IF_INDEPENDENT, _BY_CATEGORY = metric_for(Role.IF_INDEPENDENT), metric_for(Role.BY_CATEGORY)


def _having(scores: Scores, row: int, name: str) -> Iterator[tuple[int, Subsystem, str]]:
    """The modules in which a design has a metric, each with its number and the prefix of its labels."""
    for index, subsystem in enumerate(scores.problem.system.subsystems):
        prefix = f"{subsystem.module.name}." if subsystem.module.name else ""
        if prefix + name in scores.values and not np.isnan(scores.values[prefix + name][row]):
            yield index, subsystem, prefix


def _observed(scores: Scores, row: int) -> Iterator[ObservedTests]:
    for _, subsystem, prefix in _having(scores, row, _IF_INDEPENDENT):
        names = NOT_RIGHT, UPPER_BOUNDS[NOT_RIGHT], _IF_INDEPENDENT
        seen, upper, predicted = (float(scores.values[prefix + name][row]) for name in names)
        tests = record_of(subsystem).tests
        yield ObservedTests(
            module=subsystem.module.name,
            tests=tests,
            failures=round(seen * tests),
            observed=seen,
            upper=upper,
            independent=predicted,
            p_value=binomial_p_value(round(seen * tests), tests, predicted),
        )


def _categories(scores: Scores, row: int) -> Iterator[CategoryShare]:
    system, whole = scores.problem.system, scores.problem.metrics.batch(scores.designs[[row]])
    for index, subsystem, prefix in _having(scores, row, _BY_CATEGORY):
        if total := scores.values[prefix + _BY_CATEGORY][row]:
            mission, batch = mission_of(subsystem), whole.modules[index]
            fails = mission.by_category(batch.members, int(batch.columns.votes[0]), system.related).chance.bad[0]
            for number, (entry, weight) in enumerate(zip(system.spec.profile or [], mission.weights, strict=True)):
                yield CategoryShare(
                    module=subsystem.module.name,
                    category=entry.name or str(number + 1),
                    share_of_runs=weight,
                    run_failure_probability=fails[number],
                    share_of_failures=weight * fails[number] / total,
                )


def _warnings(name: str, record: ObservedTests, assumes_independence: bool) -> Iterator[str]:
    who = f"'{name}' in module {record.module}" if record.module else f"'{name}'"
    if record.p_value < _SIGNIFICANT and assumes_independence:
        p_value = f"{record.p_value:.1g}" if record.p_value >= _SMALLEST_P else f"{_SMALLEST_P} or less"
        yield (
            f"{who} fails {record.failures:,} of {record.tests:,} recorded tests, where independence predicts "
            f"{record.independent * record.tests:.3g} (p = {p_value}). Do not trust figures that assume independence."
        )
    if not record.failures:
        yield (
            f"{who} fails none of the {record.tests:,} recorded tests. It can still fail: "
            f"they only show a probability below {record.upper:.3g}, at 95% confidence."
        )


def annotate(scores: Scores, count: int) -> list[str]:
    """Add the evidence to the first `count` designs. Returns what it warns of."""
    add_ensembles(scores, min(count, _MOST_ENSEMBLES))
    warnings: list[str] = []
    for row, name in enumerate(scores.names[:count]):
        observed = list(_observed(scores, row))
        scores.extras[row].observed = observed or None
        scores.extras[row].categories = list(_categories(scores, row)) or None
        for record in observed:
            warnings += _warnings(name, record, assumes_independence=not has_answers(scores.problem.system))
    return warnings
