"""The one contract that every solver meets, against plain enumeration."""

from functools import cache

import numpy as np
import pytest
from random_studies import covers, enumerated, every_design, random_study, same_points, scores_of

import nvpopt
from nvpopt.solvers import exact
from nvpopt.solvers.bounds import options

SEEDS = {"exhaustive": 80, "exact": 160, "milp": 80, "genetic": 30, "auto": 10}


@cache
def case(seed):
    study = random_study(seed, most=1500)
    return study, enumerated(study)


@pytest.mark.parametrize(("solver", "seed"), [(name, seed) for name, count in SEEDS.items() for seed in range(count)])
def test_a_solver_gives_what_enumeration_does(solver, seed, monkeypatch):
    study, expected = case(seed)
    if seed % 4:  # take the paths of large studies, which would never be reached at this size
        monkeypatch.setattr(exact, "_SMALL", 0)
        monkeypatch.setattr(options, "LISTED", 0 if seed % 4 == 1 else options.LISTED)
    try:
        result = nvpopt.solve(study, solver=solver, jobs=1, folds=0, evaluations=3000)
    except nvpopt.InputError as refusal:
        assert solver == "milp" or (solver == "exact" and seed % 4 == 1)
        assert "Use --solver" in str(refusal)
        return
    found = scores_of(result)
    if solver == "genetic":
        assert result.status == ("feasible" if found else "unknown")
        assert all(any(covers(best, point) for best in expected) for point in found)
        assert bool(found) == bool(expected)
    else:
        assert result.status == ("optimal" if expected else "infeasible")
        assert same_points(found, expected)


@pytest.mark.parametrize("seed", range(30))
def test_the_space_is_what_choose_says(seed):
    study = case(seed)[0]
    problem, listed = nvpopt.Problem(study), set(map(tuple, every_design(study).tolist()))
    assert problem.size == len(listed)
    noise = np.random.default_rng(seed).uniform(-1, 5, (50, len(problem.columns)))
    drawn = np.vstack([problem.sample(50, seed), problem.repair(noise)])
    assert set(map(tuple, drawn.tolist())) <= listed
    assert all((problem.encode(problem.decode(row)) == row).all() for row in drawn[::10])
