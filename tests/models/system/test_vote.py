from helpers import figures, near, one_of_each, voters


def test_the_system_needs_one_unit_of_its_pool():
    rows, units = voters(0.1, 0.2, 0.3), [{"name": "u", "availability": 0.9}, {"name": "w", "availability": 0.8}]
    found = figures({"versions": one_of_each(rows), "hardware": {"u": 2, "w": 1}}, versions=rows, hardware=units)
    assert found.reliability == near((0.72 + 0.63 + 0.56 - 2 * 0.504) * (1 - 0.1**2 * 0.2))
