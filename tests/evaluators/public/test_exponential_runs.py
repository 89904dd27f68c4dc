from math import exp, log

import numpy as np
from helpers import near
from scipy import integrate, linalg, stats
from support.exponential_runs import exponential, like

from nvpopt.evaluators import (
    Mission,
    continuous_profile,
    state_probability,
    voting_deadlines,
)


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
