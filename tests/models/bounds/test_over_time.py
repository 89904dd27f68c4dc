"""On a whole design, the bounds over time lie just below the closed form of a part with two states."""

from math import expm1

import pytest
from scipy.integrate import quad
from support.whole_designs import THREE, bound_of, is_just_below, two_of_three_fail

HORIZON = 100


def down(time):
    return two_of_three_fail(0.01 / 0.51 * -expm1(-0.51 * time))


@pytest.mark.parametrize(
    ("metric", "figure", "within"),
    [
        ("final_unavailability", down(HORIZON), 1e-5),
        ("max_unavailability", down(HORIZON), 1e-5),
        ("mean_unavailability", quad(down, 0, HORIZON, epsabs=0)[0] / HORIZON, 0.01),
    ],
)
def test_the_last_the_worst_and_the_mean(metric, figure, within):
    row = {"name": "a", "hazard_rate": 0.01, "repair_rate": 0.5}
    assert is_just_below(bound_of(metric, THREE, versions=[row], horizon=HORIZON), figure, within)
