"""All work stops at its limit or at Ctrl-C, with what it has. A clock that ticks when it is read stands in for time."""

import itertools
import json
import math
import re
import signal
from types import SimpleNamespace

import pytest
from helpers import config, example, without_clock
from studies import large_study

import nvpopt
from nvpopt import clock
from nvpopt.analysis import infeasibility as explain
from nvpopt.analysis.designs import named
from nvpopt.analysis.diagnostics import causes
from nvpopt.analysis.side_search import side_search
from nvpopt.analysis.solve import prices
from nvpopt.analysis.warnings import cautions
from nvpopt.answers.scores import Scores
from nvpopt.api.session import Session
from nvpopt.evaluators import geometric_rates, version_availability
from nvpopt.running.options import Options
from nvpopt.running.runner import Runner
from nvpopt.solvers import auto
from nvpopt.solvers.search import Search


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


def said(result):
    return " ".join(result.warnings)


def test_without_a_limit_a_slow_machine_gives_the_same_figures(monkeypatch):
    def answers():
        result = nvpopt.solve(example("xie-2014", UNCERTAIN), jobs=1)
        impossible = nvpopt.solve(example("xie-2014", {"subject_to": ["total_cost <= 1", "min_availability >= 0.9"]}))
        return without_clock(result.to_dict()), nvpopt.nines(result).to_csv(), impossible.to_dict()["explanation"]

    quiet = answers()
    # An hour passes at each look at the clock. The main search alone may heed that, so it is given all the time.
    monkeypatch.setattr(clock, "time", SimpleNamespace(monotonic=itertools.count(0, 3600).__next__))
    monkeypatch.setattr(auto, "TIME_LIMIT", math.inf)
    assert answers() == quiet
    assert quiet[0]["designs"][0]["under_uncertainty"]["samples"] == 256


def test_a_search_beside_the_main_one_ends_by_its_steps_and_not_by_the_clock(monkeypatch):
    monkeypatch.setattr(auto, "TIME_LIMIT", 1e-9)
    problem, runner = nvpopt.Problem(large_study())._core, Runner(options=Options(evaluations=500))
    assert side_search(problem, runner, most_steps=10**6).status == "optimal"
    assert side_search(problem, runner, most_steps=1).status == "feasible"


def test_the_causes_keep_to_the_time_limit_and_say_that_they_are_left_out(ticks, monkeypatch):
    figures, calls = causes.failure_figures, []

    def slow(*arguments):
        calls.append(arguments)
        ticks[0] += 1000
        return figures(*arguments)

    monkeypatch.setattr(causes, "failure_figures", slow)
    result = nvpopt.solve(example("backbone"), time_limit=500, jobs=1)
    assert (result.status, len(calls)) == ("optimal", 1)
    assert "The time was up, so the causes of failure are left out" in said(result)
    assert result.to_dict()["designs"][0]["structure"]["cut_sets"]


def press_ctrl_c(monkeypatch, owner, name):
    """Ctrl-C comes in the first call of a function."""
    function = getattr(owner, name)

    def pressed(*arguments, **keywords):
        monkeypatch.setattr(owner, name, function)
        raise KeyboardInterrupt

    monkeypatch.setattr(owner, name, pressed)


@pytest.mark.parametrize(
    ("owner", "name", "limit", "code"),
    [
        (Search, "offer", 2e-6, 4),
        (Scores, "_score_others", 2e-6, 0),
        (cautions, "common_cause_caveat", 2e-6, 0),
        (causes, "failure_figures", 2e-6, 0),
        (prices, "side_search", 2e-6, 0),
        (explain, "side_search", 1e-30, 3),
    ],
)
def test_ctrl_c_in_any_step_gives_the_answer_and_never_blames_the_time(cli, monkeypatch, owner, name, limit, code):
    settings = ["--set", f"subject_to.mean_unavailability={limit}"]
    monkeypatch.setattr(clock, "GRACE", 0.0)
    press_ctrl_c(monkeypatch, owner, name)
    printed = cli("solve", config("backbone"), "--json", "--nines", 3, "--jobs", 1, *settings, code=code)
    assert json.loads(printed.stdout)["stopped"] == "interrupt"
    assert not re.search("time (limit|was up)|in time", printed.stderr)


def test_work_that_ctrl_c_leaves_no_time_for_is_an_interrupt(monkeypatch):
    def compute(problem, runner):
        press_ctrl_c(monkeypatch, math, "sqrt")
        runner.map("roots", lambda _, number: math.sqrt(number), None, [4])
        clock.check()

    with pytest.raises(KeyboardInterrupt):
        Session(jobs=1).run(example("xie-2014"), None, compute)
    assert not clock.was_interrupted()


def test_designs_are_scored_even_when_no_time_is_left():
    study = example("backbone")
    designs, names = named(nvpopt.Problem(study)._core.study, None)
    fixed = [{"name": "duct", "mtbf": 1e5, "mttr": 10, "faults": 3}, {"name": "gateway", "mtbf": 1e5, "mttr": 4}]
    problem = nvpopt.Problem(study.replace({"fixed": fixed}))._core
    with clock.allowing(0):
        assert Scores(problem, designs, names).values["mean_unavailability"][0] > 0
