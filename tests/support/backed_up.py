"""The layers of a small structure: x, and y or z, and a supply."""

import numpy as np
from helpers import inner_problem, voters

from nvpopt.evaluators.chance import Chance
from nvpopt.solvers.exact.structure.layers import Layers

SUPPLY_FAILS = 0.01


def layers():
    modules = [{"name": name, "versions": voters(0.1)} for name in "xyz"]
    structure = {"all": ["x", {"any": ["y", "z"]}, "supply"]}
    problem = inner_problem(modules=modules, fixed=[{"name": "supply", "reliability": 0.5}], structure=structure)
    return Layers(problem.system.arrangement, Chance.of_failure(np.array([[SUPPLY_FAILS]])), most_entries=10**6)


def fails(x, y, z):
    """From the chance that each module does."""
    return 1 - (1 - x) * (1 - y * z) * (1 - SUPPLY_FAILS)
