"""Two modules in series that take one version each, so that the figures of every design are plain sums and products."""

from itertools import product

from helpers import inner_problem, voters, with_costs
from studies.nodes import fresh_search

COSTS = {"x": [1, 4, 6, 13], "y": [2, 3, 9, 11]}
WRONG = {"x": [0.2, 0.05, 0.06, 0.001], "y": [0.3, 0.1, 0.02, 0.004]}

DESIGNS = [
    (COSTS["x"][x] + COSTS["y"][y], 1 - (1 - WRONG["x"][x]) * (1 - WRONG["y"][y]))
    for x, y in product(range(4), repeat=2)
]
"""The cost and the unreliability of each."""


def search_for(**question):
    modules = [{"name": name, "versions": with_costs(voters(*WRONG[name]), *COSTS[name])} for name in "xy"]
    return fresh_search(inner_problem(modules=modules, choose={"versions": 1}, **question))
