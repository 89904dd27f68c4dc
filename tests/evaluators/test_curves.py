"""The curves on shared grids, against the closed form of a version with one fault."""

import numpy as np
from helpers import near

from nvpopt.evaluators.curves import Curves

RATES = [(0.3, 1.7), (0.01, 40.0), (2.0, 0.1)]
HORIZON = 20.0


def curves_of(rates):
    return Curves([(np.array([hazard]), np.array([repair])) for hazard, repair in rates], HORIZON)


def down(version, times):
    hazard, repair = RATES[version]
    return hazard / (repair - hazard) * (np.exp(-hazard * times) - np.exp(-repair * times))


def test_a_curve_is_the_same_in_whatever_order_the_versions_are_asked_for():
    curves = curves_of(RATES)
    for members in ([2], [0, 2], [1, 1, 0, 2]):
        expected = np.array([down(version, curves.times(1)) for version in members])
        assert curves.at(np.array(members), 1).bad == near(expected)


def test_a_grid_that_resolves_a_curve_gives_its_integral():
    curves = curves_of(RATES)
    for version, (hazard, repair) in enumerate(RATES):
        level = curves.smooth_level(np.array([version]))
        downtime = curves.at(np.array(version), level).bad[:-1] @ curves.panels(level).weights
        integrals = [-np.expm1(-rate * HORIZON) / rate for rate in (hazard, repair)]
        assert downtime == near(hazard / (repair - hazard) * (integrals[0] - integrals[1]), 1e-8)
