"""On a whole design, the bound of a run on lanes is its figure."""

from support.whole_designs import THREE, bound_of, is_just_below, two_of_three_fail


def test_at_the_start_a_lane_is_bad_by_its_version_or_by_a_transient_of_its_unit():
    keys = {
        "versions": [{"name": "a", "failure_probability": 0.01}],
        "hardware": [{"name": "u", "failure_rate": 1e-3, "transient_probability": 0.02}],
        "lanes": {"coverage": 0.99},
        "mission_time": 10,
    }
    bound = bound_of("initial_unacceptable_probability", THREE | {"hardware": {"u": 3}}, **keys)
    assert is_just_below(bound, two_of_three_fail(1 - 0.99 * 0.98))
