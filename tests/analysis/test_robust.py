"""The best design that meets the requirements with a stated confidence."""

import pytest
from helpers import near, voters, with_costs

import nvpopt


def uniform(low, high):
    return {"distribution": "uniform", "low": low, "high": high}


def one_version(rows, uncertain, **keys):
    return nvpopt.Study(versions=rows, choose={"versions": 1}, minimize="total_cost", uncertain=uncertain, **keys)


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
