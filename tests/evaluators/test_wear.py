"""A part that wears, against mpmath's quadrature and against closed forms."""

import mpmath
import numpy as np
import pytest
from helpers import near

from nvpopt.evaluators.wear import Ageing


def down_by_mpmath(part, time):
    """The last repair came some time ago, and a failure has come since."""
    shape, scale, repair, cycle = (mpmath.mpf(value) for value in part)

    def failures_until(t):
        done = mpmath.floor(t / cycle)
        return done * (cycle / scale) ** shape + ((t - done * cycle) / scale) ** shape

    def failed_since(t):
        return -mpmath.expm1(failures_until(t) - failures_until(mpmath.mpf(time)))

    recent = [time - 4.0**power / part.repair_rate for power in range(-6, 4)]
    edges = sorted({0, time, *np.arange(0, time, part.overhaul_interval), *(t for t in recent if t > 0)})
    repaired = mpmath.quad(lambda t: repair * mpmath.exp(repair * (t - time)) * failed_since(t), edges)
    return float(repaired + mpmath.exp(-repair * time) * failed_since(0))


@pytest.mark.parametrize(
    ("part", "time"),
    [
        (Ageing(1.05, 1e9, 0.125, 1e9), 3.0),
        (Ageing(2.5, 1e4, 10.0, 7000.0), 2e4),
        (Ageing(1.8, 50.0, 0.02, 30.0), 90.5),
        (Ageing(12.0, 100.0, 0.3, 140.0), 279.0),
        (Ageing(50.0, 100.0, 0.01, 1e3), 104.0),
    ],
)
def test_the_chance_to_be_down_keeps_ten_digits(part, time):
    with mpmath.workdps(25):
        expected = down_by_mpmath(part, time)
    up, down = part.up(np.array([time]))
    assert [down[0], up[0]] == near([expected, 1 - expected], 1e-10)


def test_a_shape_of_one_is_a_constant_rate_whatever_the_overhauls():
    times = np.array([1e-6, 3, 7, 7.5, 700])
    expected = 0.01 / 0.21 * -np.expm1(-0.21 * times)
    assert list(Ageing(1.0, 100.0, 0.2, 7.0).up(times).bad) == near(list(expected), 1e-12)


def test_an_overhaul_ends_no_repair():
    up, _ = Ageing(2.0, 10.0, 0.0, 30.0).up(np.array([30.0, 95.0]))
    assert list(up) == near([np.exp(-9), np.exp(-27.25)], 1e-11)


def test_a_part_far_beyond_its_life_fails_as_soon_as_it_is_repaired():
    part, times = Ageing(50.0, 1e-3, 0.5, None), np.array([1.0, 1e9])
    assert list(part.up(times).good * part.hazard(times)) == near([0.5, 0.5], 1e-9)
