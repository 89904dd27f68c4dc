"""With one case and the vote's own tail, the table against every pick that a budget can buy."""

from itertools import combinations

import brute_force
import numpy as np
import pytest
from helpers import near, voters
from support.whole_designs import relaxation_of

from nvpopt.solvers.exact.module.tail_table import tail_tables

WRONG = np.array([0.02, 0.01, 0.005, 0.001])
PRICES = np.array([10, 20, 25, 40])
STEP, STEPS = 5, 20


def tables(n, bad):
    relaxation = relaxation_of("unreliability", versions=voters(*WRONG))
    return tail_tables(relaxation, PRICES[:, None], n, (bad, bad), STEP, STEPS)


def test_the_example_of_the_manual():
    after_first_row = tables(3, 2)[1]
    tails = after_first_row.look_up(np.array([2]), np.array([1, 2]), np.array([50 // STEP]))
    assert tails.ravel() == near([1 - 0.99 * 0.995, 0.01 * 0.005])


@pytest.mark.parametrize(("n", "bad"), [(1, 1), (2, 1), (2, 2), (3, 1), (3, 2), (3, 3)])
def test_it_is_never_above_the_best_pick_and_meets_it_where_one_term_decides(n, bad):
    bounds = tables(n, bad)[0].look_up(np.full(STEPS, n), np.array([bad]), np.arange(STEPS)).ravel()
    for steps, bound in enumerate(bounds):
        picks = [list(pick) for pick in combinations(range(4), n) if PRICES[list(pick)].sum() <= steps * STEP]
        if not picks:
            assert np.isnan(bound)
            continue
        best = min(float(brute_force.vote_fails(WRONG[pick], n - bad + 1)) for pick in picks)
        assert bound <= best * (1 + 1e-12)
        if bad in (1, n):
            assert bound == near(best)
