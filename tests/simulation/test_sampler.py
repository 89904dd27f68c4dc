"""Weighted samples of rare faults, and the estimates that chunks of them give."""

import numpy as np
import pandas as pd
import pytest
from helpers import example, near, voters

import nvpopt
from nvpopt.simulation.sampler import Estimate, FaultSampler, tally


@pytest.mark.parametrize("several", [False, True])
def test_the_weights_undo_the_raised_odds(several):
    sampler = FaultSampler(np.random.default_rng(0), 40_000, modules=2, several=several)
    first = sampler.faults([1e-9, 2e-9, 3e-9], enough=2, module=0)
    second = sampler.faults([1e-6], enough=1, module=1)
    weights = sampler.weights

    two_of_three = first.sum(axis=0) >= 2
    assert weights.mean() == near(1, rel=0.02)
    assert (weights * two_of_three).mean() == near(11e-18, rel=0.1)
    assert (weights * (two_of_three & second[0])).mean() == near(11e-24, rel=0.2)


def test_chunks_give_the_weighted_mean_and_error_of_all_their_samples():
    weights, values = np.random.default_rng(0).random((2, 100))
    values[60:] += 3
    estimate = Estimate.of([tally(weights[:60], values[:60]), tally(weights[60:], values[60:])], probability=False)

    mean = np.average(values, weights=weights)
    error = np.linalg.norm(weights * (values - mean)) / weights.sum()
    assert estimate[:3] == near((mean, error, weights.sum() ** 2 / (weights**2).sum()))


def test_importance_sampling_finds_a_probability_of_3e_8():
    row = nvpopt.simulate(example("goseva-1995"), "three", jobs=1).set_index("metric").loc["run_failure_probability"]
    assert row.estimate == near(2.64e-8, 0.15)
    assert row.high - row.low < 0.4 * row.estimate


def test_a_failure_of_the_two_most_reliable_units_is_found():
    units = [{"name": "slow", "speed": 1, "availability": 0.9}, {"name": "fast", "speed": 5, "availability": 0.99999}]
    study = nvpopt.Study(versions=voters(1e-11, complexity=6), hardware=units, deadline=2)
    table = nvpopt.simulate(study, {"versions": {"a": 1}, "hardware": {"slow": 1, "fast": 2}}, samples=20_000, jobs=1)
    assert table.set_index("metric").estimate["deadline_unreliability"] == near(1e-11 + 1e-10, 0.2)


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
