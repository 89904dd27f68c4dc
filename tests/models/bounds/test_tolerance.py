"""The bound of the fault tolerance in series, against the least n − m."""

from itertools import product

from helpers import inner_problem, voters
from studies.nodes import fresh_search
from studies.options import every_system, listed_options


def test_the_weakest_module_decides():
    modules = [{"name": name, "versions": voters(0.1, max_count=4)} for name in "xy"]
    search = fresh_search(inner_problem(modules=modules, choose={"votes": 1}, maximize="fault_tolerance"))
    features, tables = listed_options(search)
    tolerated = -features.lower_bounds(every_system(tables).features)[:, 0]
    assert sorted(tolerated) == sorted(min(sizes) - 1 for sizes in product(range(1, 5), repeat=2))
