"""The public results: `Result`, `ScoredDesign`, and DataFrames that lead back to the answer that they hold."""

from __future__ import annotations

import weakref
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ..analysis.solution import Solution
from ..answers.as_json import to_data
from ..answers.finding import Finding
from ..problems.naming import Naming
from ..solvers.run import Status
from ..study.errors import InputError
from .face import Face
from .study import Study

if TYPE_CHECKING:
    from pandas import DataFrame

_framed: dict[int, Finding] = {}


def frame_of(rows: Any, warnings: Iterable[str], columns: list[str] | None = None) -> DataFrame:
    """A table that keeps its warnings."""
    import pandas as pd

    frame = pd.DataFrame(rows, columns=columns)
    frame.attrs["warnings"] = list(dict.fromkeys(warnings))
    return frame


def tied(frame: DataFrame, finding: Finding) -> DataFrame:
    # `attrs` would be copied by every operation, and would pass a changed frame off as the result.
    _framed[id(frame)] = finding
    weakref.finalize(frame, _framed.pop, id(frame), None)
    return frame


def table_of(finding: Finding) -> DataFrame:
    return tied(frame_of(list(finding.rows()), finding.answer.warnings, finding.columns), finding)


def finding_of(frame: object) -> Finding:
    if id(frame) not in _framed:
        raise InputError("this is not a result. Pass what solve or another nvpopt function returned, not a copy of it.")
    return _framed[id(frame)]


@dataclass(frozen=True)
class ScoredDesign:
    """A design with every available metric. `design` pastes into `designs:` as it is."""

    name: str
    feasible: bool
    design: dict[str, Any]
    metrics: dict[str, float]

    def __str__(self) -> str:
        return vars(self).get("_naming", Naming()).describe(self.design)


@dataclass(frozen=True, eq=False)
class Result(Face[Solution]):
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
    study: Study = field(repr=False)
    _core: Solution = field(repr=False)

    @cached_property
    def designs(self) -> tuple[ScoredDesign, ...]:
        """The best design and its runners-up, or the Pareto front. Empty if no feasible design was found."""
        scores = self._core.scores
        designs = tuple(ScoredDesign(*fields) for fields in scores.plain(slice(None)))
        for design in designs:
            vars(design)["_naming"] = scores.naming
        return designs

    @property
    def best(self) -> ScoredDesign | None:
        return self.designs[0] if self.designs else None

    def to_frame(self) -> DataFrame:
        """One row for each design."""
        scores = self._core.scores
        first = {"name": scores.names, "design": [*map(str, self.designs)], "feasible": scores.feasible}
        return frame_of(first | scores.values | scores.beside, self.warnings).set_index("name")

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return to_data(self._core.answer)


def result_of(solution: Solution, study: Study) -> Result:
    answer, size = solution.answer, solution.scores.problem.size
    figures = answer.evaluations, answer.seconds, answer.bound, answer.gap
    return Result(answer.status, answer.solver, size, *figures, tuple(answer.warnings), study, solution)
