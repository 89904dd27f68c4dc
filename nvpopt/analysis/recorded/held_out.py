"""A design that was chosen on recorded tests looks better on them than it is. Cross-validation says by how much."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...answers.records import Data, HeldOut
from ...answers.scores import Scores
from ...evaluators.base import Array, Chance, OutOfReach
from ...evaluators.intervals import binomial_interval
from ...evaluators.observed import upper_bound
from ...models.parts.recorded import has_answers
from ...models.registry import problem_of
from ...problems.metrics.criterion import Criterion, slack
from ...problems.metrics.metric import Value
from ...problems.problem import Problem
from ...running.runner import Runner
from ...solvers.archive import Members
from ...study.errors import listed
from ...study.study import CheckedStudy, changed
from ..side_search import MANY_STEPS, side_search
from .ensembles import SHARES, best_single, compared, discordant, means_over_items, recorded_modules

_ACCURACY = ("observed_reliability", "observed_unreliability")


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


def _counterparts(problem: Problem, front: Members, points: Array, keys: Array) -> Array:
    """For each point of the whole front, the design that a fold's front offers in its place.

    That is the best in one objective, the first that reads the tests, among those that are no worse in the others.
    The point's own design must pass that hurdle, since chance moves its figures a little.
    """
    goals = range(len(problem.objectives))
    lead = next((goal for goal in goals if _reads_tests(problem.objectives[goal], problem)), 0)
    lead = next((goal for goal in goals if problem.objectives[goal].measure.name in _ACCURACY), lead)
    others = [goal for goal in goals if goal != lead]
    hurdles = np.fmax(keys, problem.scores(points, problem.objectives))[:, others]
    order = np.argsort(front.scores[:, lead], kind="stable")
    offered = front.scores[order][:, others]
    with np.errstate(invalid="ignore", over="ignore"):  # two certain failures have infinite keys, and no excess
        excess = (np.fmax(offered - own - slack(own), 0) / np.maximum(np.abs(own), 1e-300) for own in hurdles)
        return front.designs[order[[each.sum(axis=1).argmin() for each in excess]]]


def _fold(shared: tuple[CheckedStudy, Array, Array, Array, Runner], fold: int) -> Data | None:
    """Choose again without one fold of the tests, and judge each choice on that fold."""
    study, folds, points, keys, runner = shared
    counts, held = study.spec.outcomes.counts, folds[:, fold]
    if not 0 < held.sum() < counts.sum():
        return None
    seen, unseen = _on_tests(study, counts - held), _on_tests(study, held)
    try:
        found = side_search(seen, runner, MANY_STEPS).search.archive.members
    except OutOfReach:
        return None
    if not len(found.designs):
        return None
    chosen = _counterparts(seen, found, points, keys) if len(seen.objectives) > 1 else found.designs[:1]
    modules = []
    for module in recorded_modules(seen):
        batch, single = unseen.metrics.batch(chosen).modules[module], best_single(seen.subsystems[module])
        sums = {name: (means * held.sum()).tolist() for name, means in means_over_items(batch).items()}
        pairs = [discordant(batch.take(np.array([row])), single) for row in range(len(chosen))]
        modules.append({"sums": sums, "pairs": pairs})
    return {"tests": int(held.sum()), "modules": modules}


def _misses(problem: Problem, module: int, sums: dict[str, float], tests: int) -> Iterator[str]:
    """The requirements on the recorded tests that would be missed with these figures."""
    for criterion in problem.constraints:
        measure = criterion.measure
        if not (criterion.natural and measure.module in (None, module) and _reads_tests(criterion, problem)):
            continue
        name, value = measure.metric.name.removesuffix("_upper"), list[Value]()
        if measure.metric.probability:
            count = round(sums.get(name.replace("_risk", "_wrong"), sums["observed_unreliability"]))
            among = tests - round(sums["observed_undecided"]) if name == "observed_risk" else tests
            share = upper_bound(count, among) if measure.name.endswith("_upper") else count / max(among, 1)
            value.append(Chance.of_failure(share))
        elif name in sums:
            value.append(np.array(sums[name] / tests))
        if value and criterion.score(value[0]) > criterion.limit:
            yield criterion.text


def _pooled(problem: Problem, module: int, folds: list[Data], tests: int, point: int) -> HeldOut:
    sums = {name: sum(fold["sums"][name][point] for fold in folds) for name in folds[0]["sums"]}
    failures, subsystem = round(sums["observed_unreliability"]), problem.subsystems[module]
    metrics: dict[str, float | None] = {
        name: (round(own) if name in SHARES else own) / tests for name, own in sums.items()
    }
    metrics["observed_reliability"] = (tests - failures) / tests
    if "observed_wrong" in sums:
        decided = tests - round(sums["observed_undecided"])
        metrics["observed_risk"] = round(sums["observed_wrong"]) / decided if decided else None
    low, high = binomial_interval(failures, tests)
    single = subsystem.module.versions.names[best_single(subsystem)]
    pairs = [fold["pairs"][point] for fold in folds]
    return HeldOut(
        module=subsystem.module.name,
        folds=len(folds),
        failures=failures,
        tests=tests,
        estimate=failures / tests,
        low=low,
        high=high,
        misses=list(_misses(problem, module, sums, tests)) or None,
        metrics=metrics,
        against_single=[
            compared(name, single, *np.sum([own[name] for own in pairs], axis=0).tolist()) for name in pairs[0]
        ],
    )


def cross_validate(scores: Scores, folds: int, runner: Runner) -> list[HeldOut]:
    """Add to the optimum, or to each point of the front, how it fares on tests that took no part in the choice.

    Returns that of the first design, for each module. The best single version is chosen anew in each fold too.
    """
    problem = scores.problem
    study, points = problem.study, scores.designs[: None if len(problem.objectives) > 1 else 1]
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
    found: dict[str, Array] = {}
    for row in range(count):
        for each in scores.extras[row].held_out or ():
            for name, value in (each.metrics or {}).items():
                label = f"{each.module}." * bool(each.module) + "held_out_" + name.removeprefix("observed_")
                found.setdefault(label, np.full(len(scores), np.nan))[row] = value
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
                if "observed_wrong" not in (each.metrics or ())
                else f"On held-out items {each.module or 'the design'} misses {listed(each.misses)}."
            )
