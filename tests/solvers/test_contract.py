"""The one contract that every solver meets, against plain enumeration."""

from functools import cache

import numpy as np
import pytest
from studies import covers, enumerated, every_design, random_study, same_points, scores_of

import nvpopt
from nvpopt.solvers import one_module
from nvpopt.solvers.bounds import options, series, staircase
from nvpopt.solvers.bounds import structured as on_structure

SEEDS = {
    "one module": {"exhaustive": 20, "exact": 60, "milp": 30, "genetic": 6, "auto": 5},
    "series": {"exhaustive": 20, "exact": 60, "milp": 30, "genetic": 6, "auto": 5},
    "structure": {"exhaustive": 10, "exact": 60, "milp": 10, "genetic": 3},
    "robust": {"exhaustive": 6, "exact": 16},
    "front": {"exhaustive": 2, "exact": 8, "milp": 2},
}
KNOWN_BAD = []


@cache
def answer(seed, family):
    return enumerated(random_study(seed, family))


def cases():
    """The solvers of one study come together, so that one test process enumerates it."""
    for family, counts in SEEDS.items():
        for seed in range(max(counts.values())):
            for solver in (solver for solver, count in counts.items() if seed < count):
                known_bad = pytest.mark.xfail((solver, family, seed) in KNOWN_BAD, reason="a known fault")
                yield pytest.param(solver, family, seed, marks=known_bad)


@pytest.mark.parametrize(("solver", "family", "seed"), list(cases()))
def test_a_solver_gives_what_enumeration_does(solver, family, seed, monkeypatch):
    study, expected = random_study(seed, family), answer(seed, family)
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
    study = random_study(seed)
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
    columns = ["cost", "failure_probability", "hazard_rate", "repair_rate", "faults", "hazard_factor", "repair_factor"]
    columns += ["team_cost", "common_cause", "hidden_rate", "test_interval", "test_cost"]
    rows = {
        "v0": [10, 0.01, 0.01, 2, None, 1, 1, 0.1, 0.05, 0, 10, 0],
        "v1": [10, 0.3, 0.2, 2, 0, 0.95, 1, 0.4, 1, 1e-5, 10, 3],
        "v2": [40, 1e-9, 0.2, 2, 2, 0.95, 1, 0.1, 0.05, 0.03, 20, 1],
        "v3": [10, 0.01, 0.2, 2, 2, 0.95, 1, 0.4, 1, 0.03, 20, 3],
        "v4": [40, 0.3, 0.01, 0.5, 5, 0.5, 0.4, 0.4, 1, 0.03, 10, 0],
    }
    unit = {"cost": 10, "availability": 0.9999, "failure_rate": 1e-6}
    study = nvpopt.Study(  # outage rates, and hardware that no branch can pay for
        modules=[{"name": "m0"}],
        versions=[{"name": name} | dict(zip(columns, cells, strict=True)) for name, cells in rows.items()],
        hardware=[unit | {"name": "u0", "max_count": 2, "common_cause": 0}, unit | {"name": "u1", "common_cause": 1}],
        horizon=40,
        costs={"operation": 0.5},
        choose={"maintenance": [1, 2], "architecture": ["1oo3", "1oo2", "2oo3"]},
        rules=[{"if": "v1", "then_one_of": ["v0"]}],
        structure={"from": "in", "to": "out", "links": [["in", "out", "m0"], ["in", "out", "m0"]]},
        minimize=["total_cost", "pfh"],
        maximize="reliability",
    )
    assert same_points(scores_of(nvpopt.solve(study, solver="exact", jobs=1)), enumerated(study))
