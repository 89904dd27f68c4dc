"""One call of a MILP solver, on a knapsack whose subsets are listed."""

from itertools import product

import numpy as np
import pyomo.environ as pyo
from helpers import error_of, near

from nvpopt.solvers.milp.backend import call_solver, installed

COSTS = np.array([100_007, 100_003, 100_011, 100_002, 100_005])
SIZES = np.array([5, 3, 7, 2, 4])


def knapsack(needed):
    model = pyo.ConcreteModel()
    model.pick = pyo.Var(range(5), domain=pyo.Binary)
    model.enough = pyo.Constraint(expr=sum(int(SIZES[item]) * model.pick[item] for item in range(5)) >= needed)
    model.cost = pyo.Objective(expr=sum(int(COSTS[item]) * model.pick[item] for item in range(5)))
    return model


def test_no_gap_is_left_although_all_answers_lie_within_the_usual_one():
    model = knapsack(13)
    reply = call_solver("highs", model)
    best = min(picks @ COSTS for picks in product([0, 1], repeat=5) if picks @ SIZES >= 13)
    assert reply.found and reply.finished
    assert [pyo.value(model.cost), reply.lower_bound] == near([best, best])


def test_an_infeasible_model_is_finished_with_nothing_found():
    reply = call_solver("highs", knapsack(SIZES.sum() + 1))
    assert reply.finished and not reply.found


def test_a_solver_whose_gaps_cannot_be_closed_is_refused():
    assert "cannot set the gaps of 'ipopt' to 0" in error_of(installed, "ipopt")
