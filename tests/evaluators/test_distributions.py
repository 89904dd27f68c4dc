from math import exp

import mpmath
import pytest
from helpers import figures, near

LAWS = {
    "truncated_normal": ({"mean": 2, "sd": 1}, lambda y: mpmath.npdf(y, 2, 1) / mpmath.ncdf(2), [0, 2, 9, 12]),
    "weibull": ({"shape": 0.5, "scale": 1}, lambda y: mpmath.exp(-mpmath.sqrt(y)) / 2 / mpmath.sqrt(y), [0, 1, 12]),
    "lognormal": ({"median": 2, "sigma": 0.2}, lambda y: mpmath.npdf(mpmath.log(y / 2), 0, 0.2) / y, [0, 1, 2, 4, 12]),
    "gamma": ({"shape": 3, "scale": 0.25}, lambda y: 32 * y * y * mpmath.exp(-4 * y), [0, 1, 4, 12]),
    "uniform": ({"low": 1, "high": 13}, lambda y: mpmath.mpf(1) / 12, [1, 12]),
}


@pytest.mark.parametrize("name", LAWS)
def test_general_distributions_keep_their_far_tails(name):
    parameters, density, marks = LAWS[name]
    failure = {"distribution": "weibull", "shape": 2, "scale": 1e15}
    profile = [{"probability": 1, "time_to_failure": failure, "run_time": {"distribution": name, **parameters}}]
    found = figures({"versions": {"v": 1}}, versions=[{"name": "v"}], profile=profile, deadline=12)
    with mpmath.workdps(60):
        wrong = mpmath.quad(lambda y: density(y) * -mpmath.expm1(-((y / 1e15) ** 2)), marks)
        late = 1 - mpmath.quad(density, marks)
        mean, square = (mpmath.quad(lambda y, k=k: density(y) * y**k, marks) + late * 12**k for k in (1, 2))
        expected = [*map(float, (wrong, late, mean, square - mean**2, mean / (wrong + late), mean / late))]
    names = "functional_failure_probability timing_failure_probability mean_run_time run_time_variance mttf"
    assert list(found[[*names.split(), "mean_time_to_timing_failure"]]) == near(expected, 1e-6)


def test_an_empirical_run_time_is_a_mean_over_its_samples():
    run = {"distribution": "empirical", "samples": [1, 2, 2, 7]}
    profile = [{"probability": 1, "failure_rate": 0.1, "run_time": run}]
    found = figures({"versions": {"v": 1}}, versions=[{"name": "v"}], profile=profile, deadline=5)
    assert found.run_failure_probability == near(1 - (exp(-0.1) + 2 * exp(-0.2)) / 4)
    assert [found.mean_run_time, found.run_time_variance] == near([2.5, 2.25])
