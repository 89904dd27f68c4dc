"""A design that was chosen on recorded tests looks better on them than it is. Cross-validation says by how much."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..answers.records import Data, HeldOut
from ..evaluators.base import Array, Chance, OutOfReach
from ..evaluators.intervals import binomial_interval
from ..evaluators.observed import upper_bound
from ..models.registry import problem_of
from ..problems.criterion import Criterion
from ..problems.layout import columns, spans
from ..problems.problem import Problem
from ..running.runner import Runner
from ..solvers.run import attempt
from ..study.errors import listed
from ..study.study import CheckedStudy, changed


def _reads_tests(criterion: Criterion, problem: Problem) -> bool:
    """It is scored on the tests, or on failure probabilities that were taken from them."""
    needs = criterion.measure.metric.needs
    rows = (row for module in problem.system.modules for row in module.versions.rows)
    derived = (row.reliability is None and row.failure_probability is None for row in rows)
    per_run = "versions.reliability" in needs or "versions.failure_probability" in needs
    return "outcomes" in needs or (per_run and any(derived))


def chosen_on_tests(problem: Problem) -> bool:
    return problem.system.spec.outcomes is not None and any(_reads_tests(c, problem) for c in problem.criteria)


def _fold(shared: tuple[CheckedStudy, Array, Runner], fold: int) -> Data | None:
    """Choose a design without one fold of the tests, and count its failures on that fold."""
    study, folds, runner = shared
    outcomes, held = study.spec.outcomes, folds[:, fold]
    if not 0 < held.sum() < outcomes.counts.sum():
        return None
    others = changed(study, {"outcomes": replace(outcomes, counts=outcomes.counts - held)}, "")
    try:
        designs = attempt(problem_of(others).with_objective(), runner.solver, runner.options).designs
    except OutOfReach:
        return None
    if not len(designs):
        return None
    failures: list[int | None] = []
    for module, span in zip(study.modules, spans(study.modules), strict=True):
        counts, _, _, votes = columns(module, designs[0, span])
        used = [module.outcome_columns()[row] for row in np.flatnonzero(counts)]
        passing = None if None in used else ~outcomes.failed[:, used] @ counts[counts > 0].astype(int)
        failures.append(None if passing is None else int(held[passing < votes].sum()))
    return {"tests": int(held.sum()), "failures": failures}


def _misses(problem: Problem, module: int, failures: int, tests: int) -> Iterator[str]:
    """The requirements on a run's failure that would be missed if the module failed so often."""
    for criterion in problem.constraints:
        measure = criterion.measure
        counts = criterion.natural and measure.metric.probability and measure.module in (None, module)
        if counts and _reads_tests(criterion, problem):
            share = upper_bound(failures, tests) if measure.name.endswith("_upper") else failures / tests
            if criterion.key(Chance.of_failure(share)) > criterion.limit:
                yield criterion.text


def cross_validate(problem: Problem, folds: int, runner: Runner) -> list[HeldOut]:
    """For each module: how often the design that the study chooses fails on tests that took no part in the choice."""
    study = problem.study
    split = np.random.default_rng([runner.seed, folds]).multinomial(study.spec.outcomes.counts, [1 / folds] * folds)
    shared = study, split, runner.sharing(folds + 1)
    done = [fold for fold in runner.map("cross-validation", _fold, shared, range(folds)) if fold]
    found = []
    for index, module in enumerate(study.modules):
        if done and None not in (counts := [fold["failures"][index] for fold in done]):
            failures, tests = sum(counts), sum(fold["tests"] for fold in done)
            low, high = binomial_interval(failures, tests)
            found.append(
                HeldOut(
                    module=module.name,
                    folds=len(done),
                    failures=failures,
                    tests=tests,
                    estimate=failures / tests,
                    low=low,
                    high=high,
                    misses=list(_misses(problem, index, failures, tests)) or None,
                )
            )
    return found


def held_out_warnings(found: list[HeldOut], folds: int) -> Iterator[str]:
    if not found:
        yield "The figures come from the tests on which the designs were chosen, which flatters them."
    elif found[0].folds < folds:
        yield f"Only {found[0].folds} of the {folds} folds of the cross-validation gave a design."
    for each in found:
        if each.misses:
            yield (
                f"On held-out tests {each.module or 'the design'} fails with {each.estimate:.3g}, which misses "
                f"{listed(each.misses)}."
            )
