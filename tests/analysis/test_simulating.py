"""Simulated figures beside the analytic ones."""

import pytest
from every_state import random_structured_system
from helpers import example

import nvpopt


@pytest.mark.parametrize("seed", range(4))
def test_a_simulation_agrees_on_a_structure(seed):
    found = nvpopt.simulate(nvpopt.Study(**random_structured_system(seed)), samples=20_000, jobs=1)
    assert "disagrees" not in set(found.verdict) and (found.verdict == "agrees").mean() > 0.7


def test_the_estimates_depend_on_the_seed_and_not_on_the_jobs():
    one, two, other = (
        nvpopt.simulate(example("xie-2014"), "A", samples=60_000, jobs=jobs, seed=seed)
        for jobs, seed in ((1, 5), (2, 5), (1, 6))
    )
    assert one.equals(two)
    assert not one.equals(other)
