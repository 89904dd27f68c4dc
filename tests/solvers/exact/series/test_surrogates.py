"""The Lagrangian bound, against the linear relaxation as SciPy solves it."""

from math import log1p

import numpy as np
import pytest
from helpers import near
from scipy.optimize import linprog
from studies.options import listed_options
from support.two_modules import COSTS, DESIGNS, WRONG, search_for

from nvpopt.solvers.exact.series.surrogates import choose_surrogates


@pytest.mark.parametrize("limit", [0.03, 0.1, 0.25])
def test_at_the_root_it_is_the_optimum_of_the_relaxation(limit):
    search = search_for(minimize="total_cost", subject_to=f"unreliability <= {limit}")
    features, tables = listed_options(search)
    cheapest = min(cost for cost, wrong in DESIGNS if wrong <= limit)
    ceilings = search.limits.copy()
    ceilings[0] = cheapest
    surrogates = choose_surrogates(features, tables, 0, ceilings)
    least = sum((table.features @ surrogates.weights).min(axis=0) for table in tables)

    hazards = [-log1p(-wrong) for wrong in WRONG["x"] + WRONG["y"]]
    relaxed = linprog(COSTS["x"] + COSTS["y"], [hazards], [-log1p(-limit)], np.kron(np.eye(2), np.ones(4)), [1, 1])
    assert surrogates.goal_bounds(0, least[None], search.limits).item() == near(relaxed.fun, 1e-6)
