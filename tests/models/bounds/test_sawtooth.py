"""On a whole design, the bound between proof tests lies a little below the closed form."""

from math import expm1

import pytest
from scipy.integrate import quad
from support.whole_designs import THREE, bound_of, is_just_below, two_of_three_fail


@pytest.mark.parametrize("tests", [4, 400])
def test_the_mean_over_a_few_teeth_and_over_many(tests):
    row = {"name": "a", "hidden_rate": 1e-4, "test_interval": 100}
    mean = quad(lambda time: two_of_three_fail(-expm1(-1e-4 * time)), 0, 100, epsabs=0)[0] / 100
    assert is_just_below(bound_of("mean_unavailability", THREE, versions=[row], horizon=100 * tests), mean, within=0.05)
