"""A part with two states, against its closed form."""

from math import expm1

import pytest
from helpers import figures, near


@pytest.mark.parametrize(("hazard", "repair"), [(0.01, 0.5), (1e-18, 2.0), (0.3, 0.0)])
def test_maintenance_speeds_the_repair_and_a_mission_has_none(hazard, repair):
    row = {"name": "a", "hazard_rate": hazard, "repair_rate": repair}
    found = figures({"versions": {"a": 1}, "maintenance": {"a": 3}}, versions=[row], horizon=4)
    pace = hazard + 3 * repair
    settled, reached = hazard / pace, -expm1(-4 * pace)
    assert [found.final_unavailability, found.mean_unavailability] == near(
        [settled * reached, settled * (1 - reached / (4 * pace))], 1e-7
    )
    assert found.mission_loss_probability == near(-expm1(-4 * hazard))
