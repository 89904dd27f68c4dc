"""One version that fails and is repaired, against closed forms."""

import mpmath
import numpy as np
import pytest
from helpers import near
from scipy import stats

from nvpopt.evaluators import geometric_rates, version_availability


def down_by_partial_fractions(rates, t):
    """The closed form for distinct rates, with enough digits to survive its cancellation."""
    with mpmath.workdps(150):
        exits, total = [mpmath.mpf(rate) for rate in np.column_stack(rates).ravel()], 0
        for state in range(1, len(exits), 2):
            seen = exits[: state + 1]
            terms = (mpmath.exp(-a * t) / mpmath.fprod(b - a for b in seen if b != a) for a in seen)
            total += mpmath.fprod(seen[:-1]) * mpmath.fsum(terms)
        return float(total)


@pytest.mark.parametrize(
    ("rates", "times"),
    [
        (geometric_rates(0.1, 0.8, 1, 0.9, 10), [1e-6, 1, 120, 5000]),
        (geometric_rates(1e-4, 0.9, 100, 0.95, 12), [1e-3, 10, 87600]),
        (geometric_rates(1e-15, 0.5, 1e3, 0.7, 3), [1e-4, 87600]),
        ((np.array([3, 1e-5, 0.2]), np.array([1e-3, 40, 7])), [0.1, 30, 1e5]),
    ],
    ids=["the paper's", "six orders apart over ten years", "unavailability 1e-18", "arbitrary rates"],
)
def test_a_version_follows_the_closed_form(rates, times):
    assert list(version_availability(rates, times).bad) == near([down_by_partial_fractions(rates, t) for t in times])


@pytest.mark.parametrize(("faults", "t"), [(3, 2.0), (3, 60.0), (500, 400.0), (500, 1000.0), (500, 1300.0)])
def test_with_equal_rates_the_state_is_a_poisson_count(faults, t):
    expected = stats.poisson(t).pmf(np.arange(1, 2 * faults, 2)).sum()
    assert version_availability(geometric_rates(1, 1, 1, 1, faults), [t]).bad[0] == near(expected)


def test_a_long_chain_of_equal_rates_counts_like_a_poisson_process():
    # It is down after an odd number of events, and 600 faults are not used up by these times.
    times = np.array([0.3, 2.0, 700.0])
    found = version_availability(geometric_rates(1, 1, 1, 1, 600), times)
    assert list(found.bad) == near(list(-np.expm1(-2 * times) / 2))
    late = version_availability(geometric_rates(1, 1, 1, 1, 600), [1500.0])
    assert late.bad[0] == near(stats.poisson(1500).pmf(np.arange(1, 1200, 2)).sum(), 1e-7)
