"""The public results: `Result` and `ScoredDesign`."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cache, cached_property, partial
from typing import TYPE_CHECKING, Any

from ..analysis.solution import Solution
from ..analysis.solve import prices, solving
from ..answers.as_json import to_data
from ..answers.finding import Finding, legend_of
from ..problems.designs.naming import Naming
from ..report.render import notebook
from ..running.runner import Runner
from ..solvers.run import Status
from .face import Face, core_of
from .study import Study
from .tables import frame_of, tied

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class ScoredDesign:
    """A design with every available metric. `design` pastes into `designs:` as it is."""

    name: str
    feasible: bool
    design: dict[str, Any]
    metrics: dict[str, float]

    def __str__(self) -> str:
        return vars(self).get("_naming", Naming()).describe(self.design)

    def _repr_html_(self) -> str | None:
        legend = vars(self).get("_legend")
        return legend and notebook.design_html(self.name, self.design, self.metrics, legend)


@dataclass(frozen=True, eq=False, repr=False)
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
        shared = {"_naming": scores.naming, "_legend": legend_of(scores.problem, scores.naming)} if designs else {}
        for design in designs:
            vars(design).update(shared)
        return designs

    @property
    def best(self) -> ScoredDesign | None:
        return self.designs[0] if self.designs else None

    def to_frame(self) -> DataFrame:
        """One row for each design."""
        scores = self._core.scores
        first = {"name": scores.names, "design": [*map(str, self.designs)], "feasible": scores.feasible}
        frame = frame_of(first | scores.values | scores.beside, self.warnings).set_index("name")
        return tied(frame, cache(partial(with_nines, self)))

    def __repr__(self) -> str:
        return f"<Result {self.status}: {notebook.summary(self._core.answer, self._core.scores, self._legend())}>"

    def _legend(self) -> dict[str, Any]:
        return legend_of(self._core.scores.problem, self._core.scores.naming)

    def _repr_html_(self) -> str:
        return notebook.result_html(self._core.answer, self._legend())

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return to_data(self._core.answer)


def with_nines(result: Result) -> Finding:
    return solving.solved(core_of(result), prices.NINES, Runner())


def result_of(solution: Solution, study: Study) -> Result:
    answer, size = solution.answer, solution.scores.problem.size
    figures = answer.evaluations, answer.seconds, answer.bound, answer.gap
    return Result(answer.status, answer.solver, size, *figures, tuple(answer.warnings), study, solution)
