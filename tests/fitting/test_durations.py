"""Distributions of run times, against SciPy's fits and counts by hand."""

import numpy as np
import pytest
from helpers import near
from scipy import stats

from nvpopt.fitting.durations import fit_family, observed_cdf


@pytest.mark.parametrize(
    ("family", "peer"), [("weibull", stats.weibull_min), ("lognormal", stats.lognorm), ("gamma", stats.gamma)]
)
def test_a_censored_fit_is_scipys(family, peer):
    times = np.random.default_rng(0).gamma(3, size=60)
    ended, cut = times[times < 4], np.full((times >= 4).sum(), 4.0)
    expected = peer(*peer.fit(stats.CensoredData(ended, right=cut), floc=0))
    assert fit_family(family, ended, cut).law.build().cdf(ended) == near(expected.cdf(ended), rel=1e-3)


def test_runs_of_one_length_have_no_shape():
    assert fit_family("weibull", np.full(9, 2.0), np.zeros(0)) is None


def test_a_run_that_is_cut_off_is_at_risk_only_until_then():
    times, ended_by = observed_cdf(np.array([1.0, 3.0, 3.0]), np.array([2.0, 4.0]))
    assert times.tolist() == [1, 3]
    assert ended_by == near([1 / 5, 1 - 4 / 5 * 1 / 3])
