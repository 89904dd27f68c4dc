"""Groups that fail together, played out."""

import numpy as np
import pytest
from every_state import random_structured_system, random_system, with_groups

import nvpopt
from nvpopt.simulation.groups import Member, draw_struck
from nvpopt.simulation.sampler import FaultSampler


@pytest.mark.parametrize("seed", range(1, 6))
def test_the_simulation_agrees_on_a_random_system_with_groups(seed):
    keys = with_groups((random_system if seed % 2 else random_structured_system)(seed), seed)
    found = nvpopt.simulate(nvpopt.Study(**keys), samples=3000, seed=seed, jobs=1)
    assert len(found) > 3 and not list(found.metric[found.verdict == "disagrees"])


def test_two_rows_are_struck_together_with_the_smaller_of_their_chances():
    sampler = FaultSampler(np.random.default_rng(0), 100_000)
    chances = np.array([[3e-9], [1e-9], [2e-9]]) * np.ones(sampler.count)
    struck = draw_struck(sampler, [Member(0, row, 1.0, np.ones(1, dtype=bool)) for row in range(3)], chances)
    together = (struck[:, None] & struck) @ sampler.weights / sampler.count
    assert together == pytest.approx(np.minimum.outer(chances[:, 0], chances[:, 0]), rel=0.05, abs=0)
