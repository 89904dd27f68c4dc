"""The vote on recorded outcomes, against a count of each test by hand."""

from itertools import combinations

import numpy as np
from helpers import near
from hypothesis import given
from hypothesis import strategies as st

from nvpopt.evaluators.observed import TestRecord, upper_bound

seeds = st.integers(0, 2**32)
PATTERNS = 70
"""More than one word holds."""


@given(seeds, st.integers(1, 4), st.integers(0, 2))
def test_no_completion_is_right_more_often_than_the_bound_says(seed, m, slots):
    rng = np.random.default_rng(seed)
    failed, counts = rng.random((PATTERNS, 6)) < 0.4, rng.integers(1, 1000, PATTERNS)
    completions = combinations(range(2, 6), slots)
    best = max(counts[(~failed[:, [0, 1, *further]]).sum(axis=1) >= m].sum() for further in completions)

    (bound,) = TestRecord(failed, counts).most_right(np.array([[0], [1]]), m, slots, np.arange(2, 6))
    assert best <= bound <= counts.sum()
    if slots < 2:  # one further version saves just the tests that it has credit for
        assert bound == best


def test_the_upper_bound_has_its_closed_forms_at_the_ends():
    assert upper_bound([0, 99, 100], 100) == near([1 - 0.05**0.01, 0.95**0.01, 1])
