from itertools import product
from math import comb, exp, log, prod

import mpmath
import numpy as np
import pytest
from helpers import config, example, figures, near
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, linalg, stats

import nvpopt
from nvpopt.evaluators import (
    Category,
    Exponential,
    Mission,
    RunTime,
    continuous_profile,
    state_probability,
    voting_deadlines,
)

P1 = [(0.999, 1e-8, 0.5), (0.001, 1e-4, 0.2)]


def like(n):
    return np.zeros((n, 1), dtype=int)


def exponential(rows):
    return [Category(p, Exponential(lam), Exponential(mu)) for p, lam, mu in rows]


def one_version(lam, mu, tau):
    """Right, wrong and late, by the paper's (2) to (4)."""
    lam, mu = mpmath.mpf(lam), mpmath.mpf(mu)
    right, late = mu / (lam + mu) * (1 - mpmath.exp(-(lam + mu) * tau)), mpmath.exp(-mu * tau)
    return right, 1 - right - late, late


@pytest.mark.parametrize("n", [1, 3, 25, 101])
def test_like_versions_fail_as_the_binomial_says(n):
    with mpmath.workdps(300):
        rights = [(p, one_version(lam, mu, 30)[0]) for p, lam, mu in P1]
        expected = sum(p * comb(n, j) * r**j * (1 - r) ** (n - j) for p, r in rights for j in range(n // 2 + 1))
    assert Mission(exponential(P1), 30).outcomes(like(n), n // 2 + 1).chance.bad[0] == near(float(expected))


scales = st.tuples(st.sampled_from([1e-9, 1, 30]), st.sampled_from([0.1, 1, 3]))


@given(st.lists(scales, min_size=1, max_size=5), st.data())
def test_unlike_versions_end_as_all_combinations_do(kinds, data):
    n = len(kinds)
    m, expected = data.draw(st.integers(n // 2 + 1, n)), [0] * 4
    with mpmath.workdps(60):
        ends = [one_version(0.01 * often, 0.5 / slow, 9) for often, slow in kinds]
        for how in product(range(3), repeat=n):
            outcome = 0 if how.count(0) >= m else 1 if n - how.count(2) < m else 2 if how.count(1) >= m else 3
            expected[outcome] += prod(end[i] for end, i in zip(ends, how, strict=True))
    found = Mission(exponential([(1, 0.01, 0.5)]), 9, *np.transpose(kinds)).outcomes(np.arange(n)[:, None], m)
    assert list(np.ravel(found)) == near([*map(float, expected)])


def test_the_1995_paper_needs_three_versions_under_p1():
    best = nvpopt.solve(example("goseva-1995")).best
    assert best.design["versions"] == {"v": 3}
    assert best.metrics["run_failure_probability"] == near(2.64e-8, 2e-3)


def test_the_mttf_of_the_1997_paper():
    study = example("goseva-1997", {"profile": [{"probability": 1, "failure_rate": 1e-8, "execution_rate": 0.5}]})
    table = nvpopt.evaluate(study, [{"versions": {"v": n}} for n in (1, 3, 5, 7)])
    assert list(table.mttf) == near([6.137e6, 5.231e12, 4.526e18, 3.847e24], 2e-4)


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


@given(st.sampled_from([1e-12, 1e-3, 2]), st.sampled_from([0.05, 0.5, 4]))
def test_scipys_exponential_gives_what_the_closed_form_does(lam, mu):
    general = Mission([Category(1, stats.expon(scale=1 / lam), stats.gamma(1, scale=1 / mu))], 9)
    with mpmath.workdps(60):
        assert list(general.versions.ravel()) == near([*map(float, one_version(lam, mu, 9))], 1e-7)


def test_the_run_time_is_the_middle_of_three():
    run = RunTime(Mission(exponential([(1, 0, 0.5)]), 1000))
    assert list(np.ravel(run.moments(like(3), 2))) == near([1 / 1.5 + 1, 1 / 1.5**2 + 1])
    done = 1 - exp(-0.5 * 2)
    assert list(run.cdf([0, 0, 0], 2, [2, 1000])) == near([3 * done**2 - 2 * done**3, 1])


def test_a_continuous_profile_is_the_integral_over_its_rates():
    def fails(mu, lam):
        right = mu / (lam + mu) * (1 - exp(-(lam + mu) * 9))
        return (1 - right) ** 2 * (1 + 2 * right) * lam * exp(-lam / 0.01) / 0.01**2 / 2

    mission = Mission(continuous_profile(stats.gamma(2, scale=0.01), stats.uniform(1, 2)), 9)
    expected = integrate.dblquad(fails, 0, 0.5, 1, 3, epsabs=0, epsrel=1e-9)[0]
    assert mission.outcomes(like(3), 2).chance.bad[0] == near(expected, 1e-6)


def test_the_state_probabilities_are_those_of_the_chain():
    lam, mu = 0.3, 0.8  # the states: running failed, ended wrong, ended right, running sound
    chain = np.array([[-mu, mu, 0, 0], [0] * 4, [0] * 4, [lam, 0, mu, -lam - mu]])
    each = linalg.expm(chain * 1.5)[3]
    assert state_probability(5, (1, 1, 2), lam, mu, 1.5) == near(stats.multinomial(5, each).pmf([1, 1, 2, 1]))


def test_voting_breaks_even_at_the_stated_deadlines():
    def three_over_one(lam, deadline, outcome):
        mission = Mission(exponential([(1, lam, 1)]), deadline)
        return mission.outcomes(like(3), 2)[outcome][0] / mission.outcomes(like(1), 1)[outcome][0]

    rare, frequent = voting_deadlines(0.2, 1), voting_deadlines(3, 1)
    assert [rare.timing_above, rare.function_below, frequent.success_above] == near([log(2), np.inf, np.inf])
    ratios = [(0.2, rare.success_above, 0), (0.2, rare.timing_above, 1), (3, frequent.function_below, 2)]
    assert [three_over_one(*each) for each in ratios] == near([1, 1, 1])


def test_the_covariance_is_the_variance_of_the_failure_probability():
    first, second = (1 - float(one_version(lam, mu, 30)[0]) for _, lam, mu in P1)
    assert Mission(exponential(P1), 30).covariance()[0, 0] == near(0.999 * 0.001 * (first - second) ** 2)


def test_common_faults_turn_a_success_into_a_functional_failure():
    keys = {
        "versions": [{"name": "v"}],
        "deadline": 3,
        "profile": [{"probability": 1, "failure_rate": 0, "execution_rate": 1}],
    }
    found = figures({"versions": {"v": 3}}, **keys, related_faults={"all": 0.1, "voter": 0.2, "pair": 0.3})
    done = 1 - exp(-3)
    assert found.functional_failure_probability == near((3 * done**2 - 2 * done**3) * (1 - 0.9 * 0.8))


def test_evaluate_names_the_category_in_which_voting_hurts(cli):
    path = config("goseva-1995")
    assert "make things worse" not in cli("evaluate", path).stderr
    assert "In run category hard" in cli("evaluate", path, "--set", "profile.2.failure_rate=1").stderr
