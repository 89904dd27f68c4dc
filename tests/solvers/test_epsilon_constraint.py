"""The ε-constraint method, against a front that is found by comparing every pair of designs."""

import numpy as np
import pytest
from helpers import inner_problem
from studies.nodes import fresh_search

from nvpopt.solvers.epsilon_constraint import trace_front


@pytest.mark.parametrize("lead", [0, 1])
@pytest.mark.parametrize("goals", [["total_cost", "mass"], ["total_cost", "mass", "power"]])
def test_the_boxes_lead_to_every_point_of_the_front(goals, lead):
    amounts = np.random.default_rng(1).integers(1, 30, (9, 3)).tolist()
    rows = [
        {"name": f"v{row}", "cost": cost, "mass": mass, "power": power}
        for row, (cost, mass, power) in enumerate(amounts)
    ]
    problem = inner_problem(versions=rows, resources=["mass", "power"], choose={"versions": 3}, minimize=goals)
    designs = problem.space.unrank(np.arange(problem.size))
    points = designs[:, : len(rows)] @ np.array(amounts)[:, : len(goals)]
    front = {
        tuple(point) for point in points if not np.any((points <= point).all(axis=1) & (points < point).any(axis=1))
    }

    search = fresh_search(problem)
    trace_front(search, lead, lambda in_box: in_box.offer(designs))
    assert len(front) > 3
    assert set(map(tuple, search.archive.members.scores[:, : len(goals)])) == front
