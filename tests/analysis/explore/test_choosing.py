"""`pick` and `knee`, against the same rules worked out in plain Python."""

from math import log

import pytest
from helpers import error_of, voters, with_costs
from hypothesis import given, settings
from hypothesis import strategies as st

import nvpopt

COSTS, RISKS = (10, 20, 30, 60, 100), (1e-1, 1e-3, 1e-7, 1e-8, 1e-9)


def singles(costs=COSTS, risks=RISKS, **keys):
    keys = keys or {"minimize": ["total_cost", "unreliability"]}
    rows = with_costs(voters(*risks), *costs)
    return nvpopt.solve(nvpopt.Study(versions=rows, choose={"versions": 1}, **keys))


def scaled(values):
    return [(value - min(values)) / (max(values) - min(values)) for value in values]


@settings(max_examples=15)
@given(
    costs=st.lists(st.integers(10, 900), min_size=5, max_size=5, unique=True).map(sorted),
    powers=st.lists(st.integers(1, 30), min_size=5, max_size=5, unique=True).map(sorted),
    weight=st.floats(0.01, 100),
    affordable=st.integers(1, 5),
    as_reliability=st.booleans(),
)
def test_pick_has_the_least_weighted_sum_on_the_scales_of_the_whole_front(
    costs, powers, weight, affordable, as_reliability
):
    risks = [10.0**-power for power in powers]
    goal = "reliability" if as_reliability else "unreliability"
    front = singles(costs, risks, minimize="total_cost", maximize=goal) if as_reliability else singles(costs, risks)
    sums = [cost + weight * risk for cost, risk in zip(scaled(costs), scaled([*map(log, risks)]), strict=True)]

    picked = front.pick(f"total_cost <= {costs[affordable - 1]}", weights={"total_cost": 1, goal: weight})
    row = costs.index(picked.metrics["total_cost"])
    assert row < affordable
    assert sums[row] <= min(sums[:affordable]) + 1e-12


def test_without_weights_the_first_objective_decides():
    front = singles()
    assert front.pick().metrics["total_cost"] == 10
    assert front.pick("unreliability <= 1e-3").metrics["total_cost"] == 20
    assert front.pick("reliability >= 99.99%", "total_cost <= 60").metrics["total_cost"] == 30


def test_a_limit_keeps_the_digits_that_a_float_near_1_lacks():
    front = singles((1, 2, 3), (1e-18, 1e-20, 1e-22))
    assert front.pick("reliability >= 0.99999999999999999999").metrics["total_cost"] == 2


def test_only_a_bent_front_of_two_objectives_has_a_knee():
    assert singles().knee.metrics["total_cost"] == 30  # 2/9 + 2/8 is the least of the scaled sums
    assert singles((10, 20, 30), (1e-2, 1e-3, 1e-4)).knee is None
    assert singles(minimize=["total_cost", "unreliability", "version_count"]).knee is None
    assert singles(minimize="total_cost").knee is None


@pytest.mark.parametrize(
    ("limits", "weights", "words"),
    [
        (["total_cost <= 5"], None, "The nearest has 10.0"),
        (["total_cost <= 20", "unreliability <= 1e-8"], None, "together with total_cost <= 20"),
        (["total_cots <= 5"], None, "Did you mean 'total_cost'"),
        (["total_cost < 5"], None, "Only <= and >="),
        (["total_cost <= cheap"], None, "a limit for total_cost"),
        (["reliability >= 99"], None, "from 0 to 1"),
        ([{"total_cost": 1}], None, "METRIC <= NUMBER"),
        ([], {"total_cots": 1}, "Did you mean 'total_cost'"),
        ([], {"total_cost": -1}, "0 or more"),
        ([], {"total_cost": 0}, "no weight is above 0"),
        ([], [1, 2], "Name the objectives"),
    ],
)
def test_bad_limits_and_weights_are_refused_with_a_remedy(limits, weights, words):
    assert words in error_of(singles().pick, *limits, weights=weights)


def test_an_infeasible_study_has_nothing_to_pick():
    result = singles(minimize=["total_cost", "unreliability"], subject_to=["total_cost <= 1"])
    assert result.knee is None
    assert "no design to pick from" in error_of(result.pick)
