import pytest
from helpers import figures, near
from support.part_tables import VALVE, versions
from support.worn_part import ONE


def test_maintenance_buys_tests_if_there_are_any_and_else_faster_repair():
    tested = versions(VALVE)
    revealed, hidden = tested.laws(tested.rows[0], 4)
    assert (revealed.repair_rate, hidden.test_intervals()) == (0.5, (5.0,))
    untested = versions({"name": "a", "hazard_rate": 0.01, "repair_rate": 0.5})
    assert untested.laws(untested.rows[0], 4)[0].repair_rate == 2.0


@pytest.mark.parametrize(
    ("cells", "cost"),
    [
        ({"test_interval": 10, "test_cost": 1}, 3 * 6 + 2 * 100 + 12 * 0.25),
        ({}, 3 * 2 * 100 + 12 * 0.25),
    ],
)
def test_maintenance_buys_proof_tests_or_else_overhauls(cells, cost):
    row = {"name": "a", "hidden_rate": 1e-3, "overhaul_interval": 30, "overhaul_cost": 100} | cells
    row |= {"partial_test_interval": 5, "partial_test_coverage": 0.5, "partial_test_cost": 0.25}
    found = figures(ONE | {"maintenance": {"a": 3}}, versions=[row], horizon=60)
    assert found.total_cost == found.maintenance_cost == near(cost)
