import numpy as np
import pytest
from studies.nodes import assert_at_most, fresh_search, nth_problem, positions_in

from nvpopt.solvers.bounds.steps import aligned, decimal_unit, in_steps


@pytest.mark.parametrize("family", ["one module", "series"])
@pytest.mark.parametrize("number", range(10))
def test_sums_bound_the_scores_and_leave_room_for_every_feasible_design(family, number):
    search = fresh_search(nth_problem(family, number))
    problem, sums = search.problem, search.sums
    designs = problem.space.unrank(np.arange(problem.size))
    scores, bounds = search.scores(designs), sums.lower_bounds(designs)
    assert_at_most(bounds, scores)
    np.testing.assert_allclose(bounds[:, ~sums.has_rest], scores[:, ~sums.has_rest], rtol=1e-12, atol=1e-12)
    assert_at_most(np.array([sums.least(column) for column in range(bounds.shape[1])]), bounds.min(axis=0))

    # The tightest limits that one design meets.
    limits = np.where(sums.has_sum, bounds[len(bounds) // 2], np.inf)
    within = designs[np.all(bounds <= limits, axis=1)]
    for module, span in enumerate(problem.space.spans):
        affordable = sums.affordable(module, limits, most=10**6)
        assert affordable is None or (positions_in(affordable, within[:, span]) >= 0).all()


def test_amounts_are_rounded_down_to_steps_but_not_by_rounding():
    assert in_steps(np.array([0.3, 0.29, 0.0, 1e300]), 0.1).tolist() == [3, 2, 0, 10**9]


def test_a_step_is_raised_to_whole_units():
    assert (aligned(7.0, 5.0), aligned(7.0, None)) == (10.0, 7.0)


@pytest.mark.parametrize(
    ("values", "unit"),
    [([10, 25], 5), ([0.1, 0.25], 0.05), ([0.0001], None), ([0, 0], None), ([1, np.inf], None), ([1, np.pi], None)],
)
def test_the_unit_of_decimal_amounts(values, unit):
    assert decimal_unit(np.array(values, dtype=float)) == unit
