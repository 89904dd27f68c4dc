"""The table of the demand that is missed, against every design that a budget can buy."""

import numpy as np
import pytest
from helpers import inner_problem

from nvpopt.solvers.bounds.loads import LoadedCases
from nvpopt.solvers.bounds.relaxation import Relaxation
from nvpopt.solvers.bounds.sums import Sums
from nvpopt.solvers.exact.module.load_table import LoadTable

PRICES = np.array([1, 2, 4, 7])
COPIES, STEPS = 3, 22


@pytest.mark.parametrize("most_steps", [STEPS, 8, 3, 1])
def test_it_is_never_above_what_a_budget_buys_however_coarse(most_steps):
    rows = [
        {"name": f"v{size}", "capacity": size, "failure_probability": 0.3 / size, "max_count": COPIES}
        for size in (1, 2, 3, 4)
    ]
    problem = inner_problem(versions=rows, demand=4, choose={"versions": COPIES}, minimize="unreliability")
    relaxation = Relaxation.of(problem, Sums(problem), problem.objectives)
    (cases,) = relaxation.declared
    table = LoadTable(LoadedCases(relaxation, cases), PRICES[:, None], COPIES, 1.0, STEPS, most_steps)

    designs = problem.space.unrank(np.arange(problem.size))
    figures = problem.metrics.batch(designs).metric("unreliability")
    bounds = table.look_up(0, np.full(len(designs), COPIES), designs[:, : len(rows)] @ PRICES)[:, 0, 0]
    assert np.all(bounds <= figures * (1 + 1e-12))
    assert bounds.min() == pytest.approx(0.075**3, rel=1e-12)  # three of the largest
