"""The values of one input at which the optimal design changes.

The study is solved on a grid. Between two points with different optima, bisection on those two designs finds where
one overtakes the other. Solving on both sides of that value confirms it, or brings a third design to light.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ... import clock
from ...answers.commands import Breakeven, objectives_of
from ...answers.finding import Finding
from ...answers.records import Breakpoint, Data, DesignEntry
from ...answers.scores import Entries, Scores
from ...models.registry import problem_of
from ...problems.designs.layout import DTYPE
from ...problems.metrics.criterion import slack
from ...problems.problem import Problem
from ...running.runner import Runner
from ...solvers.run import attempt
from ...study.errors import InputError
from ...study.study import CheckedStudy, changed
from ..warnings.cautions import cautions_for

_PRECISION = 1e-10
"""Of a breakpoint, relative to its distance from 0 or from 1."""

_DEEPEST = 200
"""How often a third design may turn up between two others."""

Row = list[int] | None
"""A design, or None where none is feasible."""


@dataclass(frozen=True)
class _Line:
    """A study as a function of one input."""

    study: CheckedStudy
    path: str
    runner: Runner

    @property
    def whole(self) -> bool:
        return self.path.endswith(".faults")

    def at(self, x: float) -> Problem:
        return problem_of(changed(self.study, {self.path: x}, "--vary")).with_objective()

    def best(self, x: float) -> tuple[Row, bool]:
        outcome = attempt(self.at(x), self.runner.solver, self.runner.options)
        return next(iter(outcome.designs.tolist()), None), outcome.proved

    def beats(self, new: Row, old: Row, x: float) -> bool:
        """`new` is strictly the better answer at x. No design at all is the better answer to an infeasible one."""
        if new == old:
            return False
        problem = self.at(x)
        designs = np.array([row for row in (new, old) if row is not None], dtype=DTYPE)
        scores = problem.scores(designs, problem.criteria)
        feasible = problem.violation(scores) == 0
        if old is None:
            return bool(feasible[0])
        if new is None:
            return not feasible[0]
        if feasible.all():
            new_score, old_score = scores[:, 0]
            return bool(new_score + slack(new_score) < old_score)
        return not feasible[1]

    def crossing(self, low: float, old: Row, high: float, new: Row) -> tuple[float, float]:
        """Bisect for two values, as near as makes sense, between which `new` overtakes `old`."""
        while high - low > (1 if self.whole else _PRECISION * min(abs(high), abs(1 - low))):
            middle = float((low + high) // 2) if self.whole else (low + high) / 2
            # At 0 or 1 itself, a relative precision is never reached.
            if not low < middle < high or high - low < 1e-60:
                break
            if self.beats(new, old, middle):
                high = middle
            else:
                low = middle
        return low, high

    def changes(self, low: float, old: Row, high: float, new: Row, depth: int = 0) -> Iterator[Data]:
        if old == new or low == high:
            return
        left, right = self.crossing(low, old, high, new)
        below, proved_below = self.best(left)
        above, proved_above = self.best(right)
        # A third design counts only if it is strictly better there. Otherwise ties would show as changes.
        if not (self.beats(below, old, left) and left > low):
            below = old
        if not (self.beats(above, new, right) and right < high):
            above = new
        if depth > _DEEPEST:
            raise InputError(f"--vary {self.path}: the design changes too often. Narrow the range, or add --points.")
        yield from self.changes(low, old, left, below, depth + 1)
        if below != above:
            proved = proved_below and proved_above
            yield {"left": left, "right": right, "below": below, "above": above, "proved": proved}
        yield from self.changes(right, above, high, new, depth + 1)

    def scored(self, row: Row, x: float) -> DesignEntry | None:
        if row is None:
            return None
        return Entries(Scores(self.at(x), np.array([row], dtype=DTYPE), ["best"]), DesignEntry)[0]

    def breakpoint(self, change: Data) -> Breakpoint:
        left, right = change["left"], change["right"]
        below, above = self.scored(change["below"], left), self.scored(change["above"], right)
        return Breakpoint(
            value=int(right) if self.whole else (left + right) / 2,
            below=below.design if below else None,
            above=above.design if above else None,
            below_metrics=below.metrics if below else None,
            above_metrics=above.metrics if above else None,
        )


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


def breakeven(problem: Problem, path: str, ends: tuple[float, float], points: int, runner: Runner) -> Finding:
    study = problem.system.study
    posed = problem.with_objective()
    if len(posed.objectives) > 1:
        raise InputError(f"{study.document.place('minimize')}: a break-even needs one objective. Keep one, or sweep.")
    if "choose" in path.split(".") or path.endswith(("min_count", "max_count")):
        raise InputError(f"--vary {path}: this changes which designs there are. Use nvpopt sweep.")
    if not 2 <= points <= 10_000:
        raise InputError(f"points is {points}. Give from 2 to 10,000.")

    line = _Line(study, path, runner.inner())
    grid = _grid(*ends, points, line.whole)
    for end in ends:
        line.at(end)  # an end that is no valid study is an error at once
    solved = runner.map("points", _best, line, grid, needed=1)
    best = [design for design, _ in solved]
    with clock.allowing(np.inf):
        for index in range(1, len(best)):  # a tie is no change
            if not line.beats(best[index], best[index - 1], grid[index]):
                best[index] = best[index - 1]

    neighbours = zip(grid, best, grid[1:], best[1:], strict=False)
    cells = [[left, old, right, new] for left, old, right, new in neighbours if old != new]
    settled = runner.map("changes", _changes, line, cells)
    changes = [change for in_cell in settled for change in in_cell]

    # A run that was stopped covers the range up to the first point or change that it lacks.
    high = cells[len(settled)][0] if len(settled) < len(cells) else grid[len(best) - 1]
    marks = [(x, design) for x, design in zip(grid, best, strict=False) if x <= high]

    feasible = [design for design in best if design]
    first_feasible = np.array(feasible[:1], dtype=DTYPE).reshape(-1, posed.space.width)
    leading = Scores(posed, first_feasible, ["best"])
    cautions = cautions_for(leading, optimised=True)
    start = line.scored(best[0], grid[0])
    proved = all(is_proved for _, is_proved in solved) and all(change["proved"] for change in changes)
    if not proved:
        cautions["warnings"].append("Some solves ended without a proof, so a better design may exist there.")
    if study.spec.confidence is not None:
        cautions["warnings"].append("A break-even uses the stated inputs, and not 'confidence'.")
    cautions["caveats"] += runner.stop_warnings(f"it covers the range only up to {high:g}")
    answer = Breakeven(
        name=study.spec.name,
        seed=runner.seed,
        stopped=runner.stopped,
        objectives=objectives_of(posed),
        path=path,
        low=ends[0],
        high=high,
        points=len(marks),
        proved=proved,
        first=start.design if start else None,
        breakpoints=[line.breakpoint(change) for change in changes],
        **cautions,
    )

    def drawn() -> Data:
        sides = []
        for change in changes:
            sides += [(change["left"], change["below"]), (change["right"], change["above"])]
        rows = []
        for x, design in sorted(marks + sides, key=lambda mark: mark[0]):
            entry = line.scored(design, x)
            if entry:
                rows.append({"value": x, "design": entry.design, "metrics": entry.metrics})
        return {"line": rows}

    def table() -> Iterator[Data]:
        for point in answer.breakpoints:
            below, above = (design and leading.naming.describe(design) for design in (point.below, point.above))
            yield {"value": point.value, "below": below, "above": above}

    return Finding(answer, table, problem, drawn, columns=["value", "below", "above"])
