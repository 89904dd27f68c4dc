"""The whole system, played out."""

import pytest
from every_state import random_system

import nvpopt


@pytest.mark.parametrize("seed", range(12))
def test_the_simulation_agrees_on_a_random_system(seed):
    found = nvpopt.simulate(nvpopt.Study(**random_system(seed)), samples=4000, seed=seed, jobs=1)
    names = {label.rpartition(".")[2] for label in found.metric}
    assert {"service_unreliability", "mission_loss_probability", "outage_rate"} <= names
    assert not list(found.metric[found.verdict == "disagrees"])
