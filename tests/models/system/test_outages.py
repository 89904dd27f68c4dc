"""How often a system goes down, against the closed form for parts with two states."""

from math import expm1

import pytest
from helpers import figures, near
from scipy.integrate import quad

HORIZON = 30
RATES = {"x": (0.02, 0.5), "y": (0.05, 0.3), "power": (0.01, 1.0)}


def up(part, time):
    hazard, repair = RATES[part]
    return 1 + hazard / (hazard + repair) * expm1(-(hazard + repair) * time)


def row(part, **cells):
    return {"name": part, "hazard_rate": RATES[part][0], "repair_rate": RATES[part][1], **cells}


@pytest.mark.parametrize("cells", [{}, {"depends_on": "power"}], ids=["in series", "shared by the rows"])
def test_a_backed_up_module_with_one_supply(cells):
    def rate(time):
        x, y, power = (up(part, time) for part in RATES)
        last_module_fails = x * (1 - y) * 0.02 + y * (1 - x) * 0.05
        return power * (last_module_fails + (x + y - x * y) * 0.01)

    modules = [{"name": name, "versions": [row(name) | cells | {"name": "v"}]} for name in "xy"]
    design = {"modules": {name: {"versions": {"v": 1}} for name in "xy"}}
    found = figures(design, modules=modules, fixed=[row("power")], structure={"any": ["x", "y"]}, horizon=HORIZON)
    assert found.outage_rate == near(quad(rate, 0, HORIZON, epsabs=0)[0] / HORIZON, 1e-7)
