"""A mission in which the rates of a group cross, against the chance that no shock reaches any row of a set."""

import itertools
import math

import pytest
from helpers import error_of, figures, near
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scram import by_scram

import nvpopt

MISSION = 100
BETA = 0.6


def wearing(name, shape, scale, **cells):
    row = {"name": name, "weibull_shape": shape, "weibull_scale": scale}
    return row | {"common_cause": BETA, "common_cause_group": "g"} | cells


ROWS = [wearing("a", 1, 300), wearing("b", 2.5, 150), wearing("c", 6, 115)]
PAIR = {"versions": {"a": 1, "c": 1}, "votes": 1}


def all_last(rows):
    """A shock that reaches the highest of their rates takes one of them."""

    def rates(t):
        laws = [(row["weibull_shape"], row["weibull_scale"]) for row in rows]
        return [shape / scale * (t / scale) ** (shape - 1) for shape, scale in laws]

    def hazard(t):
        return (1 - BETA) * sum(rates(t)) + BETA * max(rates(t))

    return math.exp(-quad(hazard, 0, MISSION, epsabs=0, epsrel=1e-10, limit=500)[0])


def too_few_last(rows, m):
    """By inclusion and exclusion."""
    enough = 0.0
    for size in range(m, len(rows) + 1):
        of_size = sum(map(all_last, itertools.combinations(rows, size)))
        enough += (-1) ** (size - m) * math.comb(size - 1, m - 1) * of_size
    return 1 - enough


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.sampled_from([1, 1.3, 2, 4, 9]), st.integers(90, 200)), min_size=3, max_size=4), st.data())
def test_a_vote_of_rows_that_wear_unlike_each_other(laws, data):
    rows = [wearing(f"v{number}", *law) for number, law in enumerate(laws)]
    m = data.draw(st.integers(1, len(rows)))
    found = figures({"versions": {row["name"]: 1 for row in rows}, "votes": m}, versions=rows, mission_time=MISSION)
    assert found.mission_loss_probability == near(too_few_last(rows, m), 1e-6)


@pytest.mark.parametrize("m", [1, 3])
def test_modules_that_wear_unlike_each_other_and_the_proof_that_they_will_do(m):
    """The limit is just above the figure, so a bound that takes the rates not to cross would find no design."""
    modules = [{"name": row["name"], "versions": [row]} for row in ROWS]
    keys = {"structure": {"at_least": m, "of": ["a", "b", "c"]}, "mission_time": MISSION}
    expected = too_few_last(ROWS, m)
    limit = f"mission_loss_probability <= {expected * 1.001}"
    result = nvpopt.solve(nvpopt.Study(modules=modules, subject_to=[limit], **keys), solver="exact")
    assert result.best.metrics["mission_loss_probability"] == near(expected, 1e-6)


def test_a_simulation_agrees():
    found = nvpopt.simulate(nvpopt.Study(versions=ROWS, mission_time=MISSION), PAIR, samples=20_000, jobs=1)
    assert set(found.verdict) == {"agrees"}


def test_a_fault_tree_is_written_until_the_rates_cross():
    """Those of a and c are equal at 66."""
    early = nvpopt.Study(versions=ROWS, mission_time=60)
    ours = nvpopt.evaluate(early, PAIR).iloc[0]
    assert by_scram(nvpopt.export(early, PAIR)) == near(ours.mission_loss_probability, 1e-5)
    assert "cross within the mission" in error_of(nvpopt.export, early.replace({"mission_time": MISSION}), PAIR)


def test_the_figure_as_one_group_counts_the_crossing():
    rows = [ROWS[0], ROWS[2]]
    study = nvpopt.Study(versions=[row | {"common_cause_group": None} for row in rows], mission_time=MISSION)
    result = nvpopt.solve(study.replace({"minimize": "mission_loss_probability", "choose": {"votes": 1}}))
    assert f"would be {too_few_last(rows, 1):.3g}," in " ".join(result.to_dict()["caveats"])
