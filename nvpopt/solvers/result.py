"""What a solver returns."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import isfinite
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ..evaluators.base import Array, OutOfReach
from ..problems import layout
from ..problems.batch import shown_side
from ..problems.model import value_of
from ..problems.problem import Problem
from ..study import values
from ..study.schema import FORMAT
from ..study.study import Study

if TYPE_CHECKING:
    import pandas as pd

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


def strict(data: Any) -> Any:
    """Data as strict JSON holds it: infinity and NaN are None."""
    if isinstance(data, float):
        return float(data) if isfinite(data) else None
    if type(data) in (int, str):
        return data
    if isinstance(data, dict):
        return {key: strict(value) for key, value in data.items()}
    if isinstance(data, np.ndarray | np.generic):
        return strict(data.tolist())
    return [strict(item) for item in data] if isinstance(data, list | tuple) else data


@dataclass(frozen=True)
class ScoredDesign:
    """A design with every available metric. `design` pastes into `designs:` as it is."""

    name: str
    feasible: bool
    design: dict[str, Any]
    metrics: dict[str, float]

    def __str__(self) -> str:
        return layout.describe(self.design)


class Scores:
    """Designs with all their metrics, kept as arrays until someone looks."""

    def __init__(self, problem: Problem, designs: Array, names: Sequence[str]) -> None:
        self.problem, self.designs, self.names = problem, designs, list(names)
        self.warnings: list[str] = []
        self.extras: dict[int, dict[str, Any]] = {}
        """What analyses add to the JSON of a design, by its row."""
        model = problem._model
        self.values: dict[str, Array] = {}
        self.keys = np.zeros((len(designs), len(problem._constraints)))
        self.feasible = np.ones(len(designs), dtype=bool)
        if not len(designs):
            return
        batch = model.batch(designs, model.available)
        for column, criterion in enumerate(problem._constraints):
            self.keys[:, column] = criterion.key(value_of(batch, criterion.measure))
            self.feasible &= self.keys[:, column] <= criterion.limit
        for criterion in problem._objectives:
            self.feasible &= ~np.isnan(criterion.key(value_of(batch, criterion.measure)))
        failed: dict[Any, str] = {}
        for measure in model.available:
            task = model.registry[measure.name].function, measure.module
            try:
                if task not in failed:
                    self.values[measure.label] = shown_side(measure.metric, measure.name, value_of(batch, measure))
            except OutOfReach as error:
                failed[task] = str(error)
                self.warnings.append(f"{measure.label} is left out: {error}")
            self.values.setdefault(measure.label, np.full(len(designs), np.nan))

    def __len__(self) -> int:
        return len(self.designs)

    @cached_property
    def scored(self) -> tuple[ScoredDesign, ...]:
        if not len(self):
            return ()
        feasible = self.feasible.tolist()
        designs = layout.decode(self.problem._model.shared.modules, self.designs)
        metrics = [dict(zip(self.values, row, strict=True)) for row in np.array([*self.values.values()]).T.tolist()]
        return tuple(ScoredDesign(*fields) for fields in zip(self.names, feasible, designs, metrics, strict=True))

    def requirements(self, row: int) -> Iterator[dict[str, Any]]:
        """Each requirement with one design's value and margin."""
        for criterion, key in zip(self.problem._constraints, self.keys[row].tolist(), strict=True):
            assert criterion.requirement is not None
            yield {
                "metric": criterion.measure.label,
                "operator": criterion.requirement.operator,
                "limit": values.plain(criterion.requirement.limit),
                "value": float(self.values[criterion.measure.label][row]),
                "met": key <= criterion.limit,
                "margin": criterion.margin(key),
            }

    def to_list(self) -> list[dict[str, Any]]:
        """The `designs` of the JSON."""
        return [
            strict(vars(each) | {"requirements": list(self.requirements(row))} | self.extras.get(row, {}))
            for row, each in enumerate(self.scored)
        ]

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        first = {"design": [str(each) for each in self.scored], "feasible": [each.feasible for each in self.scored]}
        return pd.DataFrame(first | self.values, index=pd.Index(self.names, name="name"))


@dataclass(frozen=True, eq=False)
class Result:
    """The answer to a study. `status` is optimal or infeasible only where that is proved."""

    status: Status
    solver: str
    space_size: int
    evaluations: int
    seconds: float
    bound: float | None
    """No design is better than this, in the objective's own terms."""
    gap: float | None
    """How far the best design may be from the optimum: relative, on the small side."""
    warnings: tuple[str, ...]
    _scores: Scores = field(repr=False)
    _extras: dict[str, Any] = field(repr=False)

    @property
    def study(self) -> Study:
        return self._scores.problem._model.study

    @property
    def designs(self) -> tuple[ScoredDesign, ...]:
        """The best design and its runners-up, or the Pareto front. Empty if no feasible design was found."""
        return self._scores.scored

    @property
    def best(self) -> ScoredDesign | None:
        return self.designs[0] if self.designs else None

    def to_frame(self) -> pd.DataFrame:
        """One row for each design."""
        return self._scores.to_frame()

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        head = {
            key: getattr(self, key)
            for key in ("status", "solver", "space_size", "evaluations", "seconds", "bound", "gap")
        }
        return {
            "format": FORMAT,
            "command": "solve",
            "name": self.study.name,
            **strict(head | {"space_size": printable(self.space_size)}),
            "objectives": objectives_of(self._scores.problem),
            "designs": self._scores.to_list(),
            **strict(self._extras),
            "warnings": list(self.warnings),
        }


def objectives_of(problem: Problem) -> list[dict[str, str]]:
    return [{"metric": c.measure.label, "sense": "minimize" if c.sign > 0 else "maximize"} for c in problem._objectives]


def printable(size: int) -> int | None:
    """Python refuses to write or read a whole number of more than 4,300 digits."""
    return size if size < 10**4000 else None
