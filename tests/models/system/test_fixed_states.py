"""The joint states of the fixed parts that a design uses."""

import numpy as np
import pytest
from helpers import batch_of, near, one_of_each, voters
from support.whole_system import figures_of_it

import nvpopt
from nvpopt.evaluators.base import Chance
from nvpopt.models.system.fixed_states import Lost, lost_with, states_of


def test_each_state_has_its_chance_its_losses_and_its_neighbours():
    rows = [row | {"depends_on": [part]} for row, part in zip(voters(0.1, 0.1, 0.1), "pqr", strict=True)]
    fixed = [{"name": name, "availability": 0.5} for name in "pqr"]
    batch = batch_of({"versions": one_of_each([rows[0], rows[2]])}, versions=rows, fixed=fixed)
    states = states_of(batch, batch.fixed_in_use, Chance.of_failure(np.array([[0.1], [0.2], [0.3]])), None)

    assert states.weights.ravel() == near([0.9 * 0.7, 0.1 * 0.7, 0.9 * 0.3, 0.1 * 0.3])
    assert lost_with(states.batch, states.down).versions.tolist() == [[0, 0, 0], [1, 0, 0], [0, 0, 1], [1, 0, 1]]
    assert states.steps.tolist() == [[1, 0, 2], [0, 0, 2], [1, 0, 0], [0, 0, 0]]


def test_a_copy_that_is_lost_twice_counts_once():
    dead = Lost(np.array([[1, 2]]), np.array([[0]]))
    assert dead.besides(Lost(np.array([[3, 0]]), np.array([[0]]))).versions.tolist() == [[3, 2]]
    assert dead.besides(None) is dead


def test_twelve_fixed_parts_are_exact_and_more_are_refused():
    def unreliability(count):
        rows = [{"name": f"v{i}", "failure_probability": 0, "depends_on": f"p{i}"} for i in range(count)]
        fixed = [{"name": f"p{i}", "failure_probability": 0.1} for i in range(count)]
        design = {"versions": {row["name"]: 1 for row in rows}, "votes": 1}
        return figures_of_it(versions=rows, fixed=fixed, designs={"it": design})["unreliability"]

    assert unreliability(12) == near(1e-12)
    with pytest.raises(nvpopt.OutOfReach, match="13 fixed parts, and the limit is 12"):
        unreliability(13)
