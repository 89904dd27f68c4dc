"""Numbers as a reader should see them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nvpopt.report.formatting.numbers import Legend, count, number, percent

LEGEND = Legend({"metrics": {}, "time_unit": None})


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (None, "–"),
        (0.0, "0"),
        (0.25, "0.25"),
        (1.5e-7, "1.5e-7"),
        (0.99999876549, "0.999998765"),
        (12345.678, "12,346"),
        (2.5e9, "2.5e9"),
        (2_500_000_000, "2,500,000,000"),
    ],
)
def test_a_number_is_as_short_as_its_digits_allow(value, text):
    assert number(value) == text


@given(st.floats(1e-300, 0.5))
def test_a_chance_just_below_one_never_shows_as_one(gap):
    text = number(1 - gap, complement=gap)
    shown_gap = float(text.removeprefix("1 − ")) if "−" in text else 1 - float(text)
    assert shown_gap == pytest.approx(gap, rel=1e-3, abs=0)


@pytest.mark.parametrize(
    ("share", "text"),
    [(0, "+0.0%"), (2e-5, "+0.002%"), (-0.1234, "-12.3%"), (0.99999, "+99.9…%"), (1, "+100.0%"), (-25, "-2,500%")],
)
def test_a_share_is_never_rounded_to_nothing_or_to_all(share, text):
    assert percent(share, "+") == text


def test_a_count_beyond_any_float_is_still_shown():
    assert count(3 * 10**400) == "3.00e400"


def test_a_missing_time_to_failure_is_infinite_only_if_runs_are_defined():
    assert LEGEND.figure("m.mttf", {"m.mttf": None, "m.mean_run_time": 2.0}) == "∞"
    assert LEGEND.figure("m.mttf", {"m.mttf": None, "m.mean_run_time": None}) == "undefined"


def test_only_an_observed_share_of_nothing_is_shown_with_its_bound():
    assert LEGEND.figure("observed_wrong", {"observed_wrong": 0, "observed_wrong_upper": 0.03}) == "0 seen (≤ 0.03)"
    assert LEGEND.figure("weight", {"weight": 0, "weight_upper": 3}) == "0"


def test_unequal_values_get_the_digits_that_tell_them_apart():
    assert LEGEND.apart("x", [{"x": 1.2345671}, {"x": 1.2345672}]) == ["1.2345671", "1.2345672"]
