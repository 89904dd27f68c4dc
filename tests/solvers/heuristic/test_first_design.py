"""A feasible design before any search."""

from support.two_modules import DESIGNS, search_for

from nvpopt.solvers.heuristic.first_design import find_first


def test_a_limit_that_only_the_strongest_design_meets_is_met_at_once():
    cost, wrong = min(DESIGNS, key=lambda design: design[1])
    search = search_for(minimize="total_cost", subject_to=f"unreliability <= {1.01 * wrong}")
    find_first(search)
    assert search.archive.members.scores[:, 0].tolist() == [cost]
