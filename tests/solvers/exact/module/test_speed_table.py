"""The table of speeds, against every set of units that a budget can buy."""

from itertools import product
from math import prod

import numpy as np
import pytest
from helpers import near
from scipy.stats import binom

from nvpopt.evaluators.chance import Chance
from nvpopt.problems.designs.selections import Selections
from nvpopt.problems.metrics.bound import Pool
from nvpopt.solvers.exact.module.speed_table import ChosenUnits, SpeedTable
from nvpopt.solvers.tuning import Tuning

DOWN = np.array([0.2, 0.1, 0.05])
SPEEDS = np.array([1.0, 2.0, 3.0])
PRICES = np.array([1.0, 3.0, 4.0])


def too_slow(counts, needed):
    states = product(*(range(count + 1) for count in counts))
    return sum(prod(binom.pmf(up, counts, 1 - DOWN)) for up in states if up @ SPEEDS <= needed)


@pytest.mark.parametrize("budget", [0, 3, 4, 7, 8])
def test_a_node_with_one_unit_of_the_first_row(budget):
    totals = [2, 3]
    selections = Selections(np.zeros(3, dtype=int), np.full(3, 2), most=3)
    pool = Pool(Chance.of_failure(DOWN), SPEEDS, most_speed=5.0)
    table = SpeedTable(selections, totals, pool, PRICES, step=1.0, steps=9, tuning=Tuning())
    node = ChosenUnits(table, np.array([[1, 0, 0]]), open_row=1)
    asked = np.array([0]), np.array([budget])

    sets = [np.array([1, *further]) for further in product(range(3), repeat=2) if further @ PRICES[1:] <= budget]
    sets = [counts for counts in sets if counts.sum() in totals]
    assert node.can_be_completed(*asked).item() == bool(sets)
    if sets:
        assert node.top_speed(*asked).item() == max(counts @ SPEEDS for counts in sets)
        assert node.none_is_up(*asked).item() == near(min(prod(DOWN**counts) for counts in sets))
        best = min(too_slow(counts, 3.5) for counts in sets)
        bound = node.too_slow(*asked, np.array([[3.5]])).item()
        assert bound == near(best) if len(sets) == 1 else 0 < bound <= best * (1 + 1e-12)
