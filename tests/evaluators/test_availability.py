import numpy as np
from helpers import near

from nvpopt.evaluators import Curves, Voter, availability, geometric_rates


def test_the_minimum_lies_between_grid_points_where_calculus_puts_it():
    lam, mu, horizon = 0.3, 1.7, 1e4
    found = availability(Curves([geometric_rates(lam, 1, mu, 1, 1)], horizon), [Voter(np.array([[0]]), np.array([1]))])
    peak = np.log(mu / lam) / (mu - lam)
    assert found.worst_time[0] == near(peak, 1e-6)
    assert found.minimum.bad[0] == near(lam / (mu - lam) * (np.exp(-lam * peak) - np.exp(-mu * peak)))
    assert found.mean.bad[0] == near(1 / mu / horizon)
