"""The joint states of the fixed parts that a design uses."""

import numpy as np
from helpers import batch_of, near, one_of_each, voters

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
