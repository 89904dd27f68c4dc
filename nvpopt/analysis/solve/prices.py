"""What requirements cost: each further nine, and each requirement relaxed or tightened."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal, localcontext
from math import ceil, floor, log10

import numpy as np

from ... import clock
from ...answers.labels import OBSERVED_SHARES
from ...answers.records import Data, Nine, RequirementPrice
from ...evaluators.base import Array
from ...models.registry import problem_of
from ...problems.designs.layout import decode
from ...problems.metrics.criterion import Criterion
from ...problems.metrics.definition import Measure
from ...problems.problem import SPEND, Problem
from ...running.runner import Runner
from ...study import values
from ...study.errors import InputError
from ...study.schema.fields import Requirement
from ..designs import named
from ..side_search import FEW_STEPS, MANY_STEPS, side_search
from ..solution import Solution

NINES = 3
_MOST_NINES = 15

Question = tuple[list[Criterion], list[Criterion]]


def _in_nines(criterion: Criterion) -> bool:
    measure = criterion.measure
    return criterion.natural and (measure.metric.probability or measure.definition.nines)


def _limited(criterion: Criterion, limit: Decimal) -> Criterion:
    operator = "<=" if criterion.sign > 0 else ">="
    return Criterion.of(criterion.measure, Requirement(criterion.measure.label, operator, limit))


def _failing(criterion: Criterion, share: Decimal) -> Criterion:
    """The requirement that a probability misses with at most this share."""
    with localcontext(prec=400):
        return _limited(criterion, min(share, Decimal(1)) if criterion.sign > 0 else max(1 - share, Decimal(0)))


def _tightened(criterion: Criterion, steps: int) -> Criterion:
    """A step is a factor of ten for a failure probability or a mean time to failure, and otherwise a tenth."""
    assert criterion.requirement is not None
    limit = criterion.requirement.limit
    with localcontext(prec=400):
        if criterion.measure.metric.probability:
            return _failing(criterion, (limit if criterion.sign > 0 else 1 - limit).scaleb(-steps))
        if _in_nines(criterion):
            return _limited(criterion, limit.scaleb(-criterion.sign * steps))
        return _limited(criterion, limit - criterion.sign * steps * abs(limit) / 10)


def _outcome(problem: Problem, designs: Array, objective: Measure, status: str) -> Data:
    value = float(problem.values(designs, [objective])[objective.label][0]) if len(designs) else None
    design = decode(problem.system.modules, designs)[0] if len(designs) else None
    return {"status": status, "objective": objective.label, "value": value, "design": design}


def _ask(problem: Problem, question: Question, runner: Runner, most_steps: int) -> Data:
    objectives, constraints = question
    outcome = side_search(problem.variant(objectives, constraints), runner, most_steps, aside=True)
    with clock.grace():
        return _outcome(problem, outcome.designs[:1], objectives[0].measure, outcome.status)


def _ask_numbered(shared: tuple[Problem, list[Question], Runner], index: int) -> Data:
    problem, questions, runner = shared
    return _ask(problem, questions[index], runner, MANY_STEPS)


def _change(outcome: Data, base: float | None) -> float | None:
    return None if outcome["value"] is None or base is None else outcome["value"] - base


def _step(criterion: Criterion, step: int, outcome: Data, base: float | None) -> Nine:
    assert criterion.requirement is not None
    metric, operator, limit, *_ = criterion.requirement
    return Nine(
        metric=metric, operator=operator, limit=values.plain(limit), step=step, change=_change(outcome, base), **outcome
    )


def _nines_spanned(odds: Array, prices: Array) -> range:
    """From the nines of the cheapest point of a front to one more than its safest point has."""
    chances = np.clip(odds, 1e-300, 1e300) / (1 + np.minimum(odds, 1e300))
    first = max(floor(-log10(chances[prices.argmin()])), 1)
    last = ceil(-log10(chances[odds > 0].min(initial=1.0)))
    return range(first, min(max(last, first), first + _MOST_NINES) + 1)


def _along_front(solution: Solution) -> Iterator[Nine]:
    """A front of cost and a probability holds the cheapest design at each nine already."""
    problem, designs = solution.scores.problem, solution.scores.designs
    cost = next((goal for goal in problem.objectives if goal.measure.metric.unit == "cost" and goal.sign > 0), None)
    if cost is None:
        return
    # Only a front that is proved complete shows that there is no design beyond its end.
    status_beyond = "infeasible" if solution.answer.status == "optimal" else "unknown"
    for goal in problem.objectives:
        if not (goal.natural and goal.measure.metric.probability):
            continue
        odds, prices = problem.scores(designs, [goal, cost]).T
        for step, nines in enumerate(_nines_spanned(odds, prices)):
            limited = _failing(goal, Decimal(1).scaleb(-nines))
            meeting = np.flatnonzero(odds <= limited.limit)
            cheapest = meeting[np.argsort(prices[meeting], kind="stable")[:1]]
            status = solution.answer.status if len(cheapest) else status_beyond
            outcome = _outcome(problem, designs[cheapest], cost.measure, status)
            yield _step(limited, step, outcome, float(prices.min()))


def _ladders(solution: Solution, steps: int) -> Iterator[tuple[Criterion, list[Criterion], list[Criterion]]]:
    """For each metric that has nines: what is minimised, what else must hold, and the limits from today's on."""
    problem = solution.scores.problem
    (objective,), constraints = problem.objectives, problem.constraints
    if not objective.measure.metric.probability:
        for requirement in filter(_in_nines, constraints):
            others = [other for other in constraints if other is not requirement]
            yield objective, others, [_tightened(requirement, step) for step in range(steps + 1)]
        return
    # The objective is itself a probability, so its nines are priced by minimising the cost under a limit on it.
    try:
        cost = Criterion(problem.metrics.require(SPEND, ""), 1)
    except InputError:
        return
    odds = float(problem.scores(solution.scores.designs[:1], [objective])[0, 0])
    if objective.natural and 0 < odds < np.inf:
        reached = Decimal(odds / (1 + odds))
        # Up to three digits, so that the design in hand meets the first limit.
        share = reached.quantize(Decimal(1).scaleb(reached.adjusted() - 2), rounding="ROUND_UP")
        others = [other for other in constraints if other.measure.metric.unit != "cost"]  # the budget must give
        yield cost, others, [_failing(objective, share.scaleb(-step)) for step in range(steps + 1)]


def further_nines(solution: Solution, steps: int, runner: Runner) -> Iterator[Nine]:
    """The best design at each further nine of each requirement, while the others stay as they are."""
    problem = solution.scores.problem
    if not len(solution.scores) or steps < 1:
        return
    if len(problem.objectives) > 1:
        yield from _along_front(solution)
        return
    ladders = list(_ladders(solution, steps))
    runner = replace(runner, solver="auto").sharing(len(ladders) * steps + 1)
    for objective, others, limits in ladders:
        outcome = _outcome(problem, solution.scores.designs[:1], objective.measure, solution.answer.status)
        if objective is not problem.objectives[0]:
            outcome = _ask(problem, ([objective], [*others, limits[0]]), runner, FEW_STEPS)
        base = outcome["value"]
        for step, limited in enumerate(limits):
            if step and _beyond_the_tests(problem, limited):
                break
            if step and not _still_holds(problem, outcome, limited):
                clock.check()
                outcome = _ask(problem, ([objective], [*others, limited]), runner, FEW_STEPS)
            yield _step(limited, step, outcome, base)
            if outcome["design"] is None:
                break


def _beyond_the_tests(problem: Problem, limited: Criterion) -> bool:
    """A share of less than one recorded test is met by any design that happened not to fail, and shows nothing."""
    counted = limited.measure.metric.name in OBSERVED_SHARES
    outcomes = problem.system.spec.outcomes
    return counted and outcomes is not None and limited.limit * outcomes.counts.sum() < 1


def _still_holds(problem: Problem, outcome: Data, limited: Criterion) -> bool:
    """The best design under a looser limit meets this one too, and so is still the best."""
    return bool(problem.scores(named(problem.study, outcome["design"])[0], [limited])[0, 0] <= limited.limit)


def _changes(constraints: list[Criterion]) -> Iterator[tuple[Criterion, str, Criterion | None]]:
    """Each constraint, what is done to it, and what takes its place. A rule can only be dropped."""
    for constraint in constraints:
        yield constraint, "dropped", None
        if constraint.requirement:
            yield constraint, "relaxed", _tightened(constraint, -1)
            yield constraint, "tightened", _tightened(constraint, 1)


def requirement_prices(problem: Problem, runner: Runner) -> list[RequirementPrice]:
    """The optimum with each requirement dropped, relaxed by a step, and tightened by a step."""
    objectives, constraints = problem.objectives[:1], problem.constraints
    changes = list(_changes(constraints))
    if not changes:
        return []
    questions = [(objectives, constraints)]  # The first is the study as it stands.
    for old, _, new in changes:
        others = [other for other in constraints if other is not old]
        questions.append((objectives, [*others, new] if new else others))
    shared = problem_of(problem.study), questions, runner.sharing(len(questions) + 1)
    outcomes = runner.map("requirements", _ask_numbered, shared, range(len(questions)))
    return [
        RequirementPrice(
            requirement=old.text,
            action=action,
            limit=values.plain(new.requirement.limit) if new and new.requirement else None,
            change=_change(outcome, outcomes[0]["value"]),
            **outcome,
        )
        for (old, action, new), outcome in zip(changes, outcomes[1:], strict=False)  # A stop may cut these short.
    ]
