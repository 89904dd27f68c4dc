from support.part_tables import VALVE, versions


def test_maintenance_buys_tests_if_there_are_any_and_else_faster_repair():
    tested = versions(VALVE)
    revealed, hidden = tested.laws(tested.rows[0], 4)
    assert (revealed.repair_rate, hidden.test_intervals()) == (0.5, (5.0,))
    untested = versions({"name": "a", "hazard_rate": 0.01, "repair_rate": 0.5})
    assert untested.laws(untested.rows[0], 4)[0].repair_rate == 2.0
