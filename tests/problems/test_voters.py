"""A vote is shown just where some figure depends on it."""

import pytest
from helpers import inner_problem, voters

import nvpopt
from nvpopt.problems.voters import naming_of


def test_a_vote_is_shown_only_if_some_metric_reads_it():
    assert naming_of(inner_problem(versions=voters(0.1, 0.2, 0.3), minimize="total_cost")).without_voter == []

    only_priced = [{"name": "a", "cost": 1}, {"name": "b", "cost": 2}]
    assert naming_of(inner_problem(versions=only_priced, minimize="total_cost")).without_voter == [None]


@pytest.mark.parametrize(
    ("function", "without_voter"),
    [(lambda batch: batch.votes, []), (lambda batch: batch.versions.sum(axis=1), [None])],
)
def test_a_plug_in_is_tried_to_see_whether_it_reads_the_vote(function, without_voter):
    nvpopt.register(function, nvpopt.Metric("own", "a figure of one's own"))
    problem = inner_problem(versions=voters(0.1, 0.2, 0.3), minimize="own")
    assert naming_of(problem).without_voter == without_voter
