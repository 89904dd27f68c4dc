"""The one contract that every solver meets: it gives what enumeration does."""

from functools import cache
from math import ceil

import numpy as np

import nvpopt
from nvpopt.analysis.uncertainty.sampling import Samples
from nvpopt.running.options import Options
from nvpopt.solvers.robust.race import Race
from nvpopt.solvers.robust.solver import attempt_robust
from nvpopt.solvers.run import attempt
from nvpopt.solvers.search import Refusal

from .families import random_study
from .oracle import covers, enumerated, every_design, same_points, scored


@cache
def answer(seed, family):
    return enumerated(random_study(seed, family))


def problem_of(study):
    """The study as the solvers take it."""
    return nvpopt.Problem(study)._core.with_objective()


def race_of(problem):
    samples = Samples(problem.study, seed=0)
    needed = ceil(problem.system.spec.confidence * len(samples))
    return Race(samples, len(samples) - needed, Options(evaluations=3000))


def search_for(study, solver, keep=1):
    """The solver's attempt, with none of the analyses that `nvpopt.solve` adds."""
    problem, options = problem_of(study), Options(evaluations=3000)
    if problem.system.spec.confidence is None:
        return attempt(problem, solver, options, keep)
    return attempt_robust(problem, solver, race_of(problem), lambda: np.zeros((0, problem.space.width)))


def check_contract(solver, family, seed):
    """Returns whether the solver took the study."""
    study, expected = random_study(seed, family), answer(seed, family)
    case = f"{solver} on random_study({seed}, '{family}')"
    try:
        outcome = search_for(study, solver)
    except Refusal as refusal:
        assert solver == "milp" and "Use --solver" in str(refusal), case
        return False

    found = []
    if len(outcome.designs):
        assert {*map(tuple, outcome.designs.tolist())} <= {*map(tuple, every_design(study).tolist())}, case
        scores, feasible = scored(study, outcome.designs)
        assert feasible.all(), case
        np.testing.assert_allclose(np.nan_to_num(outcome.scores[:, : scores.shape[1]]), scores, rtol=1e-9, err_msg=case)
        found = list(map(tuple, scores))
    if solver == "genetic":
        assert outcome.status == ("feasible" if expected else "unknown"), case
        assert all(any(covers(best, point) for best in expected) for point in found), case
    else:
        assert outcome.status == ("optimal" if expected else "infeasible"), case
        assert same_points(found, expected), case
    return True
