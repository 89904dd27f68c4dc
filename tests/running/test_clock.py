"""All work stops at its limit or at Ctrl-C, with what it has. A clock that ticks when it is read stands in for time."""

import signal
from types import SimpleNamespace

import pytest
from helpers import example
from random_studies import large_study

import nvpopt
from nvpopt import clock
from nvpopt.evaluators import geometric_rates, version_availability


@pytest.fixture
def ticks(monkeypatch):
    """Each look at the clock takes a thousandth of a second. The list holds the time."""
    now = [0.0]

    def monotonic():
        now[0] += 1e-3
        return now[0]

    monkeypatch.setattr(clock, "time", SimpleNamespace(monotonic=monotonic))
    return now


def test_a_limit_holds_within_another_and_ends_with_its_block(ticks):
    with clock.limit(0.01), clock.limit(5), pytest.raises(clock.Stopped):
        for _ in range(20):
            clock.check()
    assert clock.seconds_left() == float("inf")


def test_the_curve_of_one_version_with_many_faults_reads_the_clock(ticks):
    with clock.limit(0.05), pytest.raises(clock.Stopped):
        version_availability(geometric_rates(0.5, 0.999, 2, 1, 2000), [1e4])


def test_the_missions_of_a_batch_read_the_clock(ticks):
    problem = nvpopt.Problem(example("goseva-1995", {"mission_time": 30}))
    with clock.limit(0.02), pytest.raises(clock.Stopped):
        problem.evaluate(problem.sample(20), "mission_reliability")


def many_modules():
    rows = [
        {"module": f"m{module}", "name": f"v{i}", "cost": 5 + 9 * i, "failure_probability": 0.1**i / 9, "max_count": 4}
        for module in range(120)
        for i in range(3)
    ]
    return nvpopt.Study(versions=rows, choose={"versions": "1..5", "votes": 1}, subject_to="reliability >= 0.999")


@pytest.mark.parametrize("solver", ["exact", "genetic", "milp"])
def test_a_search_of_many_modules_has_a_design_before_it_has_listed_their_options(ticks, solver):
    result = nvpopt.solve(many_modules(), solver=solver, time_limit=0.2, jobs=1)
    assert (result.status, result.best.feasible) == ("feasible", True)


def test_a_search_of_many_rows_has_a_design_before_its_first_table(ticks):
    result = nvpopt.solve(large_study(300), solver="exact", time_limit=0.05, jobs=1)
    assert (result.status, result.best.feasible) == ("feasible", True)


UNCERTAIN = {"uncertain": {"horizon": {"distribution": "uniform", "low": 90, "high": 150}}}


def test_a_robust_search_that_is_cut_short_gives_a_design_and_its_samples(ticks):
    result = nvpopt.solve(example("xie-2014", UNCERTAIN | {"confidence": 0.9}), time_limit=0.3, jobs=1)
    robust = result.to_dict()["robust"]
    assert (result.status, robust["share"]) == ("feasible", 1)
    assert f"only {robust['samples']} of the 512 samples" in " ".join(result.warnings)


@pytest.mark.parametrize(
    ("analysis", "keys", "limit"),
    [(nvpopt.simulate, {"samples": 10**7}, 0.3), (nvpopt.uncertainty, {}, 0.3), (nvpopt.sensitivity, {}, 0.15)],
)
def test_an_analysis_ends_at_its_limit_with_what_it_has(ticks, analysis, keys, limit):
    table = analysis(example("xie-2014", UNCERTAIN), "ABC", time_limit=limit, jobs=1, **keys)
    assert len(table)
    assert "reached its time limit" in table.attrs["warnings"][-1]
    assert ticks[0] < limit + 2 * clock.GRACE


def test_ctrl_c_inside_highs_gives_the_best_design_so_far(monkeypatch):
    import highspy

    run = highspy.Highs.run

    def pressed(solver):
        status = run(solver)
        try:  # HiGHS takes the interrupt itself, and then has no verdict
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: highspy.HighsModelStatus.kInterrupt)
        return status

    monkeypatch.setattr(highspy.Highs, "run", pressed)
    result = nvpopt.solve(example("xie-2014"), solver="milp")
    assert (result.status, result.to_dict()["stopped"], result.best.feasible) == ("feasible", "interrupt", True)
