import numpy as np
import pytest
from studies import every_design, random_study

import nvpopt


@pytest.mark.parametrize("seed", range(30))
def test_the_space_is_what_choose_says(seed):
    study = random_study(seed)
    problem, listed = nvpopt.Problem(study), set(map(tuple, every_design(study).tolist()))
    assert problem.size == len(listed)
    noise = np.random.default_rng(seed).uniform(-1, 5, (50, len(problem.columns)))
    drawn = np.vstack([problem.sample(50, seed), problem.repair(noise)])
    assert set(map(tuple, drawn.tolist())) <= listed
    assert all((problem.encode(problem.decode(row)) == row).all() for row in drawn[::10])
