"""The three folds, on two modules that share a fixed part, against closed forms."""

import numpy as np
from helpers import batch_of, near

from nvpopt.models.parts.grids import first_grid
from nvpopt.models.system.outages import Outages
from nvpopt.models.system.questions import one_run
from nvpopt.models.system.timing import Times
from nvpopt.models.system.working import Working

DESIGN = {"modules": {name: {"versions": {"a": 1, "b": 1}, "hardware": {"u": 1}, "votes": 1} for name in "xy"}}


def two_modules(cells, power, **keys):
    """In each module `a` needs the power and `b` does not."""
    rows = [{"name": "a", "depends_on": ["power"], "complexity": 1} | cells, {"name": "b", "complexity": 3} | cells]
    modules = [{"name": name, "versions": rows, "hardware": [{"name": "u", "speed": 1}]} for name in "xy"]
    return batch_of(DESIGN, modules=modules, fixed=[{"name": "power"} | power], **keys)


def test_modules_are_independent_only_given_the_part_that_they_share():
    batch = two_modules({"failure_probability": 0.1}, {"availability": 0.8})
    works, _ = Working(one_run(batch.system)[0]).of_batch(batch)
    assert works.item() == near(0.8 * 0.99**2 + 0.2 * 0.9**2)


def test_a_structure_is_folded_in_each_state_of_the_shared_part():
    batch = two_modules({"failure_probability": 0.1}, {"availability": 0.8}, structure={"any": ["x", "y"]})
    _, fails = Working(one_run(batch.system)[0]).of_batch(batch)
    assert fails.item() == near(0.8 * 0.01**2 + 0.2 * 0.1**2)


def test_times_count_only_the_states_with_an_answer():
    # Side by side, a ends at 2 and b at 4.
    batch = two_modules({"failure_probability": 0.1}, {"availability": 0.8})
    _, _, answers, expected, least, most = Times(one_run(batch.system)[0]).of_batch(batch).ravel()
    with_power = 0.8 * 0.99**2 * 2 * (0.9 * 2 + 0.09 * 4) / 0.99
    assert answers == near(0.8 * 0.99**2 + 0.2 * 0.9**2)
    assert (expected, least, most) == near(((with_power + 0.2 * 0.9**2 * 8) / answers, 4, 8))


def test_with_no_repair_the_rate_of_outages_is_the_slope_of_the_chance_to_be_down():
    never_repaired = {"hazard_rate": 0.1, "repair_rate": 0}
    batch = two_modules(never_repaired, never_repaired, horizon=5)
    grid = first_grid(batch.system)
    up, _, rate = Outages.on(batch.system, grid).of_batch(batch)[:, 0]
    p = np.exp(-0.1 * grid.curves.times(0))
    reliability = np.polynomial.Polynomial([0, 0, 1, 3, -4, 1])  # p·(2p − p²)² + (1 − p)·p²
    assert up == near(reliability(p))
    assert rate == near(0.1 * p * reliability.deriv()(p))
