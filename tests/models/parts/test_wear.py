"""Wear, overhauls and tests that miss, against every state of every copy, each followed by an ODE solver."""

import itertools
import math
from pathlib import Path

import numpy as np
import pytest
from helpers import error_of, figures, near
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from support.worn_part import HORIZON, ONE, WORN

import nvpopt

NODES, WEIGHTS = np.polynomial.legendre.leggauss(24)


def schedules(row, k):
    """The times of the partial tests, the proof tests and the overhauls, and the rate of revealed repairs."""
    partial, proof, overhaul = (row.get(f"{kind}_interval") for kind in ("partial_test", "test", "overhaul"))
    repair = row["repair_rate"]
    if proof:
        proof /= k
    elif overhaul:
        overhaul /= k
    else:
        repair *= k
    return [set(np.arange(step, HORIZON, step)) if step else set() for step in (partial, proof, overhaul)], repair


def one_copy(row, k, edges, times):
    """The chance to be up and the hazard at `times`, which has a row for each stretch between edges."""
    (partial, proof, overhaul), repair = schedules(row, k)
    finding = [partial | proof | overhaul, proof | overhaul, overhaul]
    coverages = [0, row.get("partial_test_coverage", 0), row.get("test_coverage", 1), 1]
    hidden = row["hidden_rate"] * np.diff(coverages)
    shape, scale = row["weibull_shape"], row["weibull_scale"]

    def hazard(t):
        return shape / scale * (np.maximum(t - new_at, 0) / scale) ** (shape - 1)

    def change(t, state):
        """Down with a revealed failure; then for each hidden one, failed unseen; and then in repair."""
        down, unseen, mending = state[0], state[1:4], state[4:]
        return [
            hazard(t) * (1 - down) - repair * down,
            *hidden * (1 - unseen - mending),
            *-row["repair_rate"] * mending,
        ]

    state, new_at, up, rates = np.zeros(7), 0.0, [], []
    for (start, end), within in zip(itertools.pairwise(edges), times, strict=True):
        path = solve_ivp(change, (start, end), state, "DOP853", within, rtol=1e-10, atol=1e-13).y
        up.append((1 - path[0]) * (1 - path[1:4] - path[4:]).prod(axis=0))
        rates.append(hazard(within) + row["hidden_rate"])
        state = path[:, -1].copy()
        for failure, tests in enumerate(finding):
            if end in tests:
                state[4 + failure] += state[1 + failure]
                state[1 + failure] = 0
        if end in overhaul:
            new_at = end
    return np.array(up), np.array(rates)


@st.composite
def rows(draw, name):
    row = {"name": name, "max_count": 2, "hidden_rate": 0, "common_cause": draw(st.sampled_from([0, 0.2]))}
    row |= {"weibull_shape": draw(st.sampled_from([1, 1.2, 2.5, 6])), "weibull_scale": draw(st.floats(30, 300))}
    row |= {"repair_rate": draw(st.sampled_from([0.05, 0.7]))}
    row |= draw(st.sampled_from([{}, {"overhaul_interval": 25}, {"overhaul_interval": 40}]))
    row |= draw(st.sampled_from([{}, {"test_interval": 20}, {"test_interval": 36, "test_coverage": 0.7}]))
    if "test_interval" in row or "overhaul_interval" in row:
        row["hidden_rate"] = draw(st.floats(1e-3, 0.02))
        row |= draw(st.sampled_from([{}, {"partial_test_interval": 14, "partial_test_coverage": 0.4}]))
    return row


@settings(max_examples=8, deadline=None, derandomize=True)
@given(rows("a"), rows("b"), st.sampled_from([1, 2]), st.integers(1, 3))
def test_two_copies_and_a_third_part_against_every_state(a, b, k, m):
    edges = sorted({0, HORIZON}.union(*schedules(a, k)[0], *schedules(b, 1)[0]))
    # The nodes crowd where a part may be new, since its rate is not smooth there.
    shares = (NODES + 1) / 2
    widths = np.diff(edges)[:, None]
    times = np.column_stack([np.array(edges[:-1])[:, None] + widths * shares**3, edges[1:]])
    weights = widths * np.append(1.5 * shares**2 * WEIGHTS, 0) / HORIZON
    (up_a, rate_a), (up_b, rate_b) = one_copy(a, k, edges, times), one_copy(b, 1, edges, times)

    beta = a["common_cause"]
    spared = 1 - beta * (1 - up_a)
    down, outages = 0, 0
    for no_shock, first, second, third in itertools.product([0, 1], repeat=4):
        chances = zip([spared, up_a / spared, up_a / spared, up_b], [no_shock, first, second, third], strict=True)
        chance = math.prod(p if holds else 1 - p for p, holds in chances)
        copies = no_shock * (first + second)
        down += chance * (copies + third < m)
        outages += chance * (copies + third == m) * (copies * (1 - beta) * rate_a + third * rate_b)
        outages += chance * (third < m <= copies + third) * beta * rate_a

    found = figures(
        {"versions": {"a": 2, "b": 1}, "maintenance": {"a": k}, "votes": m}, versions=[a, b], horizon=HORIZON
    )
    assert found.mean_unavailability == near((down * weights).sum(), 1e-6)
    assert found.outage_rate == near((outages * weights).sum(), 1e-6)
    assert found.final_unavailability == near(down[-1, -1], 1e-6)
    assert down.max() * (1 - 1e-6) <= found.max_unavailability <= down.max() * 1.01


@settings(max_examples=6, deadline=None, derandomize=True)
@given(rows("a"), rows("b"), st.sampled_from([1, 2]), st.booleans())
def test_two_parts_of_one_group_against_every_state(a, b, k, in_series):
    """Their curves cross again and again. So many times are taken that the kinks do not show in six digits."""
    edges = sorted({0, HORIZON}.union(*schedules(a, k)[0], *schedules(b, 1)[0]))
    shares = (np.arange(4000) + 0.5) / 4000
    widths = np.diff(edges)[:, None]
    times = np.column_stack([np.array(edges[:-1])[:, None] + widths * shares**2, edges[1:]])
    weights = widths * np.append(2 * shares / len(shares), 0) / HORIZON
    (up_a, rate_a), (up_b, rate_b) = one_copy(a, k, edges, times), one_copy(b, 1, edges, times)

    beta_a, beta_b = 0.3, 0.5
    struck_a, struck_b = beta_a * (1 - up_a), beta_b * (1 - up_b)
    both_up = (1 - np.maximum(struck_a, struck_b)) * up_a / (1 - struck_a) * up_b / (1 - struck_b)
    only_a, only_b = up_a - both_up, up_b - both_up
    takes_both = np.minimum(beta_a * rate_a, beta_b * rate_b)
    a, b = (row | {"common_cause": beta, "common_cause_group": "g"} for row, beta in ((a, beta_a), (b, beta_b)))
    of_a = {"versions": {"a": 1}, "maintenance": {"a": k}}
    if in_series:
        down, outages = 1 - both_up, both_up * (rate_a + rate_b - takes_both)
        modules = [{"name": "x", "versions": [a]}, {"name": "y", "versions": [b]}]
        found = figures({"modules": {"x": of_a, "y": {"versions": {"b": 1}}}}, modules=modules, horizon=HORIZON)
    else:
        down, outages = 1 - both_up - only_a - only_b, both_up * takes_both + only_a * rate_a + only_b * rate_b
        found = figures(of_a | {"versions": {"a": 1, "b": 1}, "votes": 1}, versions=[a, b], horizon=HORIZON)

    assert found.mean_unavailability == near((down * weights).sum(), 1e-6)
    assert found.outage_rate == near((outages * weights).sum(), 1e-6)
    assert down.max() * (1 - 1e-6) <= found.max_unavailability <= down.max() * 1.001


@pytest.mark.parametrize("shape", [1.01, 1.2, 1.5, 8])
@pytest.mark.parametrize("overhauls", [0, 40])
def test_rare_failures_come_as_often_as_the_weibull_law_says(shape, overhauls):
    row = {"name": "a", "weibull_shape": shape, "weibull_scale": 1e12, "mttr": 1e3}
    cycle = 100 / (overhauls or 1)
    found = figures(ONE, versions=[row | {"overhaul_interval": (overhauls and cycle) or None}], horizon=100)
    assert found.outage_rate == near((cycle / 1e12) ** shape / cycle, 1e-7)


def test_an_mtbf_is_the_mean_life_and_a_mission_has_no_overhaul():
    row = {"name": "a", "weibull_shape": 2, "mtbf": 100, "overhaul_interval": 5}
    found = figures(ONE, versions=[row], mission_time=50)
    assert found.mission_survival_probability == near(math.exp(-math.pi / 16))


TESTED = {"hidden_rate": 1e-6, "test_interval": 10}


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (TESTED | {"test_coverage": 0.5, "partial_test_coverage": 0.6, "partial_test_interval": 2}, "above its"),
        (TESTED | {"partial_test_coverage": 0.6}, "no partial_test_interval"),
        (TESTED | {"partial_test_interval": 2}, "no partial_test_coverage"),
        (TESTED | {"partial_test_interval": 1e-3, "partial_test_coverage": 0.6}, "the limit is 10,000"),
        ({"test_coverage": 0.9, "mtbf": 5}, "no hidden_rate"),
        ({"overhaul_cost": 5}, "no overhaul_interval"),
        (WORN | {"overhaul_interval": 1e-3}, "overhauled up to 100,000 times"),
        (WORN | {"weibull_shape": 0.8}, "a shape lies from 1 to 50"),
        (WORN | {"hazard_rate": 0.1}, "a constant rate"),
        (WORN | {"faults": 3}, "also has faults"),
        ({"weibull_shape": 2}, "a weibull_scale or an mtbf"),
        ({"weibull_scale": 2}, "no weibull_shape"),
    ],
)
def test_what_cannot_be_is_refused_with_its_line(cells, message):
    Path("a.csv").write_text(f"name,{','.join(cells)}\na,{','.join(map(str, cells.values()))}\n")
    error = error_of(nvpopt.Study, versions="a.csv", horizon=100)
    assert "a.csv:2" in error and message in error


def test_wear_is_refused_in_a_mission_whose_runs_can_fail():
    row = {"name": "a", "failure_probability": 1e-6} | WORN
    study = nvpopt.Study(versions=[row], mission_time=10, run_period=1, minimize="mission_loss_probability")
    assert "needs constant rates" in error_of(nvpopt.solve, study)


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        (
            "λDU,T1,PTC,PST interval (h),PST coverage,T2,λSU (FIT),λSD (FIT),MTTR",
            "1e-6,10,90%,2,60%,50,100,300,8",
            {"test_coverage": 0.9, "partial_test_interval": 2, "partial_test_coverage": 0.6}
            | {"overhaul_interval": 50, "spurious_rate": 4e-7},
        ),
        ("λDU,T1,PST,PST interval", "1e-6,10,60%,2", {"partial_test_interval": 2, "partial_test_coverage": 0.6}),
        ("λDU,T1,PST (%),PST (h)", "1e-6,10,60,2", {"partial_test_interval": 2, "partial_test_coverage": 0.6}),
        ("β,η (h)", "2.5,900", {"weibull_shape": 2.5, "weibull_scale": 900, "common_cause": 0}),
        ("Weibull β,η,β", "2.5,900,0.05", {"weibull_shape": 2.5, "weibull_scale": 900, "common_cause": 0.05}),
        ("MTBF,β,η", "900,0.05,0.8", {"weibull_shape": 0, "weibull_scale": 0, "common_cause": 0.05}),
    ],
)
def test_the_words_of_a_datasheet_are_read(header, cells, expected):
    Path("a.csv").write_text(f"name,{header}\na,{cells}\n", "utf-8")
    (row,) = nvpopt.Problem(nvpopt.Study(versions="a.csv", time_unit="h"))._core.system.modules[0].versions.rows
    assert {key: float(getattr(row, key) or 0) for key in expected} == near(expected)


def test_a_backup_that_wears_out_for_good_counts_while_it_lasts():
    """It is down for certain from about 87 on, but up for nearly half of the horizon, which is enough."""
    tested = {"name": "a", "hidden_rate": 1e-4, "test_interval": 10}
    wears_out = {"name": "b", "weibull_shape": 12, "weibull_scale": 50, "repair_rate": 0, "cost": 1}
    lasts = {"name": "c", "mtbf": 1e4, "mttr": 1, "cost": 10}
    modules = [{"name": "main", "versions": [tested]}, {"name": "backup", "versions": [wears_out, lasts]}]
    keys = {"structure": {"any": ["main", "backup"]}, "horizon": 100, "choose": {"versions": 1}}
    result = nvpopt.solve(nvpopt.Study(modules=modules, subject_to=["pfd_avg <= 3e-4"], **keys), solver="exact")
    assert (result.status, result.best.metrics["total_cost"]) == ("optimal", 1)


def test_a_resource_keeps_a_name_that_is_now_a_column():
    Path("a.csv").write_text("name,failure_probability,test_coverage\na,0.1,85\n")
    assert figures(ONE, versions="a.csv", resources=["test_coverage"]).test_coverage == 85
