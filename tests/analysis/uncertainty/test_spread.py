"""How designs fare over samples of the uncertain inputs."""

from math import log

import pytest
from helpers import near, voters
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
