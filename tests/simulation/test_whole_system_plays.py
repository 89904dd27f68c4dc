"""The whole system, played out."""

import pytest
from every_state import random_structured_system, random_system, with_demand, with_groups

import nvpopt


@pytest.mark.parametrize("seed", range(12))
def test_the_simulation_agrees_on_a_random_system(seed):
    found = nvpopt.simulate(nvpopt.Study(**random_system(seed)), samples=4000, seed=seed, jobs=1)
    names = {label.rpartition(".")[2] for label in found.metric}
    assert {"service_unreliability", "mission_loss_probability", "outage_rate"} <= names
    assert not list(found.metric[found.verdict == "disagrees"])


@pytest.mark.parametrize("seed", range(6))
def test_it_agrees_with_a_demand_too(seed):
    keys = with_demand(random_structured_system if seed % 2 else random_system, seed)
    if seed >= 4:
        keys = with_groups(keys, seed)
    found = nvpopt.simulate(nvpopt.Study(**keys), samples=4000, seed=seed, jobs=1)
    assert "agrees" in set(found.verdict) and not list(found.metric[found.verdict == "disagrees"])
