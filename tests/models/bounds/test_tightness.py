"""Where failures are rare, the bounds over several modules come within 1% of their values, and stay below them."""

import numpy as np
import pytest
from studies.contract import problem_of
from studies.nodes import fresh_search
from studies.options import every_system, listed_options

import nvpopt
from nvpopt.solvers.exact.structure.relaxation import StructureRelaxation

TESTED = [{"name": f"t{rate}", "hidden_rate": rate * 1e-8, "test_interval": 100} for rate in (1, 3)]
REPAIRED = [{"name": f"r{rate}", "hazard_rate": rate * 1e-6, "repair_rate": 0.5} for rate in (1, 3)]
WITH_CAPACITY = [row | {"capacity": 10} for row in REPAIRED]
LEVELS = [{"level": 5, "probability": 0.7}, {"level": 10, "probability": 0.3}]
BACKED_UP = {"all": ["a", {"any": ["b", "c"]}]}


@pytest.mark.parametrize(
    ("rows", "structure", "metric"),
    [
        (TESTED, None, "mean_unavailability"),
        (TESTED, None, "outage_rate"),
        (TESTED, BACKED_UP, "mean_unavailability"),
        (REPAIRED, None, "mean_unavailability"),
        (REPAIRED, None, "outage_rate"),
        (REPAIRED, BACKED_UP, "mean_unavailability"),
        (REPAIRED, BACKED_UP, "outage_rate"),
        (WITH_CAPACITY, None, "mean_unavailability"),
        (WITH_CAPACITY, None, "outage_rate"),
        (WITH_CAPACITY, BACKED_UP, "outage_rate"),
    ],
)
def test_the_bound_of_a_whole_system_is_just_below_its_value(rows, structure, metric):
    modules = [{"name": name, "versions": rows} for name in "abc"]
    demand = LEVELS if rows is WITH_CAPACITY else None
    study = nvpopt.Study(
        modules=modules, structure=structure, demand=demand, choose={"versions": 1}, horizon=400, minimize=metric
    )
    search = fresh_search(problem_of(study))
    features, tables = listed_options(search)
    if search.goal in features.on_structure:
        relaxation = StructureRelaxation(features, tables, search.tuning, places=99)
        systems = every_system(relaxation.tables)
        chances = [module.take(options) for module, options in zip(relaxation.chances, systems.options, strict=True)]
        bounds = (relaxation.layers.failure(chances) @ relaxation.weights)[:, 0]
    else:
        systems = every_system(tables)
        bounds = features.lower_bounds(systems.features)[:, 0]

    shares = bounds / search.scores(systems.designs)[:, 0]
    assert len(shares) == 8
    assert np.all((shares > 0.991) & (shares <= 1)), shares
