"""Solving a study at every point of a grid of settings."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from math import prod
from typing import Any

import numpy as np

from ..evaluators.base import OutOfReach
from ..problems.layout import describe
from ..problems.problem import Problem
from ..solvers.result import objectives_of
from ..solvers.run import with_objective
from ..study import limits
from ..study.errors import InputError
from ..study.study import Study, changed
from . import ranges, solving
from .answer import Answer, Data, document
from .journal import identity
from .runner import Runner

Grid = dict[str, list[Any]]

_REASONS = {"infeasible": "no design meets the requirements", "unknown": "no feasible design was found in time"}


def grid_of(study: Study, vary: Mapping[str, Any]) -> Grid:
    grid = {path: ranges.axis(study, path, given) for path, given in vary.items()}
    if not grid:
        raise InputError("there is nothing to vary. Add --vary PATH=V1,V2,…, such as --vary horizon=100,200.")
    if (size := prod(map(len, grid.values()))) > limits.GRID_POINTS:
        raise InputError(f"the grid has {size:,} points, and the limit is {limits.GRID_POINTS:,}. Take fewer values.")
    return grid


def question(study: Study, grid: Grid) -> list[Any]:
    """The grid, with what is in any file that it names."""
    found: list[Any] = [grid]
    for path, given in grid.items():
        if path.rpartition(".")[2] in ("versions", "hardware", "profile", "outcomes") and not path.startswith("choose"):
            for value in given:
                with suppress(InputError):
                    found.append(identity(changed(study, {path: value}, "")))
    return found


def _settings(grid: Grid, index: int) -> Data:
    places = np.unravel_index(index, [len(given) for given in grid.values()])
    return {path: given[place] for (path, given), place in zip(grid.items(), places, strict=True)}


def _point(shared: tuple[Study, Grid, Runner], index: int) -> Data:
    study, grid, runner = shared
    settings = _settings(grid, index)
    try:
        problem = Problem(changed(study, settings, "--vary"))
        data = solving.solve(problem, runner, thorough=False).to_dict()
    except (InputError, OutOfReach) as error:
        return {"settings": settings, "status": "invalid", "reason": str(error), "designs": [], "warnings": []}
    reason = _REASONS.get(data["status"])
    return {"settings": settings, **data, "reason": reason and ": ".join([reason, ", ".join(problem.constraints)])}


def sweep(problem: Problem, grid: Grid, runner: Runner) -> Answer:
    """The last path changes fastest. A run is `changed` if its designs differ from those one step back along a path."""
    sizes = [len(given) for given in grid.values()]
    runs = runner.map("points", _point, (problem._model.study, grid, runner.inner()), range(prod(sizes)))
    chosen = [[entry["design"] for entry in run["designs"]] for run in runs]
    strides = [prod(sizes[axis + 1 :]) for axis in range(len(sizes))]
    rows = []
    for index, run in enumerate(runs):
        before = [index - stride for stride, size in zip(strides, sizes, strict=True) if index // stride % size]
        run["changed"] = any(chosen[other] != chosen[index] for other in before)
        head = run["settings"] | {key: run[key] for key in ("status", "reason", "changed")}
        found = [{"design": describe(entry["design"]), **entry["metrics"]} for entry in run["designs"]]
        rows += [head | each for each in found or [{"design": None}]]
    counts = Counter(warning for run in runs for warning in run["warnings"])
    warnings = [warning for warning, _ in counts.most_common(12)]
    if len(counts) > 12:
        warnings.append(f"The runs have {len(counts) - 12:,} more warnings, which the JSON lists with each.")
    data = document("sweep", problem, warnings, seed=runner.seed, objectives=objectives_of(with_objective(problem)))
    return Answer(data | {"vary": grid, "runs": runs}, rows, problem)
