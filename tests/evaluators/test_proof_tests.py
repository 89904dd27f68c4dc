"""A tested part, against a Markov chain that is stepped from test to test."""

import numpy as np
import pytest
from helpers import near
from scipy.linalg import expm

from nvpopt.evaluators.proof_tests import ProofTest, distinct_intervals, times_of_tests


def down_by_chain(hidden_rate, intervals, repair_rate, time):
    generator = np.array([[-hidden_rate, hidden_rate, 0], [0, 0, 0], [repair_rate, 0, -repair_rate]])
    tests = sorted({test for interval in intervals for test in range(interval, int(np.ceil(time)), interval)})
    state = np.array([1.0, 0.0, 0.0])  # working, hidden, in repair
    for gap in np.diff([0, *tests]):
        working, hidden, in_repair = state @ expm(generator * gap)
        state = np.array([working, 0.0, hidden + in_repair])
    return (state @ expm(generator * (time - max(tests, default=0))))[1:].sum()


@pytest.mark.parametrize("intervals", [(), (10,), (10, 14)])
@pytest.mark.parametrize("repair_rate", [0.02, 0.5], ids=["as fast as failures", "faster"])
def test_the_sawtooth_with_repairs_that_may_outlast_a_test(intervals, repair_rate):
    times = np.array([3.0, 10.0, 10.5, 29.0, 71.0])
    found = ProofTest(0.02, tuple(map(float, intervals)), repair_rate).up(times)
    assert list(found.bad) == near([down_by_chain(0.02, intervals, repair_rate, time) for time in times])


def test_with_repair_at_once_a_rare_failure_grows_with_the_time_since_the_test():
    assert list(ProofTest(1e-20, (10.0,), None).up(np.array([4.0, 20.0, 97.0])).bad) == near([4e-20, 1e-19, 7e-20])


def test_tests_that_coincide_are_one_however_they_round():
    assert distinct_intervals([0.3, 0.1, 0.25, 0.5]) == (0.1, 0.25)
    assert list(times_of_tests([0.2, 0.3], 0.9)) == near([0.2, 0.3, 0.4, 0.6, 0.8])
