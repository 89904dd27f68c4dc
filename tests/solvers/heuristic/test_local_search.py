import numpy as np
import pytest
from studies import random_study
from studies.contract import problem_of

from nvpopt.solvers.heuristic.local_search import descend


@pytest.mark.parametrize("seed", range(4))
def test_a_descent_reaches_the_one_design_that_falls_short_of_nothing(seed):
    space, rng = problem_of(random_study(seed)).space, np.random.default_rng(seed)
    target, *starts = space.sample(4, rng)
    *_, (designs, shortfalls) = descend(space, np.array(starts), lambda some: abs(some - target).sum(axis=1), 200, rng)
    assert (designs == target).all() and not shortfalls.any()
