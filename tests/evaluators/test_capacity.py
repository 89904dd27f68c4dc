"""The universal generating function of capacity, against sums over every pattern of good and bad copies."""

import itertools
import math
from fractions import Fraction

import numpy as np
from helpers import near
from hypothesis import given
from hypothesis import strategies as st

from nvpopt.evaluators import capacity
from nvpopt.evaluators.base import Chance
from nvpopt.evaluators.capacity import Rates, meets_demand, outages_of_capacity
from nvpopt.evaluators.copies import Copies

COPY = st.tuples(st.integers(0, 9), st.sampled_from([0, 1e-30, 1e-9, 0.2, 1]))


def one_design(bad):
    return Copies(Chance.of_failure(np.reshape(bad, (-1, 1, 1))))


@given(st.lists(COPY, min_size=1, max_size=6), st.integers(0, 25), st.integers(1, 3))
def test_both_chances_keep_their_digits_with_capacities_in_tenths(copies, demand, m):
    tenths, bad = zip(*copies, strict=True)
    expected = [Fraction(0), Fraction(0)]
    for goods in itertools.product((True, False), repeat=len(copies)):
        misses = sum(itertools.compress(tenths, goods)) < demand or sum(goods) < m
        expected[misses] += math.prod(
            1 - Fraction(q) if good else Fraction(q) for q, good in zip(bad, goods, strict=True)
        )
    found = meets_demand(one_design(bad), np.array(tenths)[:, None] / 10, demand / 10, m)
    assert np.ravel(found).tolist() == near([float(chance) for chance in expected], 1e-12)


def test_a_rare_outage_keeps_its_digits():
    # Two small copies back up a large one. An outage is the large one's with a small one down, or the reverse.
    q, large_rate, small_rate = 1e-20, 3.0, 5.0
    rates = Rates(np.reshape([large_rate, small_rate, small_rate], (3, 1, 1)), np.zeros((3, 1, 1)))
    block = outages_of_capacity(one_design([q] * 3), np.array([[0], [1], [1]]), np.array([[2], [1], [1]]), 2, 1, rates)
    assert block.ravel().tolist() == near([1, 2 * q**2, 2 * q * (large_rate + small_rate)], 1e-12)


def test_a_batch_that_is_cut_into_pieces_gives_the_same(monkeypatch):
    rng = np.random.default_rng(0)
    copies, capacities = Copies(Chance.of_failure(rng.random((5, 9, 7)))), rng.random((5, 9))
    whole = meets_demand(copies, capacities, 1.2)
    monkeypatch.setattr(capacity, "_TERMS_AT_ONCE", 20)
    np.testing.assert_array_equal(meets_demand(copies, capacities, 1.2), whole)
