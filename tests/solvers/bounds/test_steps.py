"""Budgets in whole steps, against exact arithmetic."""

from math import gcd

import numpy as np
from helpers import near
from hypothesis import given
from hypothesis import strategies as st

from nvpopt.solvers.bounds.steps import aligned, decimal_unit, in_steps

cents = st.lists(st.integers(1, 10**6), min_size=1, max_size=5)


@given(cents, st.integers(1, 50))
def test_a_price_is_rounded_down_but_loses_no_step_to_the_floats(prices, step):
    prices = np.array([*prices, 3 * step])
    assert in_steps(prices / 100, step / 100).tolist() == (prices // step).tolist()


@given(cents)
def test_the_unit_of_decimal_prices_is_their_greatest_common_divisor(prices):
    assert decimal_unit(np.array(prices) / 100) == near(gcd(*prices) / 100, 1e-14)


def test_a_step_is_raised_to_the_unit_if_there_is_one():
    assert aligned(7.0, decimal_unit(np.array([10.0, 25.0]))) == 10.0
    assert aligned(7.0, decimal_unit(np.array([10.0, 1 / 3]))) == 7.0
