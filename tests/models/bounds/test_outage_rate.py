"""On a whole design, the bound of the outage rate lies just below the closed form."""

from math import expm1

from scipy.integrate import quad
from support.whole_designs import THREE, bound_of, is_just_below


def test_two_of_three_go_down_when_a_second_joins_the_first():
    hazard, repair, horizon = 1e-4, 0.5, 100

    def rate(time):
        down = hazard / (hazard + repair) * -expm1(-(hazard + repair) * time)
        return 3 * down * (1 - down) ** 2 * 2 * hazard

    row = {"name": "a", "hazard_rate": hazard, "repair_rate": repair, "max_count": 3}
    bound = bound_of("outage_rate", THREE, versions=[row], horizon=horizon)
    assert is_just_below(bound, quad(rate, 0, horizon, epsabs=0)[0] / horizon, within=0.01)
