import brute_force
import mpmath
import numpy as np
import pytest
from helpers import near
from hypothesis import given
from hypothesis import strategies as st

from nvpopt.evaluators import Chance, RelatedFaults, at_least, vote

chances = st.sampled_from([0, 1e-14, 1e-7, 1e-3, 0.1, 0.5, 0.93, 1])


@given(st.lists(chances, min_size=1, max_size=4), st.data(), chances, chances, chances)
def test_the_vote_equals_the_sum_over_all_combinations_of_faults(q, data, pair, common, voter):
    m = data.draw(st.integers(1, len(q)))
    fails = brute_force.vote_fails(q, m, pair=pair, all=common, voter=voter)
    found = vote(Chance.of_failure(q), m, RelatedFaults(pair, common, voter))
    assert [found.good, found.bad] == near([float(1 - fails), float(fails)], 1e-12)


@pytest.mark.parametrize(("n", "q"), [(3, 1e-20), (25, 1e-3), (101, 1e-5), (101, 0.9)])
def test_both_sides_of_a_majority_keep_their_digits(n, q):
    with mpmath.workdps(400):
        bad = sum(
            mpmath.binomial(n, j) * mpmath.mpf(q) ** j * (1 - mpmath.mpf(q)) ** (n - j)
            for j in range(n // 2 + 1, n + 1)
        )
        expected = [float(1 - bad), float(bad)]
    assert list(at_least(n // 2 + 1, Chance.of_failure(np.full(n, q)))) == near(expected, 1e-12)


def test_a_batch_gives_what_each_of_its_designs_does():
    q = np.random.default_rng(0).uniform(0, 0.3, (4, 6))
    expected = [float(brute_force.vote_fails(column, 3)) for column in q.T]
    assert vote(Chance.of_failure(q), 3).bad == near(expected)
