"""Pure-birth chains against their closed forms."""

import mpmath
import numpy as np
import pytest
from helpers import near

from nvpopt.evaluators.birth_chain import chains_in_states, state_probabilities


def bateman(rates, state, t):
    """The chance of a state whose rate and those before it all differ, with enough digits to bear the cancellation."""
    with mpmath.workdps(200):
        exits = [mpmath.mpf(rate) for rate in [*rates, 0][: state + 1]]
        terms = [mpmath.exp(-a * t) / mpmath.fprod(b - a for b in exits if b != a) for a in exits]
        return float(mpmath.fprod(exits[:-1]) * mpmath.fsum(terms))


@pytest.mark.parametrize("t", [1e-6, 0.37, 900.0])
def test_stiff_chains_of_unlike_lengths_keep_the_digits_of_every_state(t):
    chains = [[1e-3], [50.0, 1e-7, 2e-3], [0.1, 1e4, 1e-9, 0.02, 0.3]]
    for rates, (states,) in zip(chains, chains_in_states(list(map(np.array, chains)), np.array([t])), strict=True):
        assert states == near([bateman(rates, state, t) for state in range(len(rates) + 1)])


def test_a_long_chain_with_rates_in_proportion_to_the_state_is_a_yule_process():
    times, states = np.array([[0.9], [4.7]]), np.arange(200)
    geometric = np.exp(-times) * (-np.expm1(-times)) ** states
    assert state_probabilities(states + 1.0, times.ravel())[:, :100] == near(geometric[:, :100])


def test_with_no_time_or_no_rate_the_chain_stays_where_it_starts():
    assert state_probabilities(np.array([3.0]), np.array([0.0])).tolist() == [[1, 0]]
    assert state_probabilities(np.array([0.0, 0.0]), np.array([5.0])).tolist() == [[1, 0, 0]]
