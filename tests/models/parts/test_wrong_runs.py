from helpers import figures, near


def test_a_reliability_of_twenty_nines_is_read_without_rounding():
    found = figures({"versions": {"a": 1}}, versions=[{"name": "a", "reliability": "0." + "9" * 20}])
    assert found.unreliability == near(1e-20)
