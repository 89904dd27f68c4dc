"""On a whole design, the bound of a mission is its figure if either the runs or the parts cannot fail."""

from math import expm1

from support.whole_designs import THREE, bound_of, is_just_below, two_of_three_fail


def test_with_no_runs_enough_parts_must_last():
    row = {"name": "a", "hazard_rate": 0.002}
    bound = bound_of("mission_loss_probability", THREE, versions=[row], mission_time=50)
    assert is_just_below(bound, two_of_three_fail(-expm1(-0.1)))


def test_with_parts_that_last_every_run_must_be_right():
    row = {"name": "a", "failure_probability": 0.01}
    bound = bound_of("mission_loss_probability", THREE, versions=[row], mission_time=50, run_period=2)
    assert is_just_below(bound, 1 - (1 - two_of_three_fail(0.01)) ** 25)
