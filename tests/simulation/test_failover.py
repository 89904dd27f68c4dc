import pytest
from support.random_services import random_service

import nvpopt


@pytest.mark.parametrize("seed", range(8))
def test_a_simulation_agrees(seed):
    table = nvpopt.simulate(nvpopt.Study(**random_service(seed)), samples=20_000)
    assert "service_unreliability" in set(table["metric"])
    assert "disagrees" not in set(table["verdict"])
