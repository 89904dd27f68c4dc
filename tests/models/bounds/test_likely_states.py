"""The states that a bound keeps are the likeliest, with their true chances."""

import math

import numpy as np
import pytest
from helpers import near

from nvpopt.evaluators.base import Chance
from nvpopt.models.bounds.likely_states import likely_states


@pytest.mark.parametrize(("parts", "most_down"), [(5, 5), (6, 2), (31, 1)])
def test_the_kept_states_sum_to_a_binomial_tail(parts, most_down):
    states = likely_states(np.ones(parts, dtype=bool), Chance.of_failure(np.full((parts, 1), 0.1)), 1000)
    binomial = sum(math.comb(parts, k) * 0.1**k * 0.9 ** (parts - k) for k in range(most_down + 1))
    assert states.chances.sum() == near(binomial)


def test_the_likeliest_come_first_and_perfect_parts_have_no_states():
    states = likely_states(np.ones(3, dtype=bool), Chance.of_failure(np.array([[0.1], [0.0], [0.8]])), 2)
    assert states.down.tolist() == [[False, False, True], [False, False, False]]
    assert states.chances.ravel() == near([0.72, 0.18])
