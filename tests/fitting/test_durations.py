"""Distributions of run times, against SciPy's fits and counts by hand."""

import numpy as np
import pytest
from helpers import near
from scipy import optimize, stats

import nvpopt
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


@pytest.mark.parametrize(("shape", "ended"), [(0.7, 5), (1.5, 12), (3, 40), (8, 3)])
def test_a_weibull_is_fitted_when_nearly_all_runs_are_cut_off(shape, ended):
    times, cut = np.random.default_rng(ended).random(ended) ** (1 / shape), 20_000
    log = [{"duration": t, "result": "pass"} for t in times] + [{"duration": 1, "result": "timeout"}] * cut
    # With the scale at its best for each shape, the likelihood's slope is this.
    best = optimize.brentq(
        lambda k: 1 / k + np.log(times).mean() - times**k @ np.log(times) / ((times**k).sum() + cut), 0.01, 100
    )
    fit = nvpopt.fit_profile(log, distribution="weibull").iloc[0]
    assert (fit["run_time.distribution"], fit["run_time.shape"]) == ("weibull", near(best, 1e-4))
    assert fit["run_time.scale"] == near((((times**best).sum() + cut) / ended) ** (1 / best), 1e-3)
    for family in ("lognormal", "gamma"):
        assert nvpopt.fit_profile(log, distribution=family).iloc[0]["run_time.distribution"] == family
