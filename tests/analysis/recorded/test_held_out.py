"""Choosing versions on recorded tests."""

import itertools
import json

import numpy as np
import pandas as pd
import pytest
from helpers import error_of, figures, near
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scoring import design_of, scored

import nvpopt
from nvpopt.analysis.recorded.held_out import _held_out_value


def recorded(failed, counts=1):
    table = pd.DataFrame(np.where(failed, "fail", "pass"), columns=[f"v{i}" for i in range(failed.shape[1])])
    return table.assign(count=counts)


@given(st.integers(0, 99), st.integers(1, 6), st.data())
def test_the_observed_figures_are_those_of_counting(seed, n, data):
    rng, m = np.random.default_rng(seed), data.draw(st.integers(1, n))
    failed, counts = rng.random((150, n)) < 0.3, rng.integers(1, 1000, 150)
    found = figures({"versions": {f"v{i}": 1 for i in range(n)}, "votes": m}, outcomes=recorded(failed, counts))
    tests, failures = counts.sum(), counts[n - failed.sum(axis=1) < m].sum()
    assert found.observed_unreliability == near(failures / tests)
    assert stats.binom(tests, found.observed_unreliability_upper).cdf(failures) == near(0.05, 1e-6)
    assert found.independent_unreliability == near(stats.poisson_binom(1 - counts @ failed / tests).cdf(m - 1))


@pytest.mark.parametrize("solver", ["exhaustive", "exact", "milp", "genetic"])
def test_every_solver_finds_the_five_that_fail_together_least(solver, tuned):
    tuned(listed_architecture=0)
    failed = np.random.default_rng(0).random((900, 12)) < np.linspace(0.2, 0.35, 12)
    least = min((failed[:, five].sum(axis=1) > 2).mean() for five in itertools.combinations(range(12), 5))
    study = nvpopt.Study(outcomes=recorded(failed), choose={"versions": 5}, minimize="observed_unreliability")
    assert nvpopt.solve(study, solver=solver, folds=0).best.metrics["observed_unreliability"] == near(least)


def test_no_failure_is_shown_with_its_bound_and_a_tie_goes_to_the_cheaper(cli, tmp_path):
    rows = [{"name": name, "cost": cost} for name, cost in (("a", 3), ("b", 1), ("c", 2))]
    keys = {"versions": rows, "outcomes": [{"a": "pass", "b": "pass", "c": "pass", "count": 1000}]}
    (tmp_path / "study.json").write_text(json.dumps(keys | {"minimize": "observed_unreliability"}))
    best = nvpopt.solve(nvpopt.load("study.json")).best
    assert best.design["versions"] == {"b": 1}
    assert [best.metrics["observed_unreliability_upper"], best.metrics["unreliability"]] == near(
        [1 - 0.05**0.001, 0.5 / 1001]
    )
    assert "0 seen (≤ 0.00299)" in cli("solve", "study.json").stdout


def test_a_significant_dependence_is_warned_of_and_chance_is_not():
    def warned(failed):
        study = nvpopt.Study(outcomes=recorded(failed), choose={"versions": 3}, minimize="observed_unreliability")
        return "independence predicts" in " ".join(nvpopt.solve(study).warnings)

    rng = np.random.default_rng(0)
    apart = rng.random((5000, 3)) < 0.05
    assert [warned(apart), warned(apart | (rng.random((5000, 1)) < 0.01))] == [False, True]


def test_rates_from_outcomes_refuse_related_faults_on_top():
    message = error_of(nvpopt.Study, outcomes=[{"a": "pass", "b": "fail"}], related_faults={"pair": 0.1})
    assert "already hold their related faults" in message


def test_cross_validation_removes_the_winners_optimism():
    # All versions are alike and independent, so whichever three win have the same true failure probability.
    truth, naive, validated = 3 * 0.15**2 - 2 * 0.15**3, [], []
    for seed in range(25):
        table = recorded(np.random.default_rng(seed).random((300, 20)) < 0.15)
        result = nvpopt.solve(nvpopt.Study(outcomes=table, choose={"versions": 3}, minimize="observed_unreliability"))
        naive.append(result.best.metrics["observed_unreliability"])
        validated.append(result.to_dict()["cross_validation"][0]["estimate"])
    assert np.mean(naive) < 0.5 * truth
    assert np.mean(validated) == near(truth, 0.15)


@pytest.mark.parametrize(
    ("label", "expected"),
    [
        ("observed_reliability", 30 / 100),
        ("observed_wrong", 10 / 100),
        ("observed_risk", 10 / 80),
        ("observed_risk_upper", stats.beta.ppf(0.95, 11, 70)),
        ("reliability", 30 / 100),
    ],
)
def test_a_held_out_chance_of_failure_counts_its_own_events_and_trials(label, expected):
    problem = scored(outcomes=[{"a": "pass"}], designs={"x": design_of("a")}).problem
    sums = {"observed_unreliability": 30, "observed_wrong": 10, "observed_undecided": 20}
    assert _held_out_value(problem.metrics.find(label), sums, 100).bad == near(expected)
