"""The window of runs around a time, for runs that take 1 or 2 with equal chances."""

import numpy as np
import pytest
from helpers import near
from scipy.stats import binom

from nvpopt.evaluators import Chance
from nvpopt.evaluators.run_window import NEGLECT, NEVER_FAILS, lattice_sum, power_sum, window_of

LENGTHS = np.array([1, 2])
HALVES = np.array([0.5, 0.5])


def test_runs_before_the_window_surely_end_in_time_and_those_after_it_surely_do_not():
    t = 3000
    first, last, *_ = window_of(LENGTHS, HALVES, NEVER_FAILS, t)
    # n runs end at n plus a binomial count of long ones.
    assert binom.sf(t - (first - 1), first - 1, 0.5) < np.exp(-NEGLECT)
    assert binom.cdf(t - (last + 1), last + 1, 0.5) < np.exp(-NEGLECT)
    assert last - first < t / 5


def test_the_tilt_makes_up_for_the_failures():
    tilt = window_of(LENGTHS, HALVES, Chance.of_failure(0.2), 3000).tilt
    assert 0.8 * HALVES @ np.exp(tilt * LENGTHS) == near(1)


def test_the_lattice_holds_the_binomial_law_of_each_run_in_the_window():
    window = window_of(LENGTHS, HALVES, NEVER_FAILS, 300)
    times, mass = lattice_sum(window, 1.0, [(LENGTHS, HALVES)], hazard=0.0, divided=False)
    runs = np.arange(window.first, window.last + 1)
    assert mass[times == 300] == near([binom.pmf(300 - runs, runs, 0.5).sum()])


@pytest.mark.parametrize(("first", "last"), [(1, 1), (1, 6), (5, 12)])
def test_the_divided_difference_becomes_the_derivative_where_its_points_meet(first, last):
    powers = np.arange(first, last + 1)
    value, difference = power_sum(np.array([0.9, 0.9]), np.array([0.4, 0.9]), first, last)
    assert value == near([(0.9**powers).sum()] * 2)
    assert difference == near([(0.9**powers - 0.4**powers).sum() / 0.5, (powers * 0.9 ** (powers - 1)).sum()])
