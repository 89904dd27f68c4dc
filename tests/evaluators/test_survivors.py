"""Missions without repair, against the binomial law of like parts."""

from math import comb, exp, expm1

import numpy as np
import pytest
from helpers import near

from nvpopt.evaluators import OutOfReach
from nvpopt.evaluators.survivors import MOST_FAILURES, Chain, outlives


def k_out_of_n(k, n):
    """A state is the number of parts that are left, each of which fails at rate number 0."""
    return Chain.explored((n,), lambda left: [((left[0] - 1,) if left[0] > k else None, 0, left[0])])


@pytest.mark.parametrize(("k", "n"), [(1, 1), (2, 3), (3, 9)])
@pytest.mark.parametrize("exposure", [1e-9, 0.3, 20.0])
@pytest.mark.parametrize("ending", [0.0, 0.5])
def test_both_sides_keep_their_digits(k, n, exposure, ending):
    chain = k_out_of_n(k, n)
    start = np.eye(len(chain.states), 1)
    survived, lost = outlives(chain, np.array([[exposure]]), np.full(start.shape, ending), start)

    left = [comb(n, j) * exp(-exposure) ** j * (-expm1(-exposure)) ** (n - j) for j in range(n + 1)]
    assert survived == near([sum(left[k:]) * exp(-ending)], rel=1e-7)
    assert lost == near([sum(left[:k]) - sum(left[k:]) * expm1(-ending)], rel=1e-7)


def test_a_chain_that_is_too_deep_to_invert_is_refused():
    chain = k_out_of_n(1, MOST_FAILURES + 1)
    start = np.eye(len(chain.states), 1)
    with pytest.raises(OutOfReach, match="fewer spare parts"):
        outlives(chain, np.ones((1, 1)), np.zeros(start.shape), start)
