"""The multipliers close the gap to the linear relaxation, as SciPy solves it."""

import numpy as np
import pytest
from helpers import near
from scipy.optimize import linprog

from nvpopt.solvers.exact.series.multipliers import multipliers

MODULES, OPTIONS = 4, 5


@pytest.mark.parametrize("limits", [2, 20], ids=["all rows at once", "rows that enter one by one"])
def test_the_lagrangian_bound_is_the_optimum_of_the_relaxation(limits):
    rng = np.random.default_rng(limits)
    load = rng.uniform(0, 0.5, (MODULES * OPTIONS, limits))
    load[::OPTIONS] = 0.1  # so that something fits
    cost = 1 - load.mean(axis=1)
    one_of_each = np.kron(np.eye(MODULES), np.ones(OPTIONS))
    relaxed = linprog(cost, load.T, np.ones(limits), one_of_each, np.ones(MODULES))

    usage = np.column_stack([cost, load])
    duals = multipliers(usage, np.arange(MODULES) * OPTIONS, is_goal=np.arange(limits + 1) == 0)
    cheapest_options = (usage @ duals).reshape(MODULES, OPTIONS).min(axis=1)
    assert duals[1:].any()
    assert cheapest_options.sum() - duals[1:].sum() == near(relaxed.fun, 1e-5)
