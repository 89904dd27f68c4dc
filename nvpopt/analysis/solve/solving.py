"""Solving, evaluating and checking a study, with all that a reader should be told about the answer."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ... import clock
from ...answers.commands import Alternatives, Checked, Evaluated, objectives_of, printable
from ...answers.finding import Finding, of_designs
from ...answers.records import Data, DesignEntry, Nine
from ...answers.scores import Entries, Scores
from ...evaluators.base import Array
from ...problems.designs.layout import DTYPE
from ...problems.problem import Problem
from ...running.runner import Runner
from ...solvers.robust.solver import choose_robust
from ...solvers.run import choose
from ...study.errors import InputError
from ..designs import Designs, NoDesign, named
from ..diagnostics.causes import add_causes, add_causes_in_time
from ..diagnostics.drawings import drawings
from ..explore.parts import explorer_details
from ..recorded import evidence
from ..recorded.held_out import chosen_on_tests, cross_validate, held_out_warnings
from ..robust import solve_robustly
from ..solution import Solution, solve_as_stated
from ..uncertainty.sampling import Samples
from ..warnings.cautions import cautions_for
from ..warnings.hardness import hardness
from ..warnings.input_cautions import input_cautions
from ..warnings.tables_as_read import tables_as_read, understood
from ..warnings.uncounted import left_out, uncounted_sources
from . import prices
from .context import add_context

FOLDS = 5
_DRAWN = 6


def solve(
    problem: Problem, runner: Runner, thorough: bool = True, folds: int = FOLDS, defer_causes: bool = False
) -> Solution:
    """The optimum or, if the study states a confidence, the robust design.

    With `defer_causes` and no time limit to keep to, the causes of failure are worked out when they are first read.
    """
    if folds < 0 or folds == 1 or folds > 100:
        raise InputError(f"folds is {folds}. Give from 2 to 100, or 0 for no cross-validation.")
    search = solve_as_stated if problem.system.spec.confidence is None else solve_robustly
    solution = search(problem, runner, thorough)
    answer, front = solution.answer, len(problem.objectives) > 1
    with clock.allowing(np.inf):
        answer.warnings += evidence.annotate(solution.scores, 8 if front else 1)
    if thorough:
        _add_context_and_causes(solution, defer_causes)
    if len(solution.scores) and chosen_on_tests(problem):
        _add_held_out(solution, runner, folds if thorough and not answer.robust else 0)
    return solution


def _add_held_out(solution: Solution, runner: Runner, folds: int) -> None:
    """For designs that were chosen on recorded tests. With no folds, there is only a warning."""
    answer, held_out = solution.answer, []
    if folds and answer.stopped:
        answer.warnings.append("The run was cut short, so the cross-validation is left out.")
    elif folds:
        with clock.allowing(solution.seconds_left):
            held_out = cross_validate(solution.scores, folds, runner)
        answer.warnings += runner.stop_warnings("the cross-validation was not finished")
        _note_interrupt(solution)
    answer.cross_validation = held_out
    if len(answer.objectives) > 1:
        # Each point has its own figures, and what the first of them misses says nothing about the front.
        answer.cross_validation = []
        held_out = [replace(module, misses=None) for module in held_out]
    answer.warnings += held_out_warnings(held_out, folds)


def _note_interrupt(solution: Solution) -> None:
    """Ctrl-C in any step after the search ends the steps that would follow, too."""
    if clock.was_interrupted():
        solution.answer.stopped = "interrupt"


def _add_context_and_causes(solution: Solution, defer_causes: bool) -> None:
    answer, scores = solution.answer, solution.scores
    if answer.stopped != "interrupt":
        with clock.allowing(solution.seconds_left):
            add_context(solution)
            _note_interrupt(solution)
    if defer_causes and solution.seconds_left == np.inf:
        scores.before_records = add_causes
        return
    with clock.allowing(max(solution.seconds_left, clock.GRACE)):
        answer.warnings += add_causes_in_time(scores)
        _note_interrupt(solution)


def nines_of(solution: Solution, steps: int, runner: Runner, seconds: float) -> tuple[list[Nine], list[str]]:
    """The further nines, as far as they get in that time, and any warning. A search that was cut short has none."""
    if not 0 <= steps <= 30:
        raise InputError(f"nines is {steps}. Give from 0 to 30.")
    answer, nines = solution.answer, list[Nine]()
    if not steps or not len(solution.scores) or answer.robust or answer.own_constraints:
        return [], []
    if answer.stopped:
        return [], ["The run was cut short, so further nines are not priced."]
    try:
        with clock.allowing(seconds):
            for nine in prices.further_nines(solution, steps, runner):
                nines.append(nine)
    except clock.STOPS as stop:
        return nines, [f"The price of further nines was cut short by the {clock.reason(stop)}."]
    return nines, []


def solved(solution: Solution, steps: int, runner: Runner) -> Finding:
    """A solution as the command reports it, with the price of `steps` further nines."""
    seconds = np.inf if runner.options.time_limit is None else solution.seconds_left
    (nines, warnings), scores = nines_of(solution, steps, runner, seconds), solution.scores
    _note_interrupt(solution)
    answer = replace(solution.answer, nines=nines or None, warnings=solution.answer.warnings + warnings)
    shown = sorted({0, len(scores) - 1 if len(answer.objectives) > 1 else 0}) if len(scores) else []
    names = [scores.names[row] for row in shown]

    def drawn() -> Data:
        details = drawings(scores.problem, scores.designs[shown], names)
        if len(answer.objectives) > 1 or isinstance(answer, Alternatives):
            details |= explorer_details(scores.problem)
        return details

    return of_designs(answer, scores, drawn)


def optimum(problem: Problem, runner: Runner) -> tuple[Array, list[str], list[str]]:
    """The best design for an analysis to look at, in half of its time: its row, its name, and any doubt about it."""
    if len(problem.objectives) > 1:
        raise InputError(
            f"{problem.study.document.place('minimize')}: a front has no one best design. "
            "Put the one that you mean under 'designs' and name it with --design, or keep one objective."
        )

    def compute() -> list[Any]:
        with clock.limit(clock.seconds_left() / 2):
            solution = solve(problem, runner, thorough=False)
        return [solution.answer.status, solution.scores.designs[:1].tolist()]

    status, rows = runner.once("optimum", compute)
    if not rows:
        raise NoDesign(status)
    doubts = []
    if status != "optimal":
        doubts.append("'best' is the best design found. It is not proved to be the optimum.")
    if chosen_on_tests(problem):
        doubts += held_out_warnings([], 0)
    return np.array(rows, dtype=DTYPE), ["best"], doubts


def evaluate(problem: Problem, designs: Designs) -> Finding:
    rows, names = named(problem.study, designs)
    if not names:
        raise InputError(
            f"{problem.study.document.place()}: there is no design to evaluate. "
            "Add one, as in 'designs: {today: {versions: {A: 1}}}'."
        )
    scores = Scores(problem, rows, names)
    cautions = cautions_for(scores, optimised=False)
    cautions["warnings"] += evidence.annotate(scores, 1000) + add_causes_in_time(scores)
    answer = Evaluated(name=problem.system.spec.name, designs=Entries(scores, DesignEntry), **cautions)
    return of_designs(answer, scores, partial(drawings, problem, rows[:_DRAWN], names[:_DRAWN]))


def check(problem: Problem, runner: Runner) -> Finding:
    spec, posed = problem.system.spec, problem.with_objective()
    if spec.confidence is None:
        solver, reason = choose(posed, runner.options)
    else:
        solver, reason = choose_robust(posed, runner.solver, runner.options)
    if spec.uncertain:
        Samples(problem.study, runner.seed).check_extremes()
    labels = [measure.label for measure in problem.metrics.available]
    asked = [criterion.measure for criterion in posed.criteria]
    answer = Checked(
        name=spec.name,
        warnings=[*input_cautions(problem), *uncounted_sources(problem, asked), *left_out(problem, asked)],
        caveats=list(hardness(posed, solver)),
        space_size=printable(problem.size),
        modules=[module.name for module in problem.system.modules if module.name],
        objectives=objectives_of(posed),
        requirements=[criterion.text for criterion in problem.constraints],
        named_designs=list(spec.designs),
        solver=solver,
        why_solver=reason,
        metrics=labels,
        tables=tables_as_read(problem.study),
        understood=understood(problem.study),
    )
    return Finding(answer, lambda: ({"metric": label} for label in labels), problem)
