"""A search that is cut short says so, and none depends on its workers. A counter stands in for the clock."""

import pytest
from helpers import example, near, without_clock
from studies import large_study, random_study
from support.stops import optimum, stop_at

import nvpopt
from nvpopt.clock import Stopped


@pytest.mark.parametrize("checks", [0, 12, 25, 40])
@pytest.mark.parametrize("error", [Stopped, KeyboardInterrupt])
def test_exact_stopped_early_brackets_the_optimum(monkeypatch, checks, error):
    true = optimum()
    stop_at(monkeypatch, checks, error)
    result = nvpopt.solve(large_study(), solver="exact")
    assert result.status == ("feasible" if result.best else "unknown")
    assert 0 < result.bound <= true * (1 + 1e-12)
    if result.best:
        cost = result.best.metrics["total_cost"]
        assert cost >= true * (1 - 1e-12)
        assert result.gap == near(1 - result.bound / cost)


@pytest.mark.parametrize("seed", range(40))
def test_a_bound_never_passes_the_optimum_of_a_random_study(monkeypatch, tuned, seed):
    problem = nvpopt.Problem(study := random_study(seed))
    true = nvpopt.solve(study, solver="exhaustive", folds=0).bound
    tuned(listed_architecture=0)
    stop_at(monkeypatch, seed % 4, Stopped)
    bound = nvpopt.solve(study, solver="exact", folds=0).bound
    if true is not None and bound is not None:
        assert problem._core.with_objective().objectives[0].sign * (bound - true) <= 1e-12 * abs(true)


@pytest.mark.parametrize(("error", "reason"), [(Stopped, "time limit"), (KeyboardInterrupt, "interrupt")])
def test_exhaustive_stopped_early_claims_no_proof(monkeypatch, error, reason):
    stop_at(monkeypatch, 4, error)
    result = nvpopt.solve(large_study(limit=1e-2), solver="exhaustive", jobs=1)
    assert (result.status, result.to_dict()["stopped"]) == ("feasible", reason)
    assert result.evaluations < result.space_size


@pytest.mark.parametrize("solver", ["exhaustive", "exact", "milp", "genetic"])
def test_a_time_limit_that_is_over_at_once_proves_nothing(solver):
    result = nvpopt.solve(example("modules"), solver=solver, time_limit=1e-9, jobs=1)
    assert result.status in ("feasible", "unknown")


@pytest.mark.parametrize("solver", ["exhaustive", "genetic"])
def test_the_answer_is_the_same_for_any_number_of_jobs(solver):
    study = large_study(9, (1, 3, 5), 1e-4)
    one, two = (nvpopt.solve(study, solver=solver, jobs=jobs, seed=3, evaluations=8000).to_dict() for jobs in (1, 2))
    assert without_clock(one) == without_clock(two)
