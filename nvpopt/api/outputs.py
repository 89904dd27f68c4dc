"""The public functions that turn an answer into files, charts and fault trees."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from ..analysis.designs import Designs
from ..analysis.export import exporting
from ..answers.commands import Exported
from ..answers.finding import Finding
from ..problems.problem import Problem
from ..report.saving import folder
from ..running.runner import Runner
from .results import Result, with_nines
from .session import Session
from .study import Study
from .tables import finding_of, rows_left

if TYPE_CHECKING:
    from pandas import DataFrame


def export(
    study: Study,
    design: Designs = None,
    metric: str | None = None,
    *,
    solver: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    evaluations: int | None = None,
    milp_solver: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: str | Path | None = None,
    progress: bool = False,
) -> str:
    """Write a design as a fault tree in the Open-PSA format, for a check in another tool.

    Parameters
    ----------
    study : Study
        From `load` or `Study`.
    design : optional
        One design, as in `evaluate`. By default, the optimum.
    metric : str, optional
        The figure that the top event stands for. By default, the study's.
    time_limit : float, optional
        Seconds for the search for the optimum.
    solver, seed, evaluations, milp_solver, jobs, scheduler, out, progress
        As in `solve`.

    Returns
    -------
    str
        The tree, as XML.

    Examples
    --------
    >>> import nvpopt
    >>> versions = [{"name": "a", "cost": 10, "reliability": 0.99, "max_count": 5}]
    >>> study = nvpopt.Study(versions=versions, choose={"versions": [1, 3, 5]}, subject_to="reliability >= 0.999")
    >>> print(nvpopt.export(study))
    <?xml version="1.0"?>
    ...
          <atleast min="2">
    ...
    """
    session = Session(solver, time_limit, seed, evaluations, milp_solver, jobs, scheduler, out, progress)

    def compute(problem: Problem, runner: Runner) -> Finding:
        return exporting.export(problem, design, metric, runner)

    finding = session.run(study, "export", compute)
    return cast(Exported, finding.answer).tree


def save(result: Result | DataFrame, path: str | Path) -> Path:
    """Write the folder that `--out` writes: the results, their warnings, and report.html.

    Parameters
    ----------
    result : Result or DataFrame
        What `solve`, `evaluate`, an analysis or a fit returned. The table of a front may have been filtered: the
        designs that it still names are saved, as a selection. A copy or a part of any other table is refused.
    path : str or Path
        The folder. It is made if need be.

    Returns
    -------
    Path
        That of the report.

    Examples
    --------
    >>> import nvpopt
    >>> study = nvpopt.Study(versions=[{"name": "a", "reliability": 0.99}])
    >>> nvpopt.save(nvpopt.evaluate(study, {"versions": {"a": 1}}), "results").as_posix()
    'results/report.html'
    """
    folder.claim(Path(path))
    finding = with_nines(result) if isinstance(result, Result) else finding_of(result)
    return folder.save(finding, Path(path))


def charts(result: Result | DataFrame) -> dict[str, Any]:
    """Draw the charts of the report, and bar charts of its tables.

    Parameters
    ----------
    result : Result or DataFrame
        What `solve`, `evaluate`, an analysis or a fit returned. Of a table that you have filtered, the charts show the
        rows that are left.

    Returns
    -------
    dict
        Altair charts by name. Each shows in a notebook, and its `save` writes SVG, PNG or PDF.

    Examples
    --------
    >>> import nvpopt
    >>> versions = [{"name": "a", "cost": 10, "reliability": 0.99, "max_count": 5}]
    >>> study = nvpopt.Study(versions=versions, choose={"versions": [1, 3, 5]}, subject_to="reliability >= 0.999")
    >>> "nines" in nvpopt.charts(nvpopt.solve(study))
    True
    """
    from ..report.charts import charts_of  # Altair is slow to load

    if isinstance(result, Result):
        finding = with_nines(result)
        return charts_of(finding.answer, finding.details)
    answer, details = rows_left(result)
    return charts_of(answer, details)
