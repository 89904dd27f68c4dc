"""Three like lanes, against closed forms."""

import math

import pytest
from helpers import batch_of, near

from nvpopt.models.system.mission import survives_mission
from nvpopt.models.system.outages import outage_rate

DESIGN = {"versions": {"a": 3}, "hardware": {"u": 3}, "votes": 2}


@pytest.mark.parametrize("coverage", [1, 0.9])
def test_a_covered_fault_leaves_a_single_lane(coverage):
    unit = {"name": "u", "failure_rate": 0.1}
    batch = batch_of(DESIGN, versions=[{"name": "a"}], hardware=[unit], lanes={"coverage": coverage}, mission_time=2)
    p = math.exp(-0.2)
    assert survives_mission(batch).good == near([p**3 + 1.5 * coverage * (p - p**3)])


def test_an_outage_begins_when_one_of_the_last_two_lanes_fails():
    unit = {"name": "u", "failure_rate": 0.1, "availability": 0.9}
    batch = batch_of(DESIGN, versions=[{"name": "a"}], hardware=[unit], lanes={"coverage": 1}, horizon=2)
    assert outage_rate(batch) == near([3 * 0.9**2 * 0.1 * 2 * 0.1])
