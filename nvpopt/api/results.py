"""The public results: `Result` and `ScoredDesign`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property, partial
from typing import TYPE_CHECKING, Any

from ..analysis.diagnostics.drawings import diagram_details
from ..analysis.explore import choosing
from ..analysis.explore.parts import explorer_details
from ..analysis.explore.scales import Scale, scales_of
from ..analysis.solution import Solution
from ..analysis.solve import prices, solving
from ..answers.as_json import to_data
from ..answers.commands import Alternatives
from ..answers.finding import Finding, legend_of
from ..answers.records import strict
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
    """A design with every available metric. It prints as one line.

    Attributes
    ----------
    name : str
        Such as "best" or "runner-up 1".
    feasible : bool
        Whether it meets the requirements.
    design : dict
        Its parts and its vote. This pastes into `designs:` as it is.
    metrics : dict
        Each metric's value, by name.

    Examples
    --------
    >>> import nvpopt
    >>> versions = [{"name": "a", "cost": 10, "reliability": 0.99, "max_count": 5}]
    >>> study = nvpopt.Study(versions=versions, choose={"versions": [1, 3, 5]}, subject_to="reliability >= 0.999")
    >>> best = nvpopt.solve(study).best
    >>> best.design["versions"], best.design["votes"], best.metrics["total_cost"]
    ({'a': 3}, 2, 30.0)
    """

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
    """The answer to a study, which `solve` returns.

    Attributes
    ----------
    status : str
        "optimal" or "infeasible" only where that is proved. Otherwise "feasible" if a design was found, or "unknown".
    solver : str
        The one that gave the answer.
    space_size, evaluations : int
        How many designs the study allows, and how many were scored.
    seconds : float
        The time that the search took.
    bound : float or None
        No design is better than this, in the objective's own terms.
    gap : float or None
        How far the best design may be from the optimum: relative, on the small side.
    warnings : tuple of str
        What a reader of the figures should know.
    study : Study
        The study that was solved.

    Examples
    --------
    >>> import nvpopt
    >>> versions = [{"name": "a", "cost": 10, "reliability": 0.99, "max_count": 5}]
    >>> study = nvpopt.Study(versions=versions, choose={"versions": [1, 3, 5]}, subject_to="reliability >= 0.999")
    >>> nvpopt.solve(study).to_frame()[["design", "total_cost"]]
                      design  total_cost
    name
    best         2-of-3: 3×a        30.0
    runner-up 1  3-of-5: 5×a        50.0
    """

    status: Status
    solver: str
    space_size: int
    evaluations: int
    seconds: float
    bound: float | None
    gap: float | None
    warnings: tuple[str, ...]
    study: Study = field(repr=False)
    _core: Solution = field(repr=False)

    @cached_property
    def designs(self) -> tuple[ScoredDesign, ...]:
        """The best design and its runners-up, or the Pareto front. Empty if no feasible design was found."""
        scores = self._core.scores
        designs = tuple(ScoredDesign(*fields) for fields in scores.plain(slice(None)))
        if designs:
            # What a design needs to print itself is no field, so that it is neither compared nor promised.
            legend = self._legend()
            for design in designs:
                vars(design).update(_naming=scores.naming, _legend=legend)
        return designs

    @property
    def best(self) -> ScoredDesign | None:
        """The first of `designs`, if there is one."""
        return self.designs[0] if self.designs else None

    def pick(self, *limits: str, weights: Mapping[str, float] | None = None) -> ScoredDesign:
        """One design: of those that meet the limits, the best by the weights.

        A limit is written as under `subject_to`. `weights` maps objectives to numbers. Each objective is scaled from
        its best (0) to its worst (1) over all the designs, on the scale of its chart, and the least weighted sum wins.
        With no weights the first objective decides. Raises `InputError` if no design meets the limits.

            result.pick("total_cost <= 4000", weights={"total_cost": 1, "unreliability": 2})
        """
        return self.designs[choosing.pick(self._core.scores, self._scales(), limits, weights)]

    @property
    def knee(self) -> ScoredDesign | None:
        """Where a front of two objectives bends most. None if it does not bend, or has other than two objectives."""
        row = choosing.knee_of(self._core.answer.designs, self._scales())
        return None if row is None else self.designs[row]

    def _scales(self) -> list[Scale]:
        return scales_of(self._core.answer.objectives, self._legend()["metrics"])

    def to_frame(self) -> DataFrame:
        """One row for each design."""
        scores = self._core.scores
        first = {"name": scores.names, "design": [*map(str, self.designs)], "feasible": scores.feasible}
        frame = frame_of(first | scores.values | scores.beside, self.warnings).set_index("name")
        return tied(frame, cache(partial(with_nines, self)))

    def __repr__(self) -> str:
        unread = ", with unread input" if self._core.answer.unread else ""
        return (
            f"<Result {self.status}{unread}: {notebook.summary(self._core.answer, self._core.scores, self._legend())}>"
        )

    def _legend(self) -> dict[str, Any]:
        return legend_of(self._core.scores.problem, self._core.scores.naming)

    def _repr_html_(self) -> str:
        problem = self._core.scores.problem
        details = self._legend() | diagram_details(problem) | explorer_details(problem)
        return notebook.result_html(self._core.answer, strict(details))

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return to_data(self._core.answer)


def with_nines(result: Result) -> Finding:
    """All that a report shows. `solve` leaves the prices of further nines until they are asked for."""
    solution = core_of(result)
    steps = 0 if isinstance(solution.answer, Alternatives) else prices.NINES
    return solving.solved(solution, steps, Runner())


def result_of(solution: Solution, study: Study) -> Result:
    answer = solution.answer
    return Result(
        status=answer.status,
        solver=answer.solver,
        space_size=solution.scores.problem.size,
        evaluations=answer.evaluations,
        seconds=answer.seconds,
        bound=answer.bound,
        gap=answer.gap,
        warnings=tuple(answer.warnings),
        study=study,
        _core=solution,
    )
