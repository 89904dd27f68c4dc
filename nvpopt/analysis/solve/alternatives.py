"""The designs that are nearly as good as the optimum, and what it costs to insist on a part or to do without it."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from numbers import Integral
from typing import NamedTuple

import numpy as np

from ... import clock
from ...answers.commands import Alternatives
from ...answers.records import Data, DesignEntry
from ...answers.scores import Entries, Scores
from ...evaluators.base import Array
from ...models.variants import PartPlace, with_part_settled
from ...problems.metrics.criterion import Criterion, slack
from ...problems.metrics.rules import part_criterion
from ...problems.problem import Problem
from ...running.runner import Runner
from ...solvers import auto
from ...solvers.run import Attempt, attempt
from ...solvers.tuning import default_tuning
from ...study import values
from ...study.errors import InputError, shown
from ..designs import named
from ..explore.parts import part_keys
from ..explore.standing import add_standing
from ..solution import Solution
from . import solving

MOST = 200
_MOST_ALLOWED = 100_000


def share_of(within: float | str) -> float:
    try:
        return values.share(within)
    except ValueError as error:
        raise InputError(f"within {error} Write a share that is 0 or more, such as 5% or 0.05.") from None


def _check(problem: Problem, most: int) -> None:
    document = problem.study.document
    if len(problem.objectives) > 1:
        place = document.place("minimize" if problem.system.spec.minimize else "maximize")
        raise InputError(
            f"{place}: alternatives needs one objective, and this study has {len(problem.objectives)}. "
            "Keep one and put limits on the others under 'subject_to', or get their front with 'nvpopt solve'."
        )
    if problem.system.spec.confidence is not None:
        raise InputError(
            f"{document.place('confidence')}: alternatives judges designs at the stated inputs. "
            "Remove 'confidence', and compare the designs that you like with 'nvpopt uncertainty'."
        )
    if any(problem.resolution):
        raise InputError(f"{document.place('resolution')}: alternatives needs the exact optimum. Remove 'resolution'.")
    if not isinstance(most, Integral) or not 1 <= most <= _MOST_ALLOWED:
        raise InputError(f"most is {shown(most)}. Give a whole number from 1 to {_MOST_ALLOWED:,}.")


def _nearly_as_good(objective: Criterion, best: float, share: float) -> Criterion:
    """The limit that a score is within that share of the best one. For a probability, it is on the small side."""
    if not objective.measure.metric.probability:
        limit = best + share * abs(best) if np.isfinite(best) else best
    elif best <= 1:
        # The score is the odds of the unwanted side, which is the small one here.
        unwanted = (1 + share) * best / (1 + best)
        limit = unwanted / (1 - unwanted) if unwanted < 1 else np.inf
    else:
        wanted = (1 - share) / (1 + best)
        limit = (1 - wanted) / wanted if wanted > 0 else np.inf
    return replace(objective, limit=float(limit + slack(limit)))


def _listed(problem: Problem, known: Array, share: float, count: int, runner: Runner) -> Attempt:
    """Search for the best `count` designs that are within that share of the first known one."""
    (objective,) = problem.objectives
    with clock.allowing(np.inf):
        best = float(problem.scores(known[:1], [objective])[0, 0])
    near = problem.variant([objective], [*problem.constraints, _nearly_as_good(objective, best, share)])
    return attempt(near, runner.solver, runner.options, count, interruptible=True, start=known, needs_runners_up=True)


class _Condition(NamedTuple):
    """That a design uses one part, or does not."""

    key: str
    side: str
    part: PartPlace
    criterion: Criterion


def _conditions(problem: Problem) -> Iterator[_Condition]:
    for module, keys in enumerate(part_keys(problem)):
        version_rows = len(problem.system.modules[module].versions)
        for number, key in enumerate(keys):
            if number < version_rows:
                part = PartPlace(module, "versions", number)
            else:
                part = PartPlace(module, "hardware", number - version_rows)
            for side in ("with", "without"):
                yield _Condition(key, side, part, part_criterion(problem.system, module, number, side == "with"))


def _best_under(problem: Problem, condition: _Condition, known: Array, runner: Runner) -> Attempt:
    """Search for the best design that also meets the condition.

    A tree sees a condition only once it reaches the part's row. If the counts of that row are narrowed too, its tables
    know from the root. A module that is listed gains nothing by that, and would lose the figures computed so far.
    """
    if problem.subsystems[condition.part.module or 0].space.size > default_tuning().few_designs:
        with suppress(InputError):  # no design is left, as the search will prove
            problem = with_part_settled(problem, condition.part, condition.side == "with").with_objective()
    narrowed = problem.variant(problem.objectives, [*problem.constraints, condition.criterion])
    start = known if len(known) else None
    return attempt(narrowed, runner.solver, runner.options, interruptible=True, aside=True, start=start)


def _add_effort(answer: Alternatives, outcome: Attempt) -> None:
    answer.evaluations += outcome.search.effort.examined
    if outcome.stopped != "size limit":  # A narrower search may yet have room.
        answer.stopped = answer.stopped or outcome.stopped


def _part_prices(problem: Problem, answer: Alternatives, known: Array, ranked: int, runner: Runner) -> None:
    """Fill in `parts`. The first `ranked` of the known designs are proved to be the best, so they need no search."""
    measure = problem.objectives[0].measure
    conditions = list(_conditions(problem))
    # All are made known at once, so that the searches share one set of metrics and its caches.
    with_all = problem.variant(problem.objectives, [condition.criterion for condition in conditions])
    problem = with_all.variant(problem.objectives, problem.constraints)
    for condition in conditions:
        key, side, _, criterion = condition
        with clock.allowing(np.inf):
            rows = np.flatnonzero(problem.scores(known, [criterion])[:, 0] <= criterion.limit)
        best = known[rows[:1]]
        status = "feasible" if len(best) else "unknown"
        if answer.status == "infeasible":
            status = "infeasible"
        elif len(best) and rows[0] < ranked:
            status = "optimal"
        elif not answer.stopped:
            outcome = _best_under(problem, condition, best, runner)
            _add_effort(answer, outcome)
            if len(outcome.designs) or not len(best):
                best, status = outcome.designs[:1], outcome.status

        with clock.allowing(np.inf):
            value = float(problem.values(best, [measure])[measure.label][0]) if len(best) else None
        price: Data = {side: value, f"{side}_status": status}
        answer.parts.setdefault(key, {}).update(price)


def _with_designs(optimum: Solution, answer: Alternatives, designs: Array) -> Solution:
    """Put the list in the place of the optimum and its runners-up."""
    problem = optimum.scores.problem
    names = [f"alternative {place}" if place else "best" for place in range(len(designs))]
    with clock.allowing(0.0 if answer.stopped == "interrupt" else optimum.seconds_left):
        scores = Scores(problem, designs, names)
        if answer.named_designs:
            add_standing(answer.named_designs, Scores(problem, *named(problem.study, None)), scores)
    if len(designs) and np.array_equal(designs[0], optimum.scores.designs[0]):
        scores.extras[0] = optimum.scores.extras[0]
    answer.designs = Entries(scores, DesignEntry)
    answer.warnings = list(dict.fromkeys([*answer.warnings, *scores.warnings]))
    return Solution(answer, scores, optimum.end)


def alternatives(stated: Problem, share: float, most: int, runner: Runner) -> Solution:
    """The time limit is for all the searches together."""
    _check(stated.with_objective(), most)
    started = time.perf_counter()
    optimum = solving.solve(stated, runner)
    problem, known = optimum.scores.problem, optimum.scores.designs
    fields: Data = vars(optimum.answer) | {"command": Alternatives.command}
    answer = Alternatives(**fields, within=share, complete=False, parts={})

    seconds = optimum.seconds_left
    if runner.options.time_limit is None and runner.solver == "auto":
        seconds = min(seconds, auto.TIME_LIMIT - (time.perf_counter() - started))
    ranked = int(answer.status == "optimal")
    answer.complete = answer.status == "infeasible"
    with clock.allowing(seconds):
        if len(known):
            # One more than is wanted shows whether any is left out.
            outcome = _listed(problem, known, share, most + 1, runner)
            _add_effort(answer, outcome)
            known = outcome.designs if len(outcome.designs) else known[:1]
            is_proved = outcome.proved and outcome.search.archive.keep > most
            answer.complete = is_proved and answer.status == "optimal" and len(known) <= most
            answer.more = len(known) > most
            ranked = len(known) if is_proved else ranked
        _part_prices(problem, answer, known, ranked, runner)

    solution = _with_designs(optimum, answer, known[:most])
    answer.seconds = time.perf_counter() - started
    return solution
