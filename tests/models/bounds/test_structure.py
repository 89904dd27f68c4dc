"""On a structure, the bound's chances are those of the modules, and its mean is the system's figure."""

import numpy as np
from helpers import inner_problem, near, voters
from studies.nodes import fresh_search
from studies.options import every_system, listed_options

from nvpopt.solvers.exact.structure.relaxation import StructureRelaxation


def test_a_module_with_a_backup_and_a_supply_in_series():
    modules = [{"name": "x", "versions": voters(0.1, 0.02)}, {"name": "y", "versions": voters(0.3, 0.005)}]
    keys = {"fixed": [{"name": "supply", "reliability": 0.999}], "structure": {"any": ["x", "y"]}}
    search = fresh_search(inner_problem(modules=modules, choose={"versions": 1}, minimize="unreliability", **keys))
    relaxation = StructureRelaxation(*listed_options(search), search.tuning, places=99)
    options = every_system(relaxation.tables).options
    chances = [module.take(chosen) for module, chosen in zip(relaxation.chances, options, strict=True)]
    bounds = relaxation.layers.failure(chances) @ relaxation.weights
    expected = [1 - 0.999 * (1 - x * y) for x in (0.1, 0.02) for y in (0.3, 0.005)]
    assert np.sort(bounds.ravel()) == near(sorted(expected))
