"""Exact statistics of a count, against the binomial law."""

import pytest
from helpers import near
from scipy.stats import binom

from nvpopt.evaluators.intervals import binomial_interval, binomial_p_value


def test_each_end_of_the_interval_leaves_the_count_in_a_tail_of_2_5_percent():
    low, high = binomial_interval(3, 1000)
    assert (binom.sf(2, 1000, low), binom.cdf(3, 1000, high)) == near((0.025, 0.025))
    assert binomial_interval(0, 10) == near((0, 1 - 0.025**0.1))
    assert binomial_interval(10, 10) == near((0.025**0.1, 1))


@pytest.mark.parametrize(("count", "p_value"), [(0, 2 / 1024), (9, 22 / 1024), (10, 2 / 1024), (5, 1)])
def test_the_p_value_of_ten_tosses(count, p_value):
    assert binomial_p_value(count, 10, 0.5) == near(p_value)
