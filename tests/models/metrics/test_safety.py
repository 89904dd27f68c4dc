"""Proof tests and spurious trips, against a Markov chain that is stepped from test to test, and closed forms."""

import itertools
import json
import math
import random
from pathlib import Path

import mpmath
import numpy as np
import pytest
from helpers import config, figures, near
from scipy.linalg import expm

NODES, WEIGHTS = np.polynomial.legendre.leggauss(24)


def chances(row, k, times):
    """At each time, the row's chance to be up. The states are working, failed unseen and in repair."""
    interval, repair = row["test_interval"] / k, row["repair_rate"]
    rates = np.array([[-row["hidden_rate"], row["hidden_rate"], 0], [0, 0, 0], [repair, 0, -repair]])
    cycle = expm(rates * interval) @ np.array([[1, 0, 0], [0, 0, 1], [0, 0, 1]])
    done = np.maximum(np.ceil(times / interval - 1e-11) - 1, 0).astype(int)
    starts = np.array([np.linalg.matrix_power(cycle, count)[0] for count in range(done.max() + 1)])[done]
    working = np.einsum("ts,ts->t", starts, expm(rates * (times - done * interval)[:, None, None])[:, :, 0])
    both = row["hazard_rate"] + repair
    return working * (1 - row["hazard_rate"] / both * -np.expm1(-both * times))


@pytest.mark.parametrize("seed", range(8))
def test_unlike_channels_on_unlike_intervals(seed):
    rng, horizon = random.Random(seed), 60
    rows = [
        {"name": name, "hidden_rate": rng.uniform(1e-3, 0.03), "hazard_rate": rng.choice([0, 0.01])}
        | {"repair_rate": rng.uniform(0.2, 1), "test_interval": rng.choice([12, 20, 25, 70])}
        for name in "abc"
    ]
    levels, m = {row["name"]: rng.choice([1, 2]) for row in rows}, rng.randint(1, 3)
    tests = [np.arange(0, horizon, row["test_interval"] / levels[row["name"]]) for row in rows]
    edges = np.unique(np.concatenate([*tests, [horizon]]))
    times = np.append((edges[:-1, None] + np.diff(edges)[:, None] * (NODES + 1) / 2).ravel(), edges[1:])
    shares = np.append((np.diff(edges)[:, None] * WEIGHTS / 2).ravel(), 0 * edges[1:]) / horizon
    up = [chances(row, levels[row["name"]], times) for row in rows]
    down, outages = 0, 0
    for state in itertools.product([0, 1], repeat=3):
        chance = math.prod(p if own else 1 - p for p, own in zip(up, state, strict=True))
        down += chance * (sum(state) < m)
        rates = [row["hazard_rate"] + row["hidden_rate"] for row in rows]
        outages += chance * (sum(state) == m) * np.dot(state, rates)
    design = {"versions": dict.fromkeys("abc", 1), "maintenance": levels, "votes": m}
    found = figures(design, versions=rows, horizon=horizon)
    assert found.pfd_avg == found.mean_unavailability == near(down @ shares, 1e-7)
    assert found.pfh == found.outage_rate == near(outages @ shares, 1e-7)
    assert found.final_unavailability == near(down[-1], 1e-7)
    assert down.max() * (1 - 1e-7) <= found.max_unavailability <= down.max() * 1.001


@pytest.mark.parametrize("tests", [1, 1000])
def test_a_thousand_tests_keep_their_digits(tests):
    rate, interval, beta = 1e-9, 730, mpmath.mpf("0.02")

    def both_down(t):
        u = -mpmath.expm1(-rate * t)
        return beta * u + (1 - beta * u) * ((u - beta * u) / (1 - beta * u)) ** 2

    row = {"name": "a", "hidden_rate": rate, "test_interval": interval, "common_cause": 0.02, "max_count": 2}
    found = figures({"versions": {"a": 2}, "votes": 1}, versions=[row], horizon=tests * interval)
    assert found.pfd_avg == near(float(mpmath.quad(both_down, [0, interval]) / interval), 1e-7)
    assert found.max_unavailability == near(float(both_down(interval)), 1e-7)


def test_the_words_of_the_standard_are_read():
    plain = {"name": "a", "hidden_rate": 2e-7, "hazard_rate": 1.8e-6, "spurious_rate": 1e-6, "common_cause": 0.05}
    rest, design = {"mttr": 8, "test_interval": 8760, "max_count": 2}, {"versions": {"a": 2}, "votes": 1}
    expected = figures(design, versions=[plain | rest], horizon=87600)
    for header, cells in {
        "λDU (FIT),λDD (FIT),λS (FIT),β": "200,1800,1000,5%",
        "lambda DU,lambda_DD,lambda_S,beta": "200 FIT,1.8e-6,1e-6 /h,0.05",
        "dangerous_rate,diagnostic_coverage,spurious_rate,common_cause": "2e-6,90%,1e-6,0.05",
    }.items():
        Path("a.csv").write_text(f"name,{header},mttr,test_interval,max_count\na,{cells},8,8760,2\n", "utf-8")
        found = figures(design, versions="a.csv", horizon=87600, time_unit="h")
        assert [found.pfd_avg, found.spurious_trip_rate] == near([expected.pfd_avg, expected.spurious_trip_rate])


def test_the_answer_speaks_of_a_band_and_claims_no_level(cli):
    text = " ".join(cli("solve", config("shutdown-loop"), "--nines", 0).stdout.split())
    assert "lies in the band of SIL 3" in text and "is SIL" not in text and "systematic capability" in text
    assert "2oo3: 3×relay, tested every 8760 h" in text
    (today,) = json.loads(cli("evaluate", config("shutdown-loop"), "--json").stdout)["designs"]
    own = {part["name"]: part for part in today["safety"]["parts"]}
    assert [own[name]["hardware_fault_tolerance"] for name in ("sensors", "logic")] == [1, 0]
    assert own["valves"]["share"] == near(today["metrics"]["valves.pfd_avg"] / today["metrics"]["pfd_avg"], 0.01)
    assert today["safety"]["band"] == 1
