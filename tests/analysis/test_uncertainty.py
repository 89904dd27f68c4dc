from math import exp, log

import pytest
from helpers import error_of, near, voters, with_costs
from scipy import stats

import nvpopt


def uniform(low, high):
    return {"distribution": "uniform", "low": low, "high": high}


def one_version(rows, uncertain, **keys):
    return nvpopt.Study(versions=rows, choose={"versions": 1}, minimize="total_cost", uncertain=uncertain, **keys)


@pytest.mark.parametrize("method", ["sobol", "lhs"])
def test_how_often_a_design_is_best_and_its_regret(method):
    rows = [{"name": "a", "cost": 5}, {"name": "b", "cost": 6}]
    table = nvpopt.uncertainty(
        one_version(rows, {"versions.a.cost": uniform(0, 10)}), method=method, samples=256, jobs=1
    )
    a, b = table.iloc[0], table.iloc[1]
    assert [a.probability_best, b.probability_best] == near([0.6, 0.4], 0.01)
    assert [a.expected_regret, b.expected_regret] == near([4**2 / 20, 6**2 / 20], 0.01)
    assert [a.low, a["median"], a.high, a["mean"]] == near([0.5, 5, 9.5, 5], 0.1)


@pytest.mark.parametrize(
    ("law", "reference"),
    [
        ({"distribution": "lognormal", "median": 1e-3, "error_factor": 3}, stats.lognorm(log(3) / 1.645, scale=1e-3)),
        ({"distribution": "log_uniform", "low": 1e-5, "high": 1e-2}, stats.loguniform(1e-5, 1e-2)),
        ({"distribution": "beta", "alpha": 2, "beta": 1500}, stats.beta(2, 1500)),
    ],
)
def test_the_chance_of_meeting_a_limit_is_the_distributions_own(law, reference):
    study = one_version(voters(1e-3), {"versions.a.failure_probability": law}, subject_to="unreliability <= 2e-3")
    row = nvpopt.uncertainty(study, jobs=1).set_index("metric").loc["unreliability"]
    assert row.probability_feasible == near(reference.cdf(2e-3), 0.005)
    assert [row["median"], row.high] == near(list(reference.ppf([0.5, 0.95])), 0.02)


def test_a_wildcard_is_one_draw_for_all_and_the_workers_do_not_matter():
    law = {"distribution": "lognormal", "median": 1e-5, "sigma": 0.3}
    study = nvpopt.Study(versions=voters(1e-5, 1e-5, 1e-5), uncertain={"versions.*.failure_probability": law})
    design = {"versions": {"a": 1, "b": 1, "c": 1}}
    one, two = (nvpopt.uncertainty(study, design, samples=256, jobs=jobs) for jobs in (1, 2))
    assert one.equals(two)
    assert one.set_index("metric")["mean"]["unreliability"] == near(3e-10 * exp(2 * 0.3**2), 0.03)


def test_a_distribution_that_leaves_its_range_is_found_before_the_run():
    study = one_version(voters(0.5), {"versions.a.failure_probability": uniform(0, 2)})
    assert "stay within range" in error_of(nvpopt.uncertainty, study)


def robust(confidence):
    """`a` meets the limit in 80% of the samples, `b` in 97%, and `c` and `d` always. `c` is dearer than it looks."""
    rows = with_costs(voters(0.05, 0.05, 0.05, 0.05), 10, 20, 30, 40)
    uncertain = {"versions.a.failure_probability": uniform(0, 0.1 / 0.8), "versions.c.cost": uniform(30, 70)}
    uncertain["versions.b.failure_probability"] = uniform(0, 0.1 / 0.97)
    return one_version(rows, uncertain, subject_to="unreliability <= 0.1", confidence=confidence, samples=128)


@pytest.mark.parametrize(
    ("confidence", "name", "cost", "share"), [(0.7, "a", 10, 0.8), (0.95, "b", 20, 0.97), (0.99, "d", 40, 1)]
)
def test_the_robust_design_has_the_least_expected_cost_at_its_confidence(confidence, name, cost, share):
    result = nvpopt.solve(robust(confidence), jobs=1)
    found = result.to_dict()["robust"]
    assert (result.status, result.best.design["versions"]) == ("optimal", {name: 1})
    assert found["expected_objective"] == near(cost)
    assert [found["share"], found["fresh_share"]] == near([share] * 2, 0.015)


def test_a_robust_search_by_heuristic_claims_no_proof():
    result = nvpopt.solve(robust(0.95), solver="genetic", jobs=1)
    assert (result.status, result.best.design["versions"]) == ("feasible", {"b": 1})


def test_the_robust_proof_is_said_to_hold_for_the_samples():
    assert "128 samples" in nvpopt.save(nvpopt.solve(robust(0.95), jobs=1), "out").read_text(encoding="utf-8")
