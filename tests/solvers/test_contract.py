"""The one contract that every solver meets, against plain enumeration."""

from functools import cache

import numpy as np
import pytest
from random_studies import covers, enumerated, every_design, random_study, same_points, scores_of

import nvpopt
from nvpopt.solvers import one_module
from nvpopt.solvers.bounds import options, series, staircase
from nvpopt.solvers.bounds import structured as on_structure

SEEDS = {"exhaustive": 40, "exact": 120, "milp": 60, "genetic": 12, "auto": 10}
STRUCTURES = {"exhaustive": 10, "exact": 60, "milp": 10, "genetic": 3}


@cache
def case(seed, structured=False):
    study = random_study(seed, 1500, structured)
    return study, enumerated(study)


@pytest.mark.parametrize(
    ("solver", "seed", "structured"),
    [  # the solvers of one study come together, so that one test process enumerates it
        (name, seed, counts is STRUCTURES)
        for counts in (SEEDS, STRUCTURES)
        for seed in range(max(counts.values()))
        for name in counts
        if seed < counts[name]
    ],
)
def test_a_solver_gives_what_enumeration_does(solver, seed, structured, monkeypatch):
    study, expected = case(seed, structured)
    if seed % 4:  # take the paths of large studies, which would never be reached at this size
        monkeypatch.setattr(one_module, "_SMALL", 0)
        monkeypatch.setattr(options, "_FEW", 0)
        monkeypatch.setattr(series, "_MANY_CHILDREN", 0)
        monkeypatch.setattr(staircase, "_MOST_STEPS", 3)
        monkeypatch.setattr(on_structure, "_FIRST_BEAM", 1)
        monkeypatch.setattr(on_structure, "_LAST_BEAM", 20)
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


def test_a_limit_that_has_no_bound_rules_nothing_out_on_a_structure():
    rows = [{"module": name, "name": "v", "cost": 1, "reliability": 0.9, "max_count": 3} for name in "ab"]
    keys = {"structure": {"any": ["a", "b"]}, "choose": {"votes": 1}, "subject_to": "reliability <= 0.9995"}
    best = nvpopt.solve(nvpopt.Study(versions=rows, minimize="unreliability", **keys), solver="exact").best
    assert best.metrics["unreliability"] == pytest.approx(1e-3, rel=1e-12)


def test_a_bound_is_not_asked_when_no_branch_is_left(monkeypatch):
    monkeypatch.setattr(one_module, "_SMALL", 0)
    study, expected = case(80079, True)  # outage rates, and hardware that no branch can pay for
    assert same_points(scores_of(nvpopt.solve(study, solver="exact", jobs=1)), expected)
