"""The demand in whole steps never asks for more than it does."""

from itertools import compress, product

import pytest
from helpers import inner_problem
from hypothesis import given
from hypothesis import strategies as st

from nvpopt.models.bounds.capacity import load_of
from nvpopt.models.system.questions import one_run


def load_for(capacities, demand):
    rows = [{"name": f"v{row}", "capacity": size, "reliability": 0.9} for row, size in enumerate(capacities)]
    system = inner_problem(versions=rows, demand=demand).system
    return load_of(system.subsystems[0], one_run(system)[0])


@given(st.lists(st.integers(0, 300), min_size=1, max_size=5), st.integers(1, 500), st.sampled_from([1, 10, 7]))
def test_copies_that_meet_the_demand_never_count_as_missing_it(sizes, demand, divisor):
    demand = min(demand, sum(sizes[:3]) or 1)  # often met just so
    load = load_for([size / divisor for size in sizes], demand / divisor)
    for goods in product((True, False), repeat=len(sizes)):
        if sum(compress(sizes, goods)) >= demand:
            assert sum(compress(load.capacities, goods)) >= len(load.missed)


@pytest.mark.parametrize("unit", [400, 0.3])
def test_capacities_with_a_common_step_lose_nothing(unit):
    demand = [{"level": 2 * unit, "probability": 0.75}, {"level": 3.5 * unit, "probability": 0.25}]
    load = load_for([unit, 3 * unit], demand)
    assert (load.capacities.tolist(), load.missed.tolist()) == ([1, 3], [1, 1, 0.25, 0.25])
