"""The rows of a batch's designs, against plain lists."""

import numpy as np
from helpers import inner_problem, voters
from hypothesis import given
from hypothesis import strategies as st

from nvpopt.problems.metrics.batch import slots


def listed(counts):
    return [row for row, count in enumerate(counts) for _ in range(count)]


@given(st.lists(st.lists(st.integers(0, 3), min_size=4, max_size=4), min_size=1, max_size=6))
def test_a_design_has_a_slot_for_each_copy_and_then_empty_ones(counts):
    width = max(map(sum, counts))
    expected = [listed(design) + [-1] * (width - sum(design)) for design in counts]
    assert slots(np.array(counts)).T.tolist() == expected


def test_what_is_computed_for_each_shape_comes_back_to_its_own_design():
    problem = inner_problem(versions=voters(0.1, 0.2, 0.3, max_count=2), choose={"votes": "1..2"})
    batch = problem.metrics.batch(problem.space.unrank(np.arange(problem.size)))
    sums, votes = batch.per_shape(2, lambda positions, members, m: [members.sum(axis=0), [m] * len(positions)])
    assert sums.tolist() == [sum(listed(design)) for design in batch.columns.versions]
    assert votes.tolist() == batch.columns.votes.tolist()
