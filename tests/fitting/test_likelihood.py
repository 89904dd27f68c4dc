"""Intervals from a profile likelihood."""

from helpers import near
from scipy.stats import norm

from nvpopt.fitting.likelihood import profile_interval


def test_a_normal_likelihood_gives_the_normal_interval_within_the_range():
    def deviance(mean):
        return ((mean - 10) / 2) ** 2

    low, high = norm(10, 2).interval(0.95)
    assert profile_interval(deviance, 10, 0, 1e9, step=0.01) == near([low, high], rel=1e-5)
    assert profile_interval(deviance, 10, 9, 1e9, step=100) == near([9, high], rel=1e-5)
