"""One part's played histories, against the closed forms of its chance to be down."""

from math import exp, expm1

import numpy as np
import pytest
from helpers import inner_problem, near

from nvpopt.simulation.hidden import HiddenFailures
from nvpopt.simulation.histories import history

SAMPLES = 20_000


@pytest.mark.parametrize("hazard_rate", [0.3, 1e-12])
def test_a_part_with_constant_rates_is_down_as_its_two_state_chain_says(hazard_rate):
    versions = [{"name": "a", "hazard_rate": hazard_rate, "repair_rate": 0.25}]
    (row,) = inner_problem(versions=versions, horizon=10).system.modules[0].versions.rows
    up, down, _ = history(row, 2, np.full(SAMPLES, 4.0), np.random.default_rng(0))

    total_rate = hazard_rate + 2 * 0.25
    expected = hazard_rate / total_rate * -expm1(-total_rate * 4)
    assert (up.mean(), down.mean()) == near((1 - expected, expected), rel=0.02)


@pytest.mark.parametrize(("time", "since_test"), [(25.0, 5.0), (30.0, 10.0)])
def test_a_hidden_failure_lasts_until_the_next_test(time, since_test):
    part = HiddenFailures(rate=0.05, intervals=[10.0], repair_rate=None, rng=np.random.default_rng(0))
    times = np.full(SAMPLES, time)
    expected = exp(-0.05 * since_test)
    assert (part.is_up(times).mean(), part.chance_down(times).mean()) == near((expected, 1 - expected), rel=0.02)
