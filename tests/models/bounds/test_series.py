"""Each bound over modules in series lies above its own linear bounds, and the sawtooth's below the true figure."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from nvpopt.models.bounds.sawtooth import SummedWhileUp
from nvpopt.models.bounds.series import Hazards, mean_time_bound, worst_time_bound

quickly = settings(max_examples=25, derandomize=True, deadline=None)


def assert_above_its_linear_bounds(bound):
    first, second = bound.features
    summed = (first[:, None] + second).reshape(-1, first.shape[1])
    weights, offsets = bound.linear_bounds(summed.min(axis=0), summed.max(axis=0), False)
    assert np.all((summed @ weights.T + offsets).max(axis=1) <= bound.lower_bound(summed) * (1 + 1e-12))
    return bound.lower_bound(summed)


@quickly
@given(st.integers(0, 10**6), st.integers(1, 3))
def test_chords_lie_below_the_chance_of_failure(seed, states):
    rng = np.random.default_rng(seed)
    features = list(rng.exponential(size=(2, 5, states * 4)))
    hazards = Hazards(features, np.full(4, 0.25), rng.dirichlet(np.ones(states), 4).T)
    for bound in (worst_time_bound(hazards), mean_time_bound(hazards, None), mean_time_bound(hazards, 7.0)):
        assert_above_its_linear_bounds(bound)


@quickly
@given(st.integers(0, 10**6))
def test_failures_that_count_only_while_the_others_are_up_stay_below_the_mean(seed):
    down = np.random.default_rng(seed).random((2, 5, 8)) ** 4  # modules × options × times
    means = list(down.mean(axis=2, keepdims=True))
    peaks = list(-np.log1p(-down.max(axis=2, keepdims=True)))
    bound = SummedWhileUp(means, peaks, [np.zeros((5, 1))] * 2, np.ones(1), plain=False)
    true_mean = (1 - (1 - down[0][:, None]) * (1 - down[1])).mean(axis=2).ravel()
    assert np.all(assert_above_its_linear_bounds(bound) <= true_mean)
