"""Fits recover the parameters of simulated logs, and their intervals cover at about their stated rate."""

import itertools
from math import sqrt

import numpy as np
import pandas as pd
import pytest
from helpers import config, error_of, near
from scipy import optimize, stats

import nvpopt


def failure_log(seed, count=40, rate=0.2, factor=0.93):
    rng, steps = np.random.default_rng(seed), np.arange(count)
    between, repairs = rng.exponential(1 / (rate * factor**steps)), rng.exponential(1 / (2 * 0.95**steps))
    return pd.DataFrame({"time_between_failures": between, "repair_time": repairs})


def covered(table, name, truth):
    """The share of 95% intervals that hold the truth is one that 95% could give."""
    hits = int(((table[f"{name}_low"] <= truth) & (truth <= table[f"{name}_high"])).sum())
    return stats.binomtest(hits, len(table), 0.95).pvalue > 0.002


@pytest.mark.parametrize("free", [0, 150])
def test_the_geometric_fit_maximises_the_likelihood(free):
    log = failure_log(1)
    log.loc[3, "time_between_failures"] = 0
    times = np.append(log.time_between_failures, free)

    def minus_log_likelihood(logs):
        rates = np.exp(logs[0] + logs[1] * np.arange(41))
        return rates @ times - np.log(rates[:-1]).sum()

    best = optimize.minimize(minus_log_likelihood, [-1, -0.1], method="Nelder-Mead", tol=1e-12)
    rate, factor = np.exp(best.x)
    fit = nvpopt.fit_failures(log, failure_free=free).iloc[0]
    found = [fit.initial_hazard_rate, fit.hazard_factor, fit.hazard_rate, fit.aic]
    assert found == near([rate, factor, rate * factor**40, 4 + 2 * best.fun], 1e-5)
    cumulative = pd.DataFrame({"Failure Time": log.time_between_failures.cumsum()})
    assert nvpopt.fit_failures(cumulative, failure_free=free).hazard_rate[0] == near(fit.hazard_rate, 1e-6)


def test_the_intervals_of_todays_rates_cover():
    table = nvpopt.fit_failures(pd.concat([failure_log(seed).assign(version=f"v{seed}") for seed in range(200)]))
    truths = {"hazard_rate": 0.2 * 0.93**40, "hazard_factor": 0.93, "repair_rate": 2 * 0.95**40, "repair_factor": 0.95}
    for name, truth in truths.items():
        assert covered(table, name, truth), name
        assert table[name].median() == near(truth, 0.1)
    assert 0.01 < (table["check.p_value"] < 0.05).mean() < 0.11


def test_one_bad_version_does_not_stop_the_others():
    logs = {
        "good": failure_log(0),
        "few": failure_log(0, 2),
        "worse": failure_log(0, factor=1.1),
        "bad": -failure_log(0),
    }
    table = nvpopt.fit_failures(pd.concat([log.assign(version=name) for name, log in logs.items()])).set_index(
        "version"
    )
    assert table.hazard_factor["good"] == near(0.93, 0.05)
    for name, words in {"few": "Too few failures", "worse": "no reliability growth", "bad": "log:83"}.items():
        assert words in table.statements[name]


def test_faults_come_from_jelinski_and_moranda_where_they_can():
    exact = pd.DataFrame({"time_between_failures": 1 / (0.01 * (37.5 - np.arange(30)))})
    fit = nvpopt.fit_failures(exact).iloc[0]
    assert [fit["jelinski_moranda.faults"], fit.faults] == near([7.5, 8], 1e-6)
    steady = pd.DataFrame({"time_between_failures": [5.0] * 20})
    assert "Give --faults" in nvpopt.fit_failures(steady).statements[0]
    assert nvpopt.fit_failures(steady, faults=3).faults[0] == 3


def test_dugan_and_lyus_estimators_on_their_counts():
    by_case, by_time = (
        nvpopt.fit_coincidences(config("dugan-lyu-1993").with_name(name)).set_index("method").loc["Dugan and Lyu"]
        for name in ("by-case.csv", "by-time.csv")
    )
    assert [by_case.independent, by_case["all"], by_time.independent, by_time.pair] == near(
        [0.0958, 3e-4, 3e-4, 6.8e-7], 0.015
    )


def coincident(rng, tests, n, q, pair, common):
    failed = (rng.random((tests, n)) < q) | (rng.random((tests, 1)) < common)
    for both in itertools.combinations(range(n), 2):
        failed[:, both] |= rng.random((tests, 1)) < pair
    return failed


def test_maximum_likelihood_recovers_three_kinds_of_fault_in_five_versions():
    rng, truths = np.random.default_rng(0), {"independent": 0.02, "pair": 0.002, "all": 0.001}
    counts = (np.bincount(coincident(rng, 50_000, 5, *truths.values()).sum(axis=1), minlength=6) for _ in range(30))
    table = pd.concat(map(nvpopt.fit_coincidences, counts))
    for name, truth in truths.items():
        assert covered(table, name, truth), name
        assert table[name].mean() == near(truth, 0.08)


def test_knight_and_levesons_test_and_the_correlations():
    failed = coincident(np.random.default_rng(0), 4000, 3, 0.05, 0.01, 0)
    found = nvpopt.fit_coincidences(pd.DataFrame(np.where(failed, "fail", "pass"), columns=list("abc"))).attrs
    p, seen = stats.poisson_binom(failed.mean(axis=0)).sf(1), (failed.sum(axis=1) > 1).sum()
    expected = {"observed": seen, "expected": 4000 * p, "z": (seen - 4000 * p) / sqrt(4000 * p * (1 - p))}
    assert {key: found["independence"][key] for key in expected} == near(expected)
    correlations = {"".join(pair["versions"]): pair["correlation"] for pair in found["correlations"]}
    assert correlations["ac"] == near(np.corrcoef(failed.T)[0, 2])


def run_log(seed, count):
    """Lognormal run times, of which a fifth are cut off at 6."""
    rng = np.random.default_rng(seed)
    times = rng.lognormal(np.log(4), 0.5, count)
    results = np.where(times > 6, "timeout", np.where(rng.exponential(50, count) < times, "fail", "pass"))
    return pd.DataFrame({"category": f"c{seed}", "duration": np.minimum(times, 6), "result": results})


def test_a_profile_is_recovered_from_censored_runs():
    table = nvpopt.fit_profile(pd.concat([run_log(0, 6000), run_log(1, 2000)]), deadline=6)
    assert list(table.probability) == near([0.75, 0.25])
    assert table["run_time.distribution"][0] == "lognormal"
    assert list(table.loc[0, ["run_time.median", "run_time.sigma"]]) == near([4, 0.5], 0.03)
    assert table.failure_rate[0] == near(0.02, 0.12)


def test_the_intervals_of_a_profile_cover():
    table = nvpopt.fit_profile(
        pd.concat([run_log(seed, 250) for seed in range(80)]), deadline=6, distribution="lognormal"
    )
    for name, truth in {"failure_rate": 0.02, "run_time.median": 4, "run_time.sigma": 0.5}.items():
        assert covered(table, name, truth), name


@pytest.mark.parametrize(
    ("fit", "keys", "metric"),
    [
        (lambda: nvpopt.fit_failures(failure_log(0), faults=5), {"horizon": 99}, "max_unavailability"),
        (lambda: nvpopt.fit_coincidences([9000, 800, 60, 9]), {}, "unreliability"),
        (lambda: nvpopt.fit_profile(run_log(0, 300), deadline=6), {"versions": [{"name": "version"}]}, "mttf"),
    ],
)
def test_a_fit_goes_into_a_study_as_it_is_with_its_uncertainty(fit, keys, metric):
    study = nvpopt.Study(**fit().attrs["study"], **keys)
    table = nvpopt.uncertainty(study, {"versions": {"version": 1}}, samples=16, metrics=metric, jobs=1)
    row = table.set_index("metric").loc[metric]
    assert row.low < row.nominal < row.high


def test_a_log_without_its_column_says_which_it_needs():
    assert "time_between_failures or failure_time" in error_of(nvpopt.fit_failures, pd.DataFrame({"when": [1, 2]}))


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
