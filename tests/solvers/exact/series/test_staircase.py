import itertools

import numpy as np
import pytest

from nvpopt.solvers.exact.series.staircase import Staircases


@pytest.mark.parametrize("seed", range(10))
def test_a_staircase_keeps_every_partial_sum_that_can_reach_a_corner(seed):
    exact = seed % 2
    rng = np.random.default_rng(seed)
    options, corners = list(rng.uniform(-1, 3, (4, 5, 2))), np.array([[1.0, 4.0], [3.0, 2.0]])
    first_two, last_two = (np.sum(list(itertools.product(*half)), axis=1) for half in (options[:2], options[2:]))
    expected = ((first_two[:, None] + last_two)[:, :, None] <= corners).all(axis=3).any(axis=(1, 2))
    found = Staircases(options, corners, 4000 if exact else 3).can_reach(2, first_two, corners)
    assert (found == expected).all() if exact else found[expected].all()
