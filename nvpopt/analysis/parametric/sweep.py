"""Solving a study at every point of a grid of settings."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from math import prod
from typing import Any

import numpy as np

from ...answers.as_json import from_data, to_data
from ...answers.commands import InvalidPoint, SolvedPoint, Sweep, objectives_of
from ...answers.finding import Finding
from ...answers.records import Data, UnreadInput
from ...evaluators.base import OutOfReach
from ...models.registry import problem_of
from ...problems.problem import Problem
from ...problems.voters import naming_of
from ...running.fingerprint import study_fingerprint
from ...running.runner import Runner
from ...study import limits
from ...study.errors import InputError
from ...study.study import CheckedStudy, changed
from ..infeasibility import at_fault
from ..solve import solving
from ..warnings.account import refuse_unread
from . import ranges

_MOST_WARNINGS = 12
Grid = dict[str, list[Any]]

_REASONS = {"infeasible": "no design meets the requirements", "unknown": "no feasible design was found in time"}


def grid_of(study: CheckedStudy, vary: Mapping[str, Any]) -> Grid:
    grid = {path: ranges.axis(study, path, given) for path, given in vary.items()}
    if not grid:
        raise InputError("there is nothing to vary. Add --vary PATH=V1,V2,…, such as --vary horizon=100,200.")
    size = prod(map(len, grid.values()))
    if size > limits.GRID_POINTS:
        raise InputError(f"the grid has {size:,} points, and the limit is {limits.GRID_POINTS:,}. Take fewer values.")
    return grid


def question(study: CheckedStudy, grid: Grid) -> list[Any]:
    """The grid, with what is in any file that it names."""
    fingerprints = []
    for path, given in grid.items():
        takes_files = path.rpartition(".")[2] in ("versions", "hardware", "profile", "outcomes")
        if takes_files and not path.startswith("choose"):
            for value in given:
                with suppress(InputError):
                    fingerprints.append(study_fingerprint(changed(study, {path: value}, "")))
    return [grid, *fingerprints]


def _settings(grid: Grid, index: int) -> Data:
    places = np.unravel_index(index, [len(given) for given in grid.values()])
    return {path: given[place] for (path, given), place in zip(grid.items(), places, strict=True)}


def _point(shared: tuple[CheckedStudy, Grid, Runner], index: int) -> Data:
    study, grid, runner = shared
    settings = _settings(grid, index)
    try:
        problem = problem_of(changed(study, settings, "--vary"))
        refuse_unread(problem.study)
        answer = solving.solve(problem, runner, thorough=False).answer
    except (InputError, OutOfReach) as error:
        return to_data(InvalidPoint(settings=settings, status="invalid", reason=str(error), designs=[], warnings=[]))
    reason = _REASONS.get(answer.status)
    if answer.status == "infeasible":
        conflicts = [" together with ".join(group) for group in at_fault(problem.with_objective(), runner.options)]
        if conflicts:
            reason = f"{reason}: {'; '.join(conflicts)}"
    return to_data(SolvedPoint(settings=settings, reason=reason, **vars(answer)))


def _warnings(runs: list[SolvedPoint | InvalidPoint]) -> list[str]:
    counts = Counter(warning for run in runs for warning in run.warnings)
    warnings = [warning for warning, _ in counts.most_common(_MOST_WARNINGS)]
    if len(counts) > _MOST_WARNINGS:
        warnings.append(f"The points have {len(counts) - _MOST_WARNINGS:,} more warnings, which each lists.")
    invalid = [run for run in runs if run.status == "invalid"]
    if invalid:
        warnings.append(f"{len(invalid):,} of the {len(runs):,} points are invalid. The first: {invalid[0].reason}")
    return warnings


def _unread(runs: list[SolvedPoint | InvalidPoint]) -> list[UnreadInput]:
    by_text = {entry.text: entry for run in runs if isinstance(run, SolvedPoint) for entry in run.unread}
    return list(by_text.values())[:_MOST_WARNINGS]


def _mark_changes(runs: list[SolvedPoint | InvalidPoint], sizes: list[int]) -> None:
    """A run is `changed` if its designs differ from those one step back along some path."""
    designs = [[entry.design for entry in run.designs] for run in runs]
    strides = [prod(sizes[axis + 1 :]) for axis in range(len(sizes))]
    for index, run in enumerate(runs):
        places = np.unravel_index(index, sizes)
        one_step_back = [index - stride for stride, place in zip(strides, places, strict=True) if place > 0]
        run.changed = any(designs[other] != designs[index] for other in one_step_back)


def sweep(problem: Problem, grid: Grid, runner: Runner) -> Finding:
    """The last path changes fastest."""
    sizes = [len(given) for given in grid.values()]
    runs = runner.map("points", _point, (problem.study, grid, runner.inner()), range(prod(sizes)), needed=1)
    for index, run in enumerate(runs):
        runs[index] = from_data(InvalidPoint if run["status"] == "invalid" else SolvedPoint, run)
    if not runner.stop and all(run.status == "invalid" for run in runs):
        runner.journal.discard()
        raise InputError("no point of the sweep can be solved.", *(run.reason for run in runs[:5]))
    _mark_changes(runs, sizes)

    answer = Sweep(
        name=problem.system.spec.name,
        warnings=_warnings(runs),
        unread=_unread(runs),
        caveats=runner.stop_warnings(f"it has only {len(runs):,} of the {prod(sizes):,} points"),
        seed=runner.seed,
        stopped=runner.stopped,
        objectives=objectives_of(problem.with_objective()),
        vary=grid,
        runs=runs,
    )

    def table() -> Iterator[Data]:
        naming = naming_of(problem)
        for run in answer.runs:
            head = run.settings | {"status": run.status, "reason": run.reason, "changed": run.changed}
            designs = [{"design": naming.describe(entry.design), **entry.metrics} for entry in run.designs]
            for design in designs or [{"design": None}]:
                yield head | design | {"warnings": " ".join(run.warnings)}

    return Finding(answer, table, problem)
