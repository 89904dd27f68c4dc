"""Both sides of a probability keep their digits, by mpmath."""

import mpmath
import pytest
from helpers import near

from nvpopt.evaluators.chance import Chance

HAZARDS = [1e-200, 1e-17, 0.3, 0.7, 40.0, 600.0]


def exact(hazard):
    return [float(mpmath.exp(-hazard)), float(-mpmath.expm1(-hazard))]


@pytest.mark.parametrize("hazard", HAZARDS)
def test_a_hazard_gives_both_sides_and_is_recovered_from_them(hazard):
    chance = Chance.of_hazard(hazard)
    assert list(chance) == near(exact(hazard), 1e-14)
    assert list(chance.tidy()) == near(exact(hazard), 1e-14)
    assert chance.hazard() == near(hazard, 1e-14)


@pytest.mark.parametrize("hazard", HAZARDS[:-1])
def test_in_series_the_hazards_add(hazard):
    both = Chance.of_hazard(hazard).both(Chance.of_hazard(2 * hazard))
    assert list(both) == near(exact(3 * hazard), 1e-13)
