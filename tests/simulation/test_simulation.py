import numpy as np
import pandas as pd
import pytest
from helpers import example, near, voters
from studies import random_study

import nvpopt
from nvpopt.evaluators import copies
from nvpopt.simulation.sampler import Estimate, tally
from nvpopt.simulation.verdict import verdict_of


@pytest.mark.parametrize(
    ("name", "design", "metric"),
    [
        ("xie-2014", "ABC", "max_unavailability"),
        ("levitin-2007", "m3", "deadline_unreliability"),
        ("goseva-1997", "three", "mttf"),
        ("dugan-lyu-1993", "triplex", "final_unacceptable_probability"),
    ],
)
def test_each_model_agrees_with_its_simulation(name, design, metric):
    table = nvpopt.simulate(example(name), design, samples=50_000, jobs=1).set_index("metric")
    assert table.verdict[metric] == "agrees"
    assert table.estimate[metric] == near(table.analytic[metric], 0.1)
    assert "disagrees" not in set(table.verdict)


@pytest.mark.parametrize("seed", range(25))
def test_no_figure_of_a_random_design_disagrees(seed):
    problem = nvpopt.Problem(study := random_study(seed))
    table = nvpopt.simulate(study, problem.decode(problem.sample(1, seed)), samples=10_000, jobs=1)
    assert list(table.metric[table.verdict == "disagrees"]) == []


@pytest.mark.parametrize("time", [3, 30, 45])
def test_a_mission_of_a_few_runs_is_played_run_by_run(time):
    study = example("goseva-1995", {"mission_time": time, "profile.*.execution_rate": 0.05})
    table = nvpopt.simulate(study, "three", samples=50_000, jobs=1).set_index("metric")
    for metric in ("mission_unreliability", "successful_runs"):
        assert (table.verdict[metric], table.estimate[metric]) == ("agrees", near(table.analytic[metric], 0.1))


def test_importance_sampling_finds_a_probability_of_3e_8():
    row = nvpopt.simulate(example("goseva-1995"), "three", jobs=1).set_index("metric").loc["run_failure_probability"]
    assert row.estimate == near(2.64e-8, 0.15)
    assert row.high - row.low < 0.4 * row.estimate


def test_a_failure_of_the_two_most_reliable_units_is_found():
    units = [{"name": "slow", "speed": 1, "availability": 0.9}, {"name": "fast", "speed": 5, "availability": 0.99999}]
    study = nvpopt.Study(versions=voters(1e-11, complexity=6), hardware=units, deadline=2)
    table = nvpopt.simulate(study, {"versions": {"a": 1}, "hardware": {"slow": 1, "fast": 2}}, samples=20_000, jobs=1)
    assert table.set_index("metric").estimate["deadline_unreliability"] == near(1e-11 + 1e-10, 0.2)


def test_too_few_events_are_not_reported_as_agreement():
    table = nvpopt.simulate(example("goseva-1995"), {"versions": {"v": 25}}, samples=100, jobs=1)
    assert table.set_index("metric").verdict["functional_failure_probability"] == "too few events"


def test_a_wrong_evaluator_is_flagged(monkeypatch):
    right = copies.vote
    monkeypatch.setattr(copies, "vote", lambda *given: right(*given).both(nvpopt.Chance.of_failure(0.003)))
    table = nvpopt.simulate(nvpopt.Study(versions=voters(0.1, max_count=3)), {"versions": {"a": 3}}, jobs=1)
    assert set(table.verdict) == {"disagrees"}


def test_the_estimates_depend_on_the_seed_and_not_on_the_jobs():
    one, two, other = (
        nvpopt.simulate(example("xie-2014"), "A", samples=60_000, jobs=jobs, seed=seed)
        for jobs, seed in ((1, 5), (2, 5), (1, 6))
    )
    assert one.equals(two)
    assert not one.equals(other)


LATE_OUTAGE = {"versions": [{"name": "a", "hazard_rate": 0.1, "repair_rate": 1, "faults": 2}], "horizon": 200}
LONG_RUN = {
    "versions": [{"name": "a"}],
    "deadline": 200,
    "profile": [
        {
            "probability": 1,
            "time_to_failure": {"distribution": "weibull", "shape": 3, "scale": 1000},
            "run_time": {"distribution": "lognormal", "median": 1, "sigma": 1},
        }
    ],
}


@pytest.mark.parametrize("keys", [LATE_OUTAGE, LONG_RUN])
@pytest.mark.parametrize("copies", [1, 3])
def test_the_intervals_cover_the_true_value_where_rare_histories_cause_the_failures(keys, copies):
    study, design = nvpopt.Study(**keys), {"versions": {"a": copies}}
    table = pd.concat([nvpopt.simulate(study, design, samples=5000, seed=seed, jobs=1) for seed in range(30)])
    table = table[table.metric.isin(["final_unavailability", "functional_failure_probability", "run_time_variance"])]
    assert (table.verdict == "agrees").sum() >= len(table) - 1
    assert (table.high < 2 * table.analytic).all()


def test_an_estimate_that_a_few_weights_carry_gets_no_verdict():
    weights, hit = np.ones(10_000), np.arange(10_000) < 1000
    weights[0] = 100
    found = verdict_of(Estimate.of([tally(weights, 1.0 * hit)], True), 0.3, True)
    assert (found.verdict, found.low, found.high) == ("cannot tell", 0, 1)
