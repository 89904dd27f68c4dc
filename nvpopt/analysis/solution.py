"""A search's outcome as an answer that says honestly what was achieved."""

from __future__ import annotations

import time
from dataclasses import dataclass

import numpy as np

from .. import clock
from ..answers.commands import Solved, objectives_of, printable
from ..answers.records import DesignEntry
from ..answers.scores import Entries, Scores
from ..problems.metrics.criterion import Criterion
from ..problems.problem import SPEND, Problem
from ..running.options import Options
from ..running.runner import Runner
from ..solvers.run import Attempt, attempt
from ..solvers.search import RUNNERS_UP
from .infeasibility import explain
from .warnings.cautions import Cautions, cautions_for


@dataclass
class Solution:
    answer: Solved
    scores: Scores
    end: float
    """When its time is up, on the monotonic clock. What is added to the answer later must keep to that."""

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.answer.stopped == "interrupt" else self.end - time.monotonic()


def end_of(options: Options, started: float) -> float:
    """The time on the monotonic clock at which a solve that `started`, by the performance counter, must end."""
    left = (options.time_limit or np.inf) - (time.perf_counter() - started)
    return time.monotonic() + min(left, clock.seconds_left())


def _relative_gap(objective: Criterion, best: float, bound: float) -> float | None:
    """From two scores. The gap of a probability is taken on its small side."""
    if objective.measure.metric.probability:
        odds = np.clip([best, bound], 0.0, 1e308)
        best, bound = odds / (1 + odds) if best <= 1 else 1 / (1 + odds)
    return float(abs(best - bound) / abs(best)) if best else None


def _bound_and_gap(outcome: Attempt, scores: Scores) -> tuple[float | None, float | None]:
    """The value of the objective that no design can beat, and how far the best design is from it."""
    search = outcome.search
    objective = search.problem.objectives[0]
    is_optimal = outcome.status == "optimal"
    if outcome.proved and outcome.status == "feasible":  # at a resolution
        bound = None if search.archive.is_front else objective.value(float(search.archive.bars[0, 0]))
        return bound, max(search.problem.resolution)
    if len(search.problem.objectives) > 1:
        return None, 0.0 if is_optimal else None
    if is_optimal:
        return float(scores.values[objective.measure.label][0]), 0.0
    if outcome.proved or not np.isfinite(search.bound):
        return None, None
    if not len(scores):
        return objective.value(search.bound), None
    best = float(outcome.scores[0, 0])
    bound = min(search.bound, best, float(search.archive.bars[0, 0]))
    return objective.value(bound), _relative_gap(objective, best, bound)


def _scored(outcome: Attempt, names: list[str], seconds_left: float) -> tuple[Scores, float, Cautions]:
    """The designs with all their metrics, the seconds that the solve took until it had those, and the cautions."""
    with clock.allowing(seconds_left):
        scores = Scores(outcome.search.problem, outcome.designs, names)
        seconds = time.perf_counter() - outcome.started
        return scores, seconds, cautions_for(scores, optimised=True)


def solve_as_stated(stated: Problem, runner: Runner, thorough: bool) -> Solution:
    """If not `thorough`, there are no runners-up and no explanation, and Ctrl-C is passed on."""
    problem, options = stated.with_objective(), runner.options
    outcome = attempt(
        problem,
        runner.solver,
        options,
        1 + RUNNERS_UP * thorough,
        interruptible=thorough,
        start=runner.start if thorough else None,
        resolution=problem.resolution,
    )
    count, end = len(outcome.designs), end_of(options, outcome.started)
    names = ["best", *(f"runner-up {place}" for place in range(1, count))]
    if len(problem.objectives) > 1:
        names = [f"point {place + 1}" for place in range(count)]
    seconds_left = 0.0 if outcome.stopped == "interrupt" else end - time.monotonic()
    try:
        scores, seconds, cautions = _scored(outcome, names[:count], seconds_left)
    except KeyboardInterrupt as stop:
        if not thorough or outcome.stopped == "interrupt":
            raise
        # The search is over, and a first Ctrl-C must not lose what it found.
        outcome.stopped = clock.reason(stop)
        seconds_left = 0.0
        scores, seconds, cautions = _scored(outcome, names[:count], seconds_left)
    explanation = None
    with clock.allowing(min(seconds_left, end - time.monotonic())):
        if outcome.status == "infeasible" and thorough and options.model is None:
            try:
                explanation = explain(problem, options)
            except clock.STOPS as stop:
                cautions["warnings"].append(
                    f"{clock.in_words(stop)}, so it is not explained which requirements conflict."
                )
    if not stated.objectives:
        cautions["warnings"].insert(0, f"The study names no objective, so {SPEND} is minimised.")
    bound, gap = _bound_and_gap(outcome, scores)
    answer = Solved(
        name=problem.system.spec.name,
        status=outcome.status,
        solver=outcome.solver,
        space_size=printable(problem.size),
        evaluations=outcome.search.effort.examined,
        seconds=seconds,
        bound=bound,
        gap=gap,
        objectives=objectives_of(problem),
        designs=Entries(scores, DesignEntry),
        why_solver=outcome.reason,
        stopped="interrupt" if clock.was_interrupted() else outcome.stopped,
        seed=options.seed,
        explanation=explanation,
        own_constraints=options.model is not None or None,
        **cautions,
    )
    if any(problem.resolution):
        labels = [objective.metric for objective in answer.objectives]
        answer.resolution = dict(zip(labels, problem.resolution, strict=True))
        answer.covered = outcome.proved
    return Solution(answer, scores, end)
