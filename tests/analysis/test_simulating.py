"""Simulated figures beside the analytic ones."""

import pytest
from every_state import random_structured_system

import nvpopt


@pytest.mark.parametrize("seed", range(4))
def test_a_simulation_agrees_on_a_structure(seed):
    found = nvpopt.simulate(nvpopt.Study(**random_structured_system(seed)), samples=20_000, jobs=1)
    assert "disagrees" not in set(found.verdict) and (found.verdict == "agrees").mean() > 0.7
