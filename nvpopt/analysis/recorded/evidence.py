"""What stands behind a design's figures: its recorded tests, and the run categories that its failures come from."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...answers.records import CategoryShare, ObservedTests
from ...answers.scores import Scores
from ...evaluators.intervals import binomial_p_value
from ...models.metrics.observed import has_answers, record_of
from ...models.parts.profile import mission_of
from ...problems.system import Subsystem
from .ensembles import add_ensembles

_SIGNIFICANT = 0.01


def _having(scores: Scores, row: int, name: str) -> Iterator[tuple[int, Subsystem, str]]:
    """The modules in which a design has a metric, each with its number and the prefix of its labels."""
    for index, subsystem in enumerate(scores.problem.system.subsystems):
        prefix = f"{subsystem.module.name}." if subsystem.module.name else ""
        if prefix + name in scores.values and not np.isnan(scores.values[prefix + name][row]):
            yield index, subsystem, prefix


def _observed(scores: Scores, row: int) -> Iterator[ObservedTests]:
    for _, subsystem, prefix in _having(scores, row, "independent_unreliability"):
        names = "observed_unreliability", "observed_unreliability_upper", "independent_unreliability"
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
    for index, subsystem, prefix in _having(scores, row, "run_failure_probability"):
        if total := scores.values[prefix + "run_failure_probability"][row]:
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


def annotate(scores: Scores, count: int) -> list[str]:
    """Add the evidence to the first `count` designs. Returns what it warns of."""
    warnings = []
    add_ensembles(scores, min(count, 20))
    for row, name in enumerate(scores.names[:count]):
        observed = [*_observed(scores, row)]
        scores.extras[row].observed = observed or None
        scores.extras[row].categories = list(_categories(scores, row)) or None
        for record in observed:
            who = f"'{name}'" + (f" in module {record.module}" if record.module else "")
            if record.p_value < _SIGNIFICANT and not has_answers(scores.problem.system):
                warnings.append(
                    f"{who} fails {record.failures:,} of {record.tests:,} recorded tests, where independence "
                    f"predicts {record.independent * record.tests:.3g} (p = {max(record.p_value, 1e-300):.1g}"
                    f"{' or less' * (record.p_value < 1e-300)}). Do not trust figures that assume independence."
                )
            if not record.failures:
                warnings.append(
                    f"{who} fails none of the {record.tests:,} recorded tests. It can still fail: "
                    f"they only show a probability below {record.upper:.3g}, at 95% confidence."
                )
    return warnings
