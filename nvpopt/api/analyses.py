"""The public functions that put an answer to the test: by simulation, and under other inputs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..analysis import simulating
from ..analysis.designs import Designs, named
from ..analysis.parametric import breakeven as breakevens
from ..analysis.parametric import ranges
from ..analysis.parametric import sensitivity as sensitivities
from ..analysis.parametric import sweep as sweeps
from ..analysis.uncertainty import spread
from ..answers.finding import Finding
from ..problems.problem import Problem
from ..running.runner import Runner
from .session import Session
from .study import Study, checked
from .tables import table_of

if TYPE_CHECKING:
    from pandas import DataFrame


def _as_lists(study: Study, designs: Designs) -> list[list[int]] | None:
    """The designs as plain data, by which a journal knows that it is asked the same question again."""
    if designs is None:
        return None
    matrix, _ = named(checked(study), designs)
    return matrix.tolist()


def simulate(
    study: Study,
    designs: Designs = None,
    *,
    samples: int = 200_000,
    solver: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    evaluations: int | None = None,
    milp_solver: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: str | Path | None = None,
    progress: bool = False,
) -> DataFrame:
    """Check the analytic figures of some designs against Monte Carlo estimates.

    Parameters
    ----------
    study : Study
        From `load` or `Study`.
    designs : optional
        As in `evaluate`. By default, the study's own and its optimum.
    samples : int
        How many to draw for each model.
    time_limit : float, optional
        Seconds for the whole analysis.
    solver, seed, evaluations, milp_solver, jobs, scheduler, out, progress
        As in `solve`.

    Returns
    -------
    DataFrame
        A row for each design and `metric`: the `estimate` with its interval from `low` to `high`, the `analytic`
        value, and a `verdict` on whether they agree.

    Examples
    --------
    >>> import nvpopt
    >>> study = nvpopt.Study(versions=[{"name": "a", "reliability": 0.9, "max_count": 3}])
    >>> table = nvpopt.simulate(study, {"versions": {"a": 3}}, samples=10_000).set_index("metric")
    >>> table.loc[["unreliability"], ["analytic", "verdict"]]
                   analytic verdict
    metric
    unreliability     0.028  agrees
    """
    session = Session(solver, time_limit, seed, evaluations, milp_solver, jobs, scheduler, out, progress)
    question = ("simulate", _as_lists(study, designs), samples)

    def compute(problem: Problem, runner: Runner) -> Finding:
        return simulating.simulate(problem, designs, samples, runner)

    return table_of(session.run(study, question, compute, limited=True))


def sweep(
    study: Study,
    vary: Mapping[str, Any],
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
) -> DataFrame:
    """Solve the study at every point of a grid of inputs.

    Parameters
    ----------
    study : Study
        From `load` or `Study`.
    vary : mapping
        From the path of each input to its values: a list, or text such as "1e-6..1e-3:7:log".
    time_limit : float, optional
        Seconds for each solve.
    solver, seed, evaluations, milp_solver, jobs, scheduler, out, progress
        As in `solve`.

    Returns
    -------
    DataFrame
        A row for each point and design: a column for each path, the `status`, the `design`, whether it has
        `changed`, and its metrics.

    Examples
    --------
    >>> import nvpopt
    >>> versions = [{"name": "a", "cost": 10, "reliability": 0.99, "max_count": 5}]
    >>> study = nvpopt.Study(versions=versions, choose={"versions": [1, 3, 5]}, subject_to="reliability >= 0.999")
    >>> nvpopt.sweep(study, {"versions.a.reliability": [0.99, 0.9999]})["design"].tolist()
    ['2-of-3: 3×a', '1-of-1: a']
    """
    session = Session(solver, time_limit, seed, evaluations, milp_solver, jobs, scheduler, out, progress)
    grid = sweeps.grid_of(checked(study), vary)
    question = ("sweep", sweeps.question(checked(study), grid))

    def compute(problem: Problem, runner: Runner) -> Finding:
        return sweeps.sweep(problem, grid, runner)

    return table_of(session.run(study, question, compute))


def breakeven(
    study: Study,
    path: str,
    between: Sequence[float] | str,
    *,
    points: int = 17,
    solver: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    evaluations: int | None = None,
    milp_solver: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: str | Path | None = None,
    progress: bool = False,
) -> DataFrame:
    """Find the values of one input at which the optimal design changes.

    Parameters
    ----------
    study : Study
        From `load` or `Study`.
    path : str
        The input, such as "versions.a.cost".
    between : pair of floats, or str
        The ends of the range to search, or text such as "10..200".
    points : int
        At how many values to solve first. Each change between two of them is then narrowed down.
    time_limit : float, optional
        Seconds for each solve.
    solver, seed, evaluations, milp_solver, jobs, scheduler, out, progress
        As in `solve`.

    Returns
    -------
    DataFrame
        A row for each change: the input's `value`, and the best design `below` and `above` it.

    Examples
    --------
    >>> import nvpopt
    >>> versions = [{"name": "a", "cost": 10, "reliability": 0.99, "max_count": 5}]
    >>> study = nvpopt.Study(versions=versions, choose={"versions": [1, 3, 5]}, subject_to="reliability >= 0.999")
    >>> nvpopt.breakeven(study, "versions.a.reliability", (0.99, 0.9999), points=3)
       value        below      above
    0  0.999  2-of-3: 3×a  1-of-1: a
    """
    session = Session(solver, time_limit, seed, evaluations, milp_solver, jobs, scheduler, out, progress)
    ends = ranges.interval(checked(study), path, between)
    question = ("breakeven", (path, ends, points))

    def compute(problem: Problem, runner: Runner) -> Finding:
        return breakevens.breakeven(problem, path, ends, points, runner)

    return table_of(session.run(study, question, compute))


def sensitivity(
    study: Study,
    design: Designs = None,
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
) -> DataFrame:
    """Rank the inputs, the parts and the requirements by their effect.

    Parameters
    ----------
    study : Study
        From `load` or `Study`.
    design : optional
        One design, as in `evaluate`. By default, the optimum.
    time_limit : float, optional
        Seconds for the whole analysis.
    solver, seed, evaluations, milp_solver, jobs, scheduler, out, progress
        As in `solve`.

    Returns
    -------
    DataFrame
        Rows of three kinds, which the column `kind` names. An "elasticity" is the relative change of a `metric` for a
        relative change of an `input`. An "importance" is Birnbaum's, of a `part`. A "requirement" gives the `change`
        of the objective if it is dropped, relaxed or tightened.

    Examples
    --------
    In a vote of three, a copy decides when just one of the other two is right, which has the chance 2 × 0.99 × 0.01.

    >>> import nvpopt
    >>> versions = [{"name": "a", "cost": 10, "reliability": 0.99, "max_count": 5}]
    >>> study = nvpopt.Study(versions=versions, choose={"versions": [1, 3, 5]}, subject_to="reliability >= 0.999")
    >>> table = nvpopt.sensitivity(study)
    >>> table.query("kind == 'importance'").set_index("part")["importance"].round(6).to_dict()
    {'a': 0.0198}
    """
    session = Session(solver, time_limit, seed, evaluations, milp_solver, jobs, scheduler, out, progress)
    question = ("sensitivity", _as_lists(study, design))

    def compute(problem: Problem, runner: Runner) -> Finding:
        return sensitivities.sensitivity(problem, design, runner)

    return table_of(session.run(study, question, compute, limited=True))


def uncertainty(
    study: Study,
    designs: Designs = None,
    *,
    samples: int | None = None,
    method: str = "sobol",
    metrics: Sequence[str] = (),
    solver: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    evaluations: int | None = None,
    milp_solver: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: str | Path | None = None,
    progress: bool = False,
) -> DataFrame:
    """Compare designs under the distributions of the study's `uncertain` block.

    Parameters
    ----------
    study : Study
        From `load` or `Study`.
    designs : optional
        As in `evaluate`. By default, the leading designs.
    samples : int, optional
        How many sets of inputs to draw. By default the study's `samples`, or 512.
    method : str
        "sobol" for a Sobol sequence, or "lhs" for a Latin hypercube.
    metrics : sequence of str
        Metrics to give intervals for, beside those of the objectives and requirements.
    time_limit : float, optional
        Seconds for the whole analysis.
    solver, seed, evaluations, milp_solver, jobs, scheduler, out, progress
        As in `solve`.

    Returns
    -------
    DataFrame
        A row for each design and `metric`: its `nominal` value, its `mean`, and the quantiles `low`, `median` and
        `high`. Each row also has the design's `probability_feasible`, `probability_best` and `expected_regret`.

    Examples
    --------
    >>> import nvpopt
    >>> study = nvpopt.Study(
    ...     versions=[{"name": "a", "cost": 10, "reliability": 0.99}],
    ...     minimize="total_cost",
    ...     subject_to="total_cost <= 11",
    ...     uncertain={"versions.a.cost": {"distribution": "uniform", "low": 8, "high": 12}},
    ... )
    >>> table = nvpopt.uncertainty(study, {"versions": {"a": 1}}, samples=64)
    >>> print(table["probability_feasible"][0])
    0.75
    """
    session = Session(solver, time_limit, seed, evaluations, milp_solver, jobs, scheduler, out, progress)
    further_metrics = [metrics] if isinstance(metrics, str) else list(metrics)
    question = ("uncertainty", _as_lists(study, designs), (samples, method, further_metrics))

    def compute(problem: Problem, runner: Runner) -> Finding:
        return spread.uncertainty(problem, designs, samples, method, further_metrics, runner)

    return table_of(session.run(study, question, compute, limited=True))
