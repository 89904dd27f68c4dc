"""The public functions that find the best design, and that score given ones."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..analysis.designs import Designs, named
from ..analysis.diagnostics.curves import curves_of
from ..analysis.solution import Solution
from ..analysis.solve import prices, solving
from ..analysis.warnings.input_cautions import input_cautions
from ..answers.finding import Finding, described
from ..models.registry import metric_table, problem_of
from ..problems.problem import Problem
from ..running.options import Options
from ..running.runner import Runner
from ..study.errors import InputError
from .face import core_of
from .logged import log_warnings
from .results import Result, result_of
from .session import Session
from .study import Study, checked
from .tables import frame_of, table_of, tied

if TYPE_CHECKING:
    from pandas import DataFrame


def solve(
    study: Study,
    *,
    model: Any = None,
    folds: int = solving.FOLDS,
    solver: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    evaluations: int | None = None,
    milp_solver: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: str | Path | None = None,
    progress: bool = False,
) -> Result:
    """Find the best design with its runners-up, the Pareto front, or the robust design.

    Parameters
    ----------
    study : Study
        From `load` or `Study`. Several objectives ask for a front, and `confidence` for the robust design.
    model : pyomo.environ.ConcreteModel, optional
        One from `pyomo_model`, with constraints of your own.
    folds : int
        For a choice made on recorded tests: the folds of the cross-validation, or 0 for none.
    solver : str
        "auto", "exhaustive", "exact", "milp" or "genetic".
    time_limit : float, optional
        Seconds after which the best design so far is returned. With "auto" it is 120 by default.
    seed : int
        For everything that is random.
    evaluations : int, optional
        The most designs that the genetic solver scores.
    milp_solver : str, optional
        An installed MILP solver to use in place of HiGHS.
    jobs : int, optional
        The number of processes. By default all cores are used, once that pays.
    scheduler : str, optional
        The address of a Dask cluster to run on.
    out : str or Path, optional
        A folder for the results and report.html. A run that was cut short goes on from it.
    progress : bool
        Whether to show a line of progress on stderr.

    Returns
    -------
    Result
        Also for a study that no design meets: see its `status`.

    Examples
    --------
    >>> import nvpopt
    >>> versions = [{"name": "a", "cost": 10, "reliability": 0.99, "max_count": 5}]
    >>> study = nvpopt.Study(versions=versions, choose={"versions": [1, 3, 5]}, subject_to="reliability >= 0.999")
    >>> result = nvpopt.solve(study)
    >>> print(result.status, result.best)
    optimal 2-of-3: 3×a
    """
    session = Session(solver, time_limit, seed, evaluations, milp_solver, jobs, scheduler, out, progress)
    solutions: list[Solution] = []

    # Only a saved report needs the causes and the prices of further nines at once.
    is_saved = out is not None
    steps = prices.NINES if is_saved else 0

    def compute(problem: Problem, runner: Runner) -> Finding:
        solution = solving.solve(problem, runner, folds=folds, defer_causes=not is_saved)
        solutions.append(solution)
        return solving.solved(solution, steps, runner)

    session.run(study, "solve", compute, model=model)
    return result_of(solutions[0], study)


def evaluate(study: Study, designs: Designs = None) -> DataFrame:
    """Compute every available metric of some designs.

    Parameters
    ----------
    study : Study
        From `load` or `Study`.
    designs : optional
        One design: a mapping as under `designs:`, a `ScoredDesign`, a name from the study, a row of a table that
        nvpopt returned, or the text in its column `design`. Or a list or a table of those, or a mapping from names to
        them. By default, the study's own.

    Returns
    -------
    DataFrame
        A row for each design, indexed by name. The columns are `design`, `feasible` and the metrics.

    Examples
    --------
    >>> import nvpopt
    >>> study = nvpopt.Study(versions=[{"name": "a", "reliability": 0.9, "max_count": 3}])
    >>> table = nvpopt.evaluate(study, {"single": {"versions": {"a": 1}}, "triple": {"versions": {"a": 3}}})
    >>> table["reliability"].round(6).to_dict()
    {'single': 0.9, 'triple': 0.972}
    """
    finding = Session().run(study, None, lambda problem, _: solving.evaluate(problem, designs))
    table = table_of(finding).set_index("name")
    return tied(table, lambda: finding)


def nines(result: Result, steps: int = prices.NINES, time_limit: float | None = None) -> DataFrame:
    """Find the best design at each further nine of each requirement: what would ten times fewer failures cost?

    Parameters
    ----------
    result : Result
        From `solve`.
    steps : int
        How many further nines to price.
    time_limit : float, optional
        Seconds for all the solves together.

    Returns
    -------
    DataFrame
        A row for each requirement and `step`, with its `limit`, the solve's `status`, the best `design`, the
        objective's `value`, and its `change` from step 0, which is the study as it stands.

    Examples
    --------
    >>> import nvpopt
    >>> versions = [{"name": "a", "cost": 10, "reliability": 0.99, "max_count": 5}]
    >>> study = nvpopt.Study(versions=versions, choose={"versions": [1, 3, 5]}, subject_to="reliability >= 0.999")
    >>> nvpopt.nines(nvpopt.solve(study), steps=1)[["limit", "value", "design"]]
        limit  value       design
    0  0.9990   30.0  2-of-3: 3×a
    1  0.9999   50.0  3-of-5: 5×a
    """
    solution = core_of(result)
    runner = Runner(options=Options(time_limit or None))
    priced, warnings = solving.nines_of(solution, steps, runner, time_limit or np.inf)
    log_warnings(warnings, solution.scores.problem.study)

    rows = [described(nine, solution.scores.naming) for nine in priced]
    columns = ["metric", "operator", "limit", "step", "status", "objective", "value", "change", "design"]
    return frame_of(rows, [*result.warnings, *warnings], columns)


def curves(study: Study, designs: Designs = None, times: ArrayLike | None = None) -> DataFrame:
    """Compute the figures that vary with time, as far as the study has the data for them.

    They are the availability, the service, the execution time, the mission reliability and the lanes' bad runs.

    Parameters
    ----------
    study : Study
        From `load` or `Study`.
    designs : optional
        As in `evaluate`.
    times : array_like, optional
        In the study's unit of time. The execution time's curve is then the probability of a right answer strictly
        before each. By default it has a row for each time that can occur, with that of a right answer by then.

    Returns
    -------
    DataFrame
        A row for each design (`name`), `curve`, `module` and `time`. `value` and `complement` add up to 1, and each
        keeps its own digits.

    Examples
    --------
    >>> import nvpopt
    >>> study = nvpopt.Study(versions=[{"name": "a", "hazard_rate": 0.01, "repair_rate": 0.09}], horizon=100)
    >>> nvpopt.curves(study, {"versions": {"a": 1}}, times=[10, 100])[["curve", "time", "value"]]
              curve   time     value
    0  availability   10.0  0.936788
    1  availability  100.0  0.900005
    """
    problem = problem_of(checked(study))
    if times is not None:
        times = np.ravel(np.asarray(times, dtype=float))
        if not np.all(np.isfinite(times) & (times >= 0)):
            raise InputError("times must be finite, and 0 or more.")

    matrix, names = named(problem.study, designs)
    rows = []
    for curve in curves_of(problem, matrix, names, times):
        for point in zip(curve["time"], curve["value"], curve["complement"], strict=True):
            rows.append((curve["name"], curve["curve"], curve["module"], *point))

    warnings = list(input_cautions(problem))
    log_warnings(warnings, problem.study)
    return frame_of(rows, warnings, ["name", "curve", "module", "time", "value", "complement"])


def metrics() -> DataFrame:
    """List the metrics, plug-ins included.

    Returns
    -------
    DataFrame
        A row for each metric, indexed by name: its `group`, `meaning` and `unit`, which way is `better`, the data that
        it `needs`, how it combines `across_modules`, and the sources of failure that it `leaves_out`.

    Examples
    --------
    >>> import nvpopt
    >>> nvpopt.metrics().loc["reliability", "better"]
    'higher'
    """
    return frame_of(metric_table(), []).set_index("name")


def pyomo_model(study: Study) -> Any:
    """Build a Pyomo model of the study, to add constraints to and then pass to `solve`.

    Parameters
    ----------
    study : Study
        From `load` or `Study`.

    Returns
    -------
    pyomo.environ.ConcreteModel
        It has the expressions `versions`, `maintenance` and `hardware`, indexed by a row's name, or by module and name.

    Examples
    --------
    >>> import nvpopt
    >>> import pyomo.environ as pyo
    >>> versions = [{"name": "a", "reliability": 0.99}, {"name": "b", "reliability": 0.9}]
    >>> study = nvpopt.Study(versions=versions, choose={"versions": 1}, maximize="reliability")
    >>> model = nvpopt.pyomo_model(study)
    >>> model.without_a = pyo.Constraint(expr=model.versions["a"] == 0)
    >>> print(nvpopt.solve(study, model=model).best)
    1-of-1: b
    """
    from ..solvers.milp.solver import open_model  # Pyomo is slow to load

    return open_model(problem_of(checked(study)).with_objective())
