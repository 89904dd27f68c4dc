"""Samples of the uncertain inputs."""

from math import exp

from helpers import error_of, near, voters

import nvpopt


def uniform(low, high):
    return {"distribution": "uniform", "low": low, "high": high}


def one_version(rows, uncertain, **keys):
    return nvpopt.Study(versions=rows, choose={"versions": 1}, minimize="total_cost", uncertain=uncertain, **keys)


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
