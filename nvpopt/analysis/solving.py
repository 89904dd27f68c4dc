"""Solving, evaluating and checking a study, with all that a reader should be told about the answer."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..evaluators.base import Array
from ..problems import cautions, layout
from ..problems.problem import Problem
from ..solvers import auto, run
from ..solvers.result import Result, Scores, objectives_of, printable, strict
from ..study.errors import InputError, suggestion
from ..study.study import checked_design
from . import evidence, prices
from .answer import Answer, design_row, document
from .curves import drawings
from .runner import Runner

FOLDS = 5
_DRAWN = 6

Designs = Mapping[str, Any] | Sequence[Any] | str | None


def solve(problem: Problem, runner: Runner, thorough: bool = True, folds: int = FOLDS) -> Result:
    """The optimum or, if the study states a confidence, the robust design."""
    if folds < 0 or folds == 1 or folds > 100:
        raise InputError(f"folds is {folds}. Give from 2 to 100, or 0 for no cross-validation.")
    if problem._model.spec.confidence is None:
        result = run.solve(problem, runner.solver, runner.options, thorough)
    else:
        from .robust import solve_robustly

        result = solve_robustly(problem, runner, thorough)
    front = len(problem._objectives) > 1
    warnings = [*result.warnings, *evidence.annotate(result._scores, 8 if front else 1)]
    if thorough and folds and len(result._scores) and evidence.chosen_on_tests(problem):
        limit, found = runner.options.time_limit, []
        left = limit and limit - result.seconds
        if not (front or result._extras["stopped"] or "robust" in result._extras) and (left is None or left > 0):
            try:
                found = evidence.cross_validate(problem._model.study, folds, runner, left)
            except KeyboardInterrupt:
                result._extras["stopped"] = "interrupt"
        result._extras["cross_validation"] = found
        if not found:
            warnings.append("The figures come from the tests on which the designs were chosen, which flatters them.")
        elif found[0]["folds"] < folds:
            warnings.append(f"Only {found[0]['folds']} of the {folds} folds of the cross-validation gave a design.")
    return replace(result, warnings=tuple(warnings))


def nines_of(result: Result, steps: int, runner: Runner) -> list[dict[str, Any]]:
    """The further nines, in the time that the solve has left. There are none for a search that was cut short."""
    if not 0 <= steps <= 30:
        raise InputError(f"nines is {steps}. Give from 0 to 30.")
    limit = runner.options.time_limit
    seconds = prices.SECONDS if limit is None else limit - result.seconds
    if result._extras["stopped"] or seconds <= 0 or {"robust", "own_constraints"} & set(result._extras):
        return []
    return strict(prices.further_nines(result, steps, runner, seconds))


def solved(result: Result, steps: int, runner: Runner) -> Answer:
    """A result as the command reports it, with the price of `steps` further nines."""
    data, scores = result.to_dict(), result._scores
    try:
        data |= {"nines": nines} if (nines := nines_of(result, steps, runner)) else {}
    except KeyboardInterrupt:
        data["warnings"].append("The price of further nines was interrupted.")
    shown = sorted({0, len(scores) - 1 if len(data["objectives"]) > 1 else 0}) if len(scores) else []
    drawn = partial(drawings, scores.problem, scores.designs[shown], [scores.names[row] for row in shown])
    return Answer(data, [*map(design_row, data["designs"])], scores.problem, drawn)


def named(problem: Problem, designs: Designs) -> tuple[Array, list[str]]:
    """The rows and names of some designs: by default the study's own; or names of those; or designs from Python."""
    study, own = problem._model.study, problem._model.spec.designs
    single = isinstance(designs, Mapping) and any(
        isinstance(part := designs.get(key), Mapping) and not isinstance(part.get(key), Mapping)
        for key in ("versions", "modules")
    )
    if isinstance(designs, Result):
        designs = designs.designs
    elif single or isinstance(designs, str) or hasattr(designs, "design"):
        designs = [designs]
    given: Any = own if designs is None else designs
    items = given.items() if isinstance(given, Mapping) else ((None, item) for item in given)
    found: dict[str, Array] = {}
    for number, (name, item) in enumerate(items, 1):
        name = str(name or (item if isinstance(item, str) else getattr(item, "name", f"design {number}")))
        name = f"{name} ({number})" if name in found else name
        if isinstance(item, str) and item not in own:
            raise InputError(
                f"{study._document.place('designs')}: no design is named '{item}'. {suggestion(item, own)}"
            )
        if designs is not None:
            item = own[item] if isinstance(item, str) else checked_design(study, name, getattr(item, "design", item))
        found[name] = layout.encode(study._modules, item)
    width = layout.spans(study._modules)[-1].stop
    return np.array(list(found.values()), dtype=layout.DTYPE).reshape(-1, width), list(found)


def optimum(problem: Problem, runner: Runner) -> tuple[Array, list[str], list[str]]:
    """The best design for an analysis to look at: its row, its name, and any doubt about it."""
    if len(problem._objectives) > 1:
        raise InputError(
            f"{problem._model.study._document.place('minimize')}: a front has no one best design. "
            "Put the one that you mean under 'designs' and name it with --design, or keep one objective."
        )

    def compute() -> list[Any]:
        result = solve(problem, runner, thorough=False)
        return [result.status, result._scores.designs[:1].tolist()]

    status, rows = runner.once("optimum", compute)
    if not rows:
        raise NoDesign(status)
    doubt = ["'best' is the best design found. It is not proved to be the optimum."] * (status != "optimal")
    return np.array(rows, dtype=layout.DTYPE), ["best"], doubt


class NoDesign(InputError):
    """An analysis of the optimum has none to work on."""

    def __init__(self, status: str) -> None:
        what = "no design meets the requirements" if status == "infeasible" else "no feasible design was found in time"
        super().__init__(f"{what}. 'nvpopt solve' says more. To look at a design of your own, name it with --design.")
        self.status = status


def evaluate(problem: Problem, designs: Designs) -> tuple[Answer, Scores]:
    rows, names = named(problem, designs)
    if not names:
        raise InputError(
            f"{problem._model.study._document.place()}: there is no design to evaluate. "
            "Add one, as in 'designs: {today: {versions: {A: 1}}}'."
        )
    scores = Scores(problem, rows, names)
    warnings = [*run.warnings_for(problem, scores, optimised=False), *evidence.annotate(scores, 1000)]
    data = document("evaluate", problem, warnings, designs=scores.to_list())
    drawn = partial(drawings, problem, rows[:_DRAWN], names[:_DRAWN])
    return Answer(data, [*map(design_row, data["designs"])], problem, drawn), scores


def check(problem: Problem, runner: Runner) -> Answer:
    model, posed = problem._model, run.with_objective(problem)
    solver, reason = auto.choose(posed, runner.options)
    if model.spec.uncertain:
        from .sampling import Samples

        Samples(model.study, runner.seed).check_extremes()
    labels = [measure.label for measure in model.available]
    data = document(
        "check",
        problem,
        [*cautions.input_cautions(model), *cautions.left_out(model, [c.measure for c in posed._criteria])],
        space_size=printable(problem.size),
        modules=[part.module.name for part in model.parts if part.module.name],
        objectives=objectives_of(posed),
        requirements=problem.constraints,
        named_designs=list(model.spec.designs),
        solver=solver,
        why_solver=reason,
        metrics=labels,
    )
    return Answer(data, [{"metric": label} for label in labels], problem)
