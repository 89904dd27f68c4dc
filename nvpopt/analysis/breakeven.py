"""The values of one input at which the optimal design changes.

The study is solved on a grid. Between two points with different optima, bisection on those two designs finds where
one overtakes the other. Solving on both sides of that value confirms it, or brings a third design to light.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..problems.criterion import slack
from ..problems.layout import DTYPE, describe
from ..problems.problem import Problem
from ..solvers.result import Scores, objectives_of
from ..solvers.run import attempt, warnings_for, with_objective
from ..study.errors import InputError
from ..study.study import Study, changed
from .answer import Answer, Data, document
from .runner import Runner

_PRECISION = 1e-10

Row = list[int] | None
"""A design, or None where none is feasible."""


@dataclass(frozen=True)
class _Line:
    """A study as a function of one input."""

    study: Study
    path: str
    runner: Runner

    @property
    def whole(self) -> bool:
        return self.path.endswith(".faults")

    def at(self, x: float) -> Problem:
        return with_objective(Problem(changed(self.study, {self.path: x}, "--vary")))

    def best(self, x: float) -> tuple[Row, bool]:
        outcome = attempt(self.at(x), self.runner.solver, self.runner.options)
        return next(iter(outcome.search.archive.held.designs.tolist()), None), outcome.proved

    def beats(self, new: Row, old: Row, x: float) -> bool:
        """`new` is strictly the better answer at x. No design at all is the better answer to an infeasible one."""
        if new == old:
            return False
        problem = self.at(x)
        keys = problem._keys(np.array([row for row in (new, old) if row is not None], dtype=DTYPE), problem._criteria)
        feasible = problem._violation(keys) == 0
        if new is None or old is None:
            return bool(feasible[0]) == (old is None)
        if feasible.all():
            return bool(keys[0, 0] + slack(keys[0, 0]) < keys[1, 0])
        return not feasible[1]

    def crossing(self, low: float, old: Row, high: float, new: Row) -> tuple[float, float]:
        while high - low > (1 if self.whole else _PRECISION * min(abs(high), abs(1 - low))):
            middle = float((low + high) // 2) if self.whole else (low + high) / 2
            if not low < middle < high or high - low < 1e-60:
                break
            low, high = (low, middle) if self.beats(new, old, middle) else (middle, high)
        return low, high

    def changes(self, low: float, old: Row, high: float, new: Row, depth: int = 0) -> Iterator[Data]:
        if old == new or low == high:
            return
        left, right = self.crossing(low, old, high, new)
        (below, first), (above, second) = self.best(left), self.best(right)
        below = below if self.beats(below, old, left) and left > low else old
        above = above if self.beats(above, new, right) and right < high else new
        if depth > 200:
            raise InputError(f"--vary {self.path}: the design changes too often. Narrow the range, or add --points.")
        yield from self.changes(low, old, left, below, depth + 1)
        if below != above:
            yield {"left": left, "right": right, "below": below, "above": above, "proved": first and second}
        yield from self.changes(right, above, high, new, depth + 1)

    def scored(self, row: Row, x: float) -> Data | None:
        return None if row is None else Scores(self.at(x), np.array([row], dtype=DTYPE), ["best"]).to_list()[0]


def _best(line: _Line, x: float) -> tuple[Row, bool]:
    return line.best(x)


def _changes(line: _Line, cell: list[Any]) -> list[Data]:
    return list(line.changes(*cell))


def _grid(low: float, high: float, points: int, whole: bool) -> list[float]:
    """Even steps, or even ratios of the value or of its distance from 1 if that spans two decades."""
    grid = np.linspace(low, high, points)
    if low > 0 and high >= 99 * low:
        grid = np.geomspace(low, high, points)
    elif high < 1 and 1 - low >= 99 * (1 - high):
        grid = 1 - np.geomspace(1 - low, 1 - high, points)
    inner = grid[1:-1].round() if whole else grid[1:-1]
    return sorted({low, high, *inner.tolist()})


def breakeven(problem: Problem, path: str, ends: tuple[float, float], points: int, runner: Runner) -> Answer:
    study, posed = problem._model.study, with_objective(problem)
    if len(posed._objectives) > 1:
        raise InputError(f"{study._document.place('minimize')}: a break-even needs one objective. Keep one, or sweep.")
    if "choose" in path.split(".") or path.endswith(("min_count", "max_count")):
        raise InputError(f"--vary {path}: this changes which designs there are. Use nvpopt sweep.")
    if not 2 <= points <= 10_000:
        raise InputError(f"points is {points}. Give from 2 to 10,000.")
    line = _Line(study, path, runner.inner())
    grid = _grid(*ends, points, line.whole)
    for end in ends:
        line.at(end)
    best, proofs = map(list, zip(*runner.map("points", _best, line, grid), strict=True))
    for index in range(1, len(grid)):  # a tie is no change
        best[index] = best[index] if line.beats(best[index], best[index - 1], grid[index]) else best[index - 1]
    cells = [[*cell] for cell in zip(grid, best, grid[1:], best[1:], strict=False) if cell[1] != cell[3]]
    found = [change for changes in runner.map("changes", _changes, line, cells) for change in changes]
    breakpoints: list[Data] = []
    for change in found:
        left, right = change["left"], change["right"]
        sides = {"below": line.scored(change["below"], left), "above": line.scored(change["above"], right)}
        breakpoints.append(
            {"value": int(right) if line.whole else (left + right) / 2}
            | {side: entry and entry["design"] for side, entry in sides.items()}
            | {f"{side}_metrics": entry and entry["metrics"] for side, entry in sides.items()}
        )
    rows = [row for row in best if row]
    leading = Scores(posed, np.array(rows[:1], dtype=DTYPE).reshape(-1, posed._space.spans[-1].stop), ["best"])
    warnings = [*warnings_for(posed, leading, optimised=True)]
    proved = all(proofs) and all(change["proved"] for change in found)
    warnings += ["Some solves ended without a proof, so a better design may exist there."] * (not proved)
    warnings += ["A break-even uses the stated inputs, and not 'confidence'."] * (study._spec.confidence is not None)
    start = line.scored(best[0], grid[0])
    data = document(
        "breakeven",
        problem,
        warnings,
        seed=runner.seed,
        objectives=objectives_of(posed),
        path=path,
        low=ends[0],
        high=ends[1],
        points=len(grid),
        proved=proved,
        first=start and start["design"],
        breakpoints=breakpoints,
    )

    def drawn() -> Data:
        marks = [*zip(grid, best, strict=True)]
        marks += [(change[x], change[side]) for change in found for x, side in (("left", "below"), ("right", "above"))]
        entries = [(x, line.scored(row, x)) for x, row in sorted(marks, key=lambda mark: mark[0])]
        return {"line": [{"value": x, "design": e["design"], "metrics": e["metrics"]} for x, e in entries if e]}

    table = [
        {"value": point["value"], **{side: point[side] and describe(point[side]) for side in ("below", "above")}}
        for point in breakpoints
    ]
    return Answer(data, table, problem, drawn, columns=["value", "below", "above"])
