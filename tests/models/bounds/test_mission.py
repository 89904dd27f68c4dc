"""On a whole design, the bounds of a run are its figures, by Goševa-Popstojanova and Grnarov's (2) to (4)."""

import pytest
from support.exponential_runs import one_version
from support.whole_designs import THREE, bound_of, is_just_below, two_of_three_fail

RIGHT, WRONG, LATE = map(float, one_version(0.01, 0.5, 9))


@pytest.mark.parametrize(
    ("metric", "figure"),
    [
        ("run_failure_probability", two_of_three_fail(WRONG + LATE)),
        ("timing_failure_probability", two_of_three_fail(LATE)),
        ("functional_failure_probability", two_of_three_fail(WRONG)),
        ("no_majority_probability", 6 * RIGHT * WRONG * LATE),
    ],
)
def test_each_way_in_which_a_run_fails(metric, figure):
    profile = [{"probability": 1, "failure_rate": 0.01, "execution_rate": 0.5}]
    assert is_just_below(bound_of(metric, THREE, versions=[{"name": "a"}], profile=profile, deadline=9), figure)
