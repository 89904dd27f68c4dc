"""Weighted samples of rare faults, and the estimates that chunks of them give."""

import numpy as np
import pytest
from helpers import near

from nvpopt.simulation.sampler import Estimate, FaultSampler, tally


@pytest.mark.parametrize("several", [False, True])
def test_the_weights_undo_the_raised_odds(several):
    sampler = FaultSampler(np.random.default_rng(0), 40_000, modules=2, several=several)
    first = sampler.faults([1e-9, 2e-9, 3e-9], enough=2, module=0)
    second = sampler.faults([1e-6], enough=1, module=1)
    weights = sampler.weights

    two_of_three = first.sum(axis=0) >= 2
    assert weights.mean() == near(1, rel=0.02)
    assert (weights * two_of_three).mean() == near(11e-18, rel=0.1)
    assert (weights * (two_of_three & second[0])).mean() == near(11e-24, rel=0.2)


def test_chunks_give_the_weighted_mean_and_error_of_all_their_samples():
    weights, values = np.random.default_rng(0).random((2, 100))
    values[60:] += 3
    estimate = Estimate.of([tally(weights[:60], values[:60]), tally(weights[60:], values[60:])], probability=False)

    mean = np.average(values, weights=weights)
    error = np.linalg.norm(weights * (values - mean)) / weights.sum()
    assert estimate[:3] == near((mean, error, weights.sum() ** 2 / (weights**2).sum()))
