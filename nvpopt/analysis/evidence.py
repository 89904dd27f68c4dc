"""What stands behind a design's figures: its recorded tests, and the run categories that its failures come from."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ..evaluators.base import Array, OutOfReach
from ..problems.layout import spans
from ..problems.model import Model
from ..problems.problem import Problem
from ..solvers.result import Scores
from ..solvers.run import attempt, with_objective
from ..study.study import Study, changed
from .answer import Data
from .intervals import binomial_interval, binomial_p_value
from .runner import Runner

_SIGNIFICANT = 0.01


def _prefixes(model: Model, name: str) -> Iterator[tuple[int, str]]:
    """The modules that have a metric, each with the prefix of its labels."""
    labels = {measure.label for measure in model.available}
    for index, part in enumerate(model.parts):
        if (prefix := f"{part.module.name}." if part.module.name else "") + name in labels:
            yield index, prefix


def _observed(scores: Scores, row: int) -> Iterator[Data]:
    model = scores.problem._model
    for index, prefix in _prefixes(model, "observed_unreliability"):
        names = "observed_unreliability", "observed_unreliability_upper", "independent_unreliability"
        seen, upper, predicted = (float(scores.values[prefix + name][row]) for name in names)
        tests = model.parts[index].record.tests
        yield {
            "module": model.parts[index].module.name,
            "tests": tests,
            "failures": round(seen * tests),
            "observed": seen,
            "upper": upper,
            "independent": predicted,
            "p_value": binomial_p_value(round(seen * tests), tests, predicted),
        }


def _categories(scores: Scores, row: int) -> Iterator[Data]:
    model = scores.problem._model
    batches = model.batch(scores.designs[[row]], []).modules
    for index, prefix in _prefixes(model, "run_failure_probability"):
        if total := np.nan_to_num(scores.values[prefix + "run_failure_probability"][row]):
            part, batch = model.parts[index], batches[index]
            fails = part.mission.by_category(batch.members, int(batch.votes[0]), model.shared.related).chance.bad[0]
            for number, (entry, weight) in enumerate(zip(model.spec.profile or [], part.mission.weights, strict=True)):
                yield {
                    "module": part.module.name,
                    "category": entry.name or str(number + 1),
                    "share_of_runs": weight,
                    "run_failure_probability": fails[number],
                    "share_of_failures": weight * fails[number] / total,
                }


def annotate(scores: Scores, count: int) -> list[str]:
    """Add the evidence to the first `count` designs. Returns what it warns of."""
    warnings = []
    for row, name in enumerate(scores.names[:count]):
        found = {"observed": [*_observed(scores, row)], "categories": [*_categories(scores, row)]}
        scores.extras.setdefault(row, {}).update({key: value for key, value in found.items() if value})
        for record in found["observed"]:
            who = f"'{name}'" + (f" in module {record['module']}" if record["module"] else "")
            if record["p_value"] < _SIGNIFICANT:
                warnings.append(
                    f"{who} fails {record['failures']:,} of {record['tests']:,} recorded tests, where independence "
                    f"predicts {record['independent'] * record['tests']:.3g} (p = {max(record['p_value'], 1e-300):.1g}"
                    f"{' or less' * (record['p_value'] < 1e-300)}). Do not trust figures that assume independence."
                )
            if not record["failures"]:
                warnings.append(
                    f"{who} fails none of the {record['tests']:,} recorded tests. It can still fail: "
                    f"they only show a probability below {record['upper']:.3g}, at 95% confidence."
                )
    return warnings


def chosen_on_tests(problem: Problem) -> bool:
    """Whether the recorded tests take part in choosing the design."""
    model = problem._model
    groups = {criterion.measure.group for criterion in problem._criteria}
    rows = [row for part in model.parts for row in part.module.versions.rows]
    derived = any(row.reliability is None and row.failure_probability is None for row in rows)
    return model.spec.outcomes is not None and (
        "observed" in groups or (derived and bool(groups & {"vote", "execution time", "lanes"}))
    )


def _fold(shared: tuple[Study, Array, Runner], fold: int) -> Data | None:
    """Choose a design without one fold of the tests, and count its failures on that fold."""
    study, folds, runner = shared
    outcomes, held = study._spec.outcomes, folds[:, fold]
    if not 0 < held.sum() < outcomes.counts.sum():
        return None
    rest = with_objective(Problem(changed(study, {"outcomes": replace(outcomes, counts=outcomes.counts - held)}, "")))
    try:
        designs = attempt(rest, runner.solver, runner.options).search.archive.held.designs
    except OutOfReach:
        return None
    if not len(designs):
        return None
    failures: list[Any] = []
    for module, span in zip(study._modules, spans(study._modules), strict=True):
        counts, votes = designs[0, span][: len(module.versions)], designs[0, span][-1]
        columns = [module.outcome_columns()[row] for row in np.flatnonzero(counts)]
        passing = None if None in columns else ~outcomes.failed[:, columns] @ counts[counts > 0].astype(int)
        failures.append(None if passing is None else int(held[passing < votes].sum()))
    return {"tests": int(held.sum()), "failures": failures}


def cross_validate(study: Study, folds: int, runner: Runner, seconds: float | None) -> list[Data]:
    """For each module: how often the design that the study chooses fails on tests that took no part in the choice."""
    split = np.random.default_rng([runner.seed, folds]).multinomial(study._spec.outcomes.counts, [1 / folds] * folds)
    shared = study, split, runner.inner(seconds and seconds / folds)
    done = [fold for fold in runner.map("cross-validation", _fold, shared, range(folds)) if fold]
    found = []
    for index, module in enumerate(study._modules):
        if done and None not in (counts := [fold["failures"][index] for fold in done]):
            failures, tests = sum(counts), sum(fold["tests"] for fold in done)
            low, high = binomial_interval(failures, tests)
            figures = {"failures": failures, "tests": tests, "estimate": failures / tests, "low": low, "high": high}
            found.append({"module": module.name, "folds": len(done), **figures})
    return found
