"""Missions of back-to-back runs, against the cases in which the renewal equation has a closed form."""

import random
from collections import defaultdict
from fractions import Fraction
from math import comb, exp, expm1, factorial, floor, log1p

import mpmath
import numpy as np
import pytest
from helpers import figures, near
from scipy import stats

from nvpopt.evaluators import Category, Chance, Empirical, Exponential, Mission, OutOfReach, RunTime, renewal


def runs(law, deadline):
    return RunTime(Mission([Category(1, Exponential(0), law)], deadline))


def ended_by(n, t, tau):
    """P(n runs of min(Exp(1), tau) end by t), by inclusion and exclusion over the runs that are cut."""
    total = mpmath.exp(-n * tau) * (n * tau <= t)
    for j in range(min(n, floor(t / tau)) + 1):
        # The transform is ((1 + s·e^−(1+s)τ)/(1 + s))^n, and s = (1 + s) − 1.
        for i in range(j + 1):
            if n - i:
                erlang = mpmath.gammainc(n - i, 0, t - j * tau, regularized=True)
                total += comb(n, j) * comb(j, i) * (-1) ** (j - i) * mpmath.exp(-j * tau) * erlang
    return total


@pytest.mark.parametrize("t", [0.01, 1.4999, 1.5, 1.5001, 3.0, 4.4])
def test_the_renewal_function_and_reliability_hold_across_the_jump_at_the_deadline(t):
    with mpmath.workdps(40):
        ended = [ended_by(n, mpmath.mpf(t), mpmath.mpf(1.5)) for n in range(1, 30)]
    run = runs(Exponential(1), 1.5)
    assert run.renewal_function([0], 1, t)[0] == near(float(sum(ended)), 1e-6)
    for q in (1e-25, 0.3):
        fails = sum(q * (1 - q) ** n * p for n, p in enumerate(ended))
        assert run.mission_reliability([0], 1, Chance.of_failure(q), t).bad[0] == near(float(fails), 1e-6)


@pytest.mark.parametrize(("q", "t"), [(1e-3, 2), (1e-12, 1e3), (1e-12, 1e9), (1e-8, 1e9), (0.2, 300), (1e-2, 5e3)])
def test_poisson_runs_give_an_exponential_time_to_failure(q, t):
    found = runs(Exponential(1), 200).mission_reliability([0], 1, Chance.of_failure(q), t)
    assert list(np.ravel(found)) == near([exp(-q * t), -expm1(-q * t)], 1e-6)


@pytest.mark.parametrize("t", [0.3, 4, 250, 1e7])
def test_erlang_runs_have_their_known_renewal_function(t):
    assert runs(stats.gamma(2), 300).renewal_function([0], 1, t)[0] == near(t / 2 - 0.25 + exp(-2 * t) / 4, 1e-6)


def test_uniform_runs_have_their_known_renewal_function():
    expected = sum((-1) ** k * (2.5 - k) ** k * exp(2.5 - k) / factorial(k) for k in range(3)) - 1
    assert runs(stats.uniform(0, 1), 5).renewal_function([0], 1, 2.5)[0] == near(expected, 1e-6)


def test_two_possible_run_times_give_a_binomial_count():
    expected = sum(stats.binom(n, 0.5).cdf((101 - 2 * n) // 3) for n in range(1, 51))
    assert runs(Empirical([2, 5]), 9).renewal_function([0], 1, 101)[0] == near(expected, 1e-6)


def test_a_nearly_constant_run_time_is_not_smoothed_into_the_long_mission_limit():
    expected = sum(stats.norm(n, 0.002 * n**0.5).cdf(1000.9) for n in range(1, 1010))
    assert runs(stats.truncnorm(-500, np.inf, 1, 0.002), 9).renewal_function([0], 1, 1000.9)[0] == near(expected, 1e-6)


def test_the_time_to_a_timing_failure_starts_with_a_jump_at_the_deadline():
    # For τ ≤ t < 2τ, some run starts by t − τ and overruns; runs start at rate 1 until then.
    found = runs(Exponential(1), 4).no_timing_failure([0], 1, [3.99, 4, 6.5]).bad
    assert list(found) == near([0, exp(-4), exp(-4) * 3.5], 1e-6)


@pytest.mark.parametrize(("time", "count"), [(0.2, 2), (0.3, 3), (0.35, 3), (1e8, 10**9)])
@pytest.mark.parametrize("periodic", [False, True])
def test_runs_of_a_fixed_length_or_period_are_counted(time, count, periodic):
    length = 0.04 if periodic else 0.1
    profile = [{"probability": 1, "failure_rate": 1e-9, "run_time": {"distribution": "constant", "value": length}}]
    keys = {"profile": profile, "deadline": 0.1, "mission_time": time, "run_period": 0.1 if periodic else None}
    found, q = figures({"versions": {"v": 1}}, versions=[{"name": "v"}], **keys), -expm1(-1e-9 * length)
    assert found.mission_unreliability == near(-expm1(count * log1p(-q)), 1e-6)
    assert found.mttf == near(0.1 / q)


def counted(samples, q, t):
    """Z(t), from every sequence of runs, in fractions."""
    ends, total, survive = {Fraction(0): Fraction(1)}, Fraction(0), Fraction(1)
    while ends:
        later = defaultdict(Fraction)
        for end, chance in ends.items():
            for sample in samples:
                if end + sample <= t:
                    later[end + sample] += chance / len(samples)
        ends, total, survive = later, total + survive * sum(later.values()), survive * (1 - q)
    return total


@pytest.mark.parametrize("listed", [True, False])
@pytest.mark.parametrize("seed", range(5))
def test_a_run_that_ends_with_the_mission_counts_whatever_its_digits(seed, listed, monkeypatch):
    rng = random.Random(seed)
    samples = [Fraction(rng.randrange(3 * 10**8, 9 * 10**8), 10**8) for _ in range(rng.randint(1, 3))]
    samples += [Fraction(rng.randint(3, 9)), Fraction(10)]
    t, q = sum(rng.choices(samples, k=rng.randint(2, 6))), Fraction(rng.choice([1, 300, 900]), 1000)
    if not listed:  # the lattice must then notice that it cannot tell
        monkeypatch.setattr(renewal, "_FEW_SUMS", 0)
    found = runs(Empirical([*map(float, samples)]), 10).mission_reliability(
        [0], 1, Chance.of_failure(float(q)), float(t)
    )
    fails = q * counted(samples, q, t)
    assert list(np.ravel(found)) == near([float(1 - fails), float(fails)], 1e-6)


def test_runs_that_cannot_be_counted_to_six_digits_are_refused(monkeypatch):
    monkeypatch.setattr(renewal, "_FEW_SUMS", 0)
    monkeypatch.setattr(renewal, "_MOST_SUMS", 0)
    with pytest.raises(OutOfReach, match="Round the run times"):
        runs(Empirical([7.1234567, 12]), 10).renewal_function([0], 1, 20)
