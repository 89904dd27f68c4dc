"""A fixed part is charged once, however many rows or modules use it."""

from itertools import product

import numpy as np
import pytest
from helpers import inner_problem, voters
from studies.nodes import fresh_search
from studies.options import every_system, listed_options
from support.whole_designs import bound_of

FIXED = [{"name": "east", "cost": 10}, {"name": "west", "cost": 200}]
ROWS = [row | {"depends_on": zone} for row, zone in zip(voters(0.1, 0.1, 0.1), ["east", "east", "west"], strict=True)]


@pytest.mark.parametrize(("names", "paid"), [("a", 10), ("ab", 10), ("c", 200), ("abc", 210)])
def test_within_a_module(names, paid):
    assert bound_of("build_cost", {"versions": dict.fromkeys(names, 1)}, versions=ROWS, fixed=FIXED) == paid


def test_in_series():
    modules = [{"name": name, "versions": ROWS} for name in "xy"]
    search = fresh_search(inner_problem(modules=modules, fixed=FIXED, choose={"versions": 1}, minimize="build_cost"))
    features, tables = listed_options(search)
    bounds = features.lower_bounds(every_system(tables).features)[:, 0]
    paid = [sum({first, second}) for first, second in product([10, 10, 200], repeat=2)]
    assert np.sort(bounds) == pytest.approx(sorted(paid), rel=1e-9)
