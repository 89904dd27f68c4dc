"""What a model may take an unfinished design to become."""

from itertools import combinations

import numpy as np
from helpers import inner_problem, near, voters

from nvpopt.problems.designs.layout import columns
from nvpopt.problems.metrics.bound import Prices, Unfinished

PROBLEM = inner_problem(versions=voters(*[0.1] * 5, max_count=2))
(SUBSYSTEM,) = PROBLEM.subsystems


def designs_with(counts, maintenance=1):
    designs = PROBLEM.space.unrank(np.zeros(len(counts), dtype=int))
    chosen = columns(SUBSYSTEM.module, designs)
    chosen.versions[:] = counts
    chosen.maintenance[:] = maintenance
    return designs


def test_free_slots_are_filled_as_well_as_any_completion_could():
    demerit = np.array([0.0, 9.0, 7.0, 1.0, 3.0])
    so_far = np.array([[0, 0, 0, 0, 0], [1, 1, 0, 0, 0], [2, 1, 0, 0, 0]])
    free_slots = 3 - so_far.sum(axis=1)
    nodes = Unfinished(PROBLEM.metrics.batch(designs_with(so_far)), 3, 2, free_slots, open_row=2, open_unit_row=0)

    on_offer = np.repeat(demerit[2:], 2)
    best = [
        chosen @ demerit + min(map(sum, combinations(on_offer, free)))
        for chosen, free in zip(so_far, free_slots, strict=True)
    ]
    assert demerit[nodes.filled(demerit)].sum(axis=0).tolist() == best


def test_a_team_is_paid_for_each_copy_and_each_step_of_its_maintenance():
    prices = Prices(versions=np.array([1.0, 2, 4, 8, 16]), teams=np.array([100.0, 0, 10, 0, 0]), hardware=np.zeros(0))
    assert prices.of(SUBSYSTEM, designs_with([[2, 1, 1, 0, 0]], maintenance=3)) == near([8 + 2 * 300 + 30])
