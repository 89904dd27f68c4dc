"""A design that was chosen on recorded tests looks better on them than it is. Cross-validation says by how much."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...answers.labels import NOT_RIGHT, RIGHT, RISK, UNDECIDED, WRONG, label_of
from ...answers.records import Data, HeldOut
from ...answers.scores import Scores
from ...evaluators.base import Array, Chance, OutOfReach
from ...evaluators.intervals import binomial_interval
from ...evaluators.observed import upper_bound
from ...models.metrics.observed import PREFIX
from ...models.parts.recorded import has_answers
from ...models.registry import problem_of
from ...problems.metrics.criterion import Criterion, slack
from ...problems.metrics.definition import Measure
from ...problems.metrics.metric import Value
from ...problems.problem import Problem
from ...running.runner import Runner
from ...solvers.archive import Members
from ...study.errors import listed
from ...study.study import CheckedStudy, changed
from ..side_search import MANY_STEPS, side_search
from .ensembles import SHARES, best_single, compared, discordant, means_over_items, recorded_modules


def _reads_tests(criterion: Criterion, problem: Problem) -> bool:
    """It is scored on the tests, or on failure probabilities that were taken from them."""
    needs = criterion.measure.metric.needs
    rows = (row for module in problem.system.modules for row in module.versions.rows)
    derived = (row.reliability is None and row.failure_probability is None for row in rows)
    per_run = "versions.reliability" in needs or "versions.failure_probability" in needs
    return "outcomes" in needs or (per_run and any(derived))


def chosen_on_tests(problem: Problem) -> bool:
    return problem.system.spec.outcomes is not None and any(_reads_tests(c, problem) for c in problem.criteria)


def _on_tests(study: CheckedStudy, counts: Array) -> Problem:
    return problem_of(changed(study, {"outcomes": replace(study.spec.outcomes, counts=counts)}, "")).with_objective()


def _leading_objective(problem: Problem) -> int:
    """The place of the accuracy; or else of the first objective that reads the tests; or else of the first."""
    for place, objective in enumerate(problem.objectives):
        if objective.measure.name in (RIGHT, NOT_RIGHT):
            return place
    for place, objective in enumerate(problem.objectives):
        if _reads_tests(objective, problem):
            return place
    return 0


def _counterparts(problem: Problem, front: Members, points: Array, point_scores: Array) -> Array:
    """For each point of the whole front, the design that a fold's front offers in its place.

    That is the best in the leading objective among those that are no worse in the others or, if there is none, the
    one that is worse by least. The point's own design must pass that hurdle, since chance moves its figures a little.
    """
    lead = _leading_objective(problem)
    others = [place for place in range(len(problem.objectives)) if place != lead]
    hurdles = np.fmax(point_scores, problem.scores(points, problem.objectives))[:, others]
    best_first = np.argsort(front.scores[:, lead], kind="stable")
    offered = front.scores[best_first][:, others]
    chosen = []
    for hurdle in hurdles:
        with np.errstate(invalid="ignore", over="ignore"):  # two certain failures have infinite scores, and no excess
            excess = np.fmax(offered - hurdle - slack(hurdle), 0) / np.maximum(np.abs(hurdle), 1e-300)
            chosen.append(best_first[excess.sum(axis=1).argmin()])
    return front.designs[chosen]


def _fold(shared: tuple[CheckedStudy, Array, Array, Array, Runner], fold: int) -> Data | None:
    """Choose again without one fold of the tests, and judge each choice on that fold."""
    study, folds, points, point_scores, runner = shared
    counts, held = study.spec.outcomes.counts, folds[:, fold]
    if not 0 < held.sum() < counts.sum():
        return None
    seen, unseen = _on_tests(study, counts - held), _on_tests(study, held)
    try:
        best = side_search(seen, runner, MANY_STEPS).search.archive.members
    except OutOfReach:
        return None
    if not len(best.designs):
        return None
    chosen = _counterparts(seen, best, points, point_scores) if len(seen.objectives) > 1 else best.designs[:1]
    modules = []
    for module in recorded_modules(seen):
        batch, single = unseen.metrics.batch(chosen).modules[module], best_single(seen.subsystems[module])
        sums = {name: (means * held.sum()).tolist() for name, means in means_over_items(batch).items()}
        pairs = [discordant(batch.take(np.array([row])), single) for row in range(len(chosen))]
        modules.append({"sums": sums, "pairs": pairs})
    return {"tests": int(held.sum()), "modules": modules}


def _held_out_value(measure: Measure, sums: dict[str, float], tests: int) -> Value | None:
    """A measure, from the sums over the held-out items. None if those do not give it."""
    share = measure.presentation.upper_bound_of or measure.metric.name
    if not measure.metric.probability:
        return np.array(sums[share] / tests) if share in sums else None
    if share == RISK:
        events, trials = round(sums[WRONG]), tests - round(sums[UNDECIDED])
    else:
        # A chance that a model derives from the tests is held against the share of them that is not right.
        events, trials = round(sums.get(share, sums[NOT_RIGHT])), tests
    if measure.presentation.upper_bound_of:
        return Chance.of_failure(upper_bound(events, trials))
    return Chance.of_failure(events / max(trials, 1))


def _misses(problem: Problem, module: int, sums: dict[str, float], tests: int) -> Iterator[str]:
    """The requirements on the recorded tests that would be missed with these figures."""
    for criterion in problem.constraints:
        applies = criterion.natural and criterion.measure.module in (None, module)
        if applies and _reads_tests(criterion, problem):
            value = _held_out_value(criterion.measure, sums, tests)
            if value is not None and criterion.score(value) > criterion.limit:
                yield criterion.text


def _means(sums: dict[str, float], tests: int) -> dict[str, float | None]:
    """The held-out metrics. The sum of a share is a count but for rounding."""
    counts = {name: round(total) for name, total in sums.items() if name in SHARES}
    means: dict[str, float | None] = {name: counts.get(name, total) / tests for name, total in sums.items()}
    means[RIGHT] = (tests - counts[NOT_RIGHT]) / tests
    if WRONG in counts:
        decided = tests - counts[UNDECIDED]
        means[RISK] = counts[WRONG] / decided if decided else None
    return means


def _pooled(problem: Problem, module: int, folds: list[Data], tests: int, point: int) -> HeldOut:
    """One point's figures in one module, over all folds."""
    subsystem = problem.subsystems[module]
    sums = {name: sum(fold["sums"][name][point] for fold in folds) for name in folds[0]["sums"]}
    failures = round(sums[NOT_RIGHT])
    low, high = binomial_interval(failures, tests)

    single = subsystem.module.versions.names[best_single(subsystem)]
    comparisons = []
    for name in folds[0]["pairs"][point]:
        only_design, only_version = np.sum([fold["pairs"][point][name] for fold in folds], axis=0).tolist()
        comparisons.append(compared(name, single, only_design, only_version))
    return HeldOut(
        module=subsystem.module.name,
        folds=len(folds),
        failures=failures,
        tests=tests,
        estimate=failures / tests,
        low=low,
        high=high,
        misses=list(_misses(problem, module, sums, tests)) or None,
        metrics=_means(sums, tests),
        against_single=comparisons,
    )


def cross_validate(scores: Scores, folds: int, runner: Runner) -> list[HeldOut]:
    """Add to the optimum, or to each point of the front, how it fares on tests that took no part in the choice.

    Returns that of the first design, for each module. The best single version is chosen anew in each fold too.
    """
    problem = scores.problem
    study = problem.study
    points = scores.designs if len(problem.objectives) > 1 else scores.designs[:1]
    # Equal tests are kept as one row with a count, so the folds share out each row's count.
    split = np.random.default_rng([runner.seed, folds]).multinomial(study.spec.outcomes.counts, [1 / folds] * folds)
    shared = study, split, points, problem.scores(points, problem.objectives), runner.sharing(folds + 1)
    done = [fold for fold in runner.map("held-out folds", _fold, shared, range(folds), given=[points, split]) if fold]
    if not done:
        return []
    tests = sum(fold["tests"] for fold in done)
    for point in range(len(points)):
        scores.extras[point].held_out = [
            _pooled(problem, module, [fold["modules"][place] for fold in done], tests, point)
            for place, module in enumerate(recorded_modules(problem))
        ] or None
    if len(points) > 1 or has_answers(problem.system):
        scores.beside = _columns(scores, len(points))
    return scores.extras[0].held_out or []


def _columns(scores: Scores, count: int) -> dict[str, Array]:
    """The held-out metrics of the first designs, for the table."""
    columns: dict[str, Array] = {}
    for row in range(count):
        for held_out in scores.extras[row].held_out or ():
            for name, value in (held_out.metrics or {}).items():
                label = label_of(held_out.module, "held_out_" + name.removeprefix(PREFIX))
                columns.setdefault(label, np.full(len(scores), np.nan))[row] = value
    return columns


def held_out_warnings(modules: list[HeldOut], folds: int) -> Iterator[str]:
    if not modules:
        yield "The figures come from the tests on which the designs were chosen, which flatters them."
    elif modules[0].folds < folds:
        yield f"Only {modules[0].folds} of the {folds} folds of the cross-validation gave a design."
    for held_out in modules:
        if not held_out.misses:
            continue
        who, misses = held_out.module or "the design", listed(held_out.misses)
        if WRONG in (held_out.metrics or ()):
            yield f"On held-out items {who} misses {misses}."
        else:
            yield f"On held-out tests {who} fails with {held_out.estimate:.3g}, which misses {misses}."
