"""Geometric means over any sets of times never exceed the mean of a product."""

import numpy as np
from helpers import near
from hypothesis import given, settings
from hypothesis import strategies as st

from nvpopt.models.bounds.stretches import Stretches, telling_instants

WEIGHTS = np.full(60, 1 / 60)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.integers(0, 10**6), st.integers(1, 12))
def test_a_product_of_geometric_means_is_a_lower_bound(seed, count):
    curves = np.random.default_rng(seed).random((3, 61)) ** 3
    for sets in (Stretches.of_like_times(curves, WEIGHTS, count), Stretches.where_curves_change(curves, WEIGHTS)):
        true_mean = curves[:, :-1].prod(axis=0) @ WEIGHTS
        assert sets.geometric_means(curves).prod(axis=0) @ sets.shares <= true_mean * (1 + 1e-12)
        assert sets.means(curves) @ sets.shares == near(curves[:, :-1] @ WEIGHTS)


def test_a_curve_with_few_values_loses_nothing():
    curve = np.resize([0.1, 0.2, 0.4], (1, 61))
    sets = Stretches.of_like_times(curve, WEIGHTS, 10)
    assert sorted(sets.geometric_means(curve)[0]) == near([0.1, 0.2, 0.4])


def test_instants_lie_where_most_designs_peak():
    peaks = [0] + [3] * 10 + [7] * 10 + [9]
    assert telling_instants(np.eye(10)[peaks], 4).tolist() == [3, 7]
