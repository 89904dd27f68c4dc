"""Ties and common steps of floats, against exact arithmetic."""

from math import gcd

import numpy as np
from helpers import near
from hypothesis import given
from hypothesis import strategies as st

from nvpopt.evaluators.rounding import TOLERANCE, common_step, tie_starts


@given(st.lists(st.integers(1, 500), min_size=1, max_size=5))
def test_the_common_step_of_decimals_is_their_greatest_common_divisor(cents):
    assert common_step([amount / 100 for amount in cents], 500) == near(gcd(*cents) / 100, 1e-14)


def test_there_is_no_step_if_it_would_be_too_fine():
    assert common_step([1, 2**0.5], 1e6) is None
    assert common_step([3, 1000], 999) is None
    assert common_step([0.0], 10) is None


def test_a_chain_of_near_ties_is_cut_where_it_leaves_its_first_value():
    chain = 1 + 0.4 * TOLERANCE * np.arange(7)
    others = [-np.inf, -np.inf, 0.3, 0.1 + 0.2, 0.31, np.inf, np.inf]
    starts = tie_starts(np.array([chain, others]))
    assert [np.flatnonzero(row).tolist() for row in starts] == [[0, 3, 6], [0, 2, 4, 5]]
