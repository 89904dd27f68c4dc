"""The public function that lists the designs near the optimum."""

from __future__ import annotations

from pathlib import Path

from ..analysis.solution import Solution
from ..analysis.solve import alternatives as listing
from ..analysis.solve import solving
from ..answers.finding import Finding
from ..problems.problem import Problem
from ..running.runner import Runner
from .results import Result, result_of
from .session import Session
from .study import Study


def alternatives(
    study: Study,
    within: float | str = "5%",
    *,
    most: int = listing.MOST,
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
    """List the designs that are nearly as good as the optimum, and find the best with and without each part.

    Parameters
    ----------
    study : Study
        From `load` or `Study`, with one objective.
    within : float or str
        A share of the optimum's objective, such as 0.05 or "5%". For a probability it is taken on the small side.
    most : int
        The most designs to list.
    time_limit : float, optional
        Seconds for all the searches together. With the solver "auto" it is 120 by default.
    solver, seed, evaluations, milp_solver, jobs, scheduler, out, progress
        As in `solve`.

    Returns
    -------
    Result
        Its `designs` are the alternatives, the best first, and its `status` is that of the best. `to_dict()` also has
        `complete`, which says whether it is proved that there are no more, and `parts`.

    Examples
    --------
    >>> import nvpopt
    >>> versions = [{"name": "a", "cost": 100}, {"name": "b", "cost": 104}, {"name": "c", "cost": 120}]
    >>> result = nvpopt.alternatives(nvpopt.Study(versions=versions, minimize="total_cost"), within="5%")
    >>> [design.design["versions"] for design in result.designs]
    [{'a': 1}, {'b': 1}]
    >>> answer = result.to_dict()
    >>> answer["complete"], answer["parts"]["c"]["with"]
    (True, 120.0)
    """
    session = Session(solver, time_limit, seed, evaluations, milp_solver, jobs, scheduler, out, progress)
    share = listing.share_of(within)
    solutions: list[Solution] = []

    def compute(problem: Problem, runner: Runner) -> Finding:
        solutions.append(listing.alternatives(problem, share, most, runner))
        return solving.solved(solutions[0], 0, runner)

    session.run(study, ("alternatives", share, most), compute)
    return result_of(solutions[0], study)
