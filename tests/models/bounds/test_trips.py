"""On a whole design, the bound of spurious trips is their rate."""

from support.whole_designs import THREE, bound_of, is_just_below


def test_two_of_three_trip_when_a_second_joins_the_first():
    rate, restored = 0.01, 0.5
    row = {"name": "a", "spurious_rate": rate, "repair_rate": restored}
    tripped = rate / (rate + restored)
    just_one_is_tripped = 3 * tripped * (1 - tripped) ** 2
    assert is_just_below(bound_of("spurious_trip_rate", THREE, versions=[row]), just_one_is_tripped * 2 * rate)
