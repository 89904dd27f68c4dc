import random

import numpy as np
from helpers import near
from studies import large_study
from support.stops import optimum

import nvpopt


def test_genetic_finds_the_optimum_and_leaves_the_callers_random_state_alone():
    before = random.getstate(), str(np.random.get_state())  # noqa: NPY002
    result = nvpopt.solve(large_study(), solver="genetic", seed=1, jobs=1)
    assert (random.getstate(), str(np.random.get_state())) == before  # noqa: NPY002
    assert (result.status, result.best.metrics["total_cost"]) == ("feasible", near(optimum()))
