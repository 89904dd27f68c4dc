"""Scores keep the digits of the small side, and so do the limits on them."""

import numpy as np
import pytest
from helpers import inner_problem, near, voters

from nvpopt import Chance


def constraint(text):
    return inner_problem(versions=voters(0.1), subject_to=text).constraints[0]


def score_of(criterion, unreliability):
    return criterion.score(Chance.of_failure([unreliability]))[0]


@pytest.mark.parametrize("text", ["reliability >= 0.999999999999999999", "unreliability <= 1e-18"])
def test_a_limit_of_eighteen_nines_is_met_on_it_and_missed_just_past_it(text):
    criterion = constraint(text)
    assert score_of(criterion, 1e-18) <= criterion.limit < score_of(criterion, 1.00001e-18)
    assert criterion.margin(score_of(criterion, 0.25e-18)) == near(0.75)
    assert criterion.margin(score_of(criterion, 3e-18)) == near(-2)


def test_a_probability_may_be_pushed_against_its_nature():
    criterion = constraint("reliability <= 0.9")
    assert not criterion.natural
    assert score_of(criterion, 0.2) < criterion.limit < score_of(criterion, 0.05)
    assert criterion.margin(score_of(criterion, 0.2)) == near(1)


@pytest.mark.parametrize(("text", "value"), [("reliability >= 0.5", 0.8), ("unreliability <= 0.5", 0.2)])
def test_value_undoes_score(text, value):
    criterion = constraint(text)
    assert criterion.value(score_of(criterion, 0.2)) == near(value)


def test_a_sum_that_rounds_past_its_limit_meets_it_with_no_margin():
    criterion = constraint("total_cost <= 0.3")
    assert 0.3 < 0.1 + 0.2 <= criterion.limit
    assert criterion.margin(0.1 + 0.2) == 0


def test_a_limit_of_0_has_no_margin_and_one_of_1_holds_always():
    assert constraint("unreliability <= 0").margin(0.0) is None
    assert constraint("unreliability <= 1").limit == np.inf


def test_the_shortfall_is_the_logarithm_of_the_ratio_to_the_limit():
    shortfalls = constraint("total_cost <= 10").shortfall(np.array([5, 10, 20, np.inf, np.nan]))
    assert shortfalls[:3] == near([0, 0, np.log(2)], rel=1e-6)
    assert (shortfalls[3:] > np.log(1e308)).all()


@pytest.mark.parametrize("text", ["total_cost <= 1", "total_cost >= 1"])
def test_the_least_score_lies_just_below_the_score_whatever_its_sign(text):
    criterion, values = constraint(text), np.array([-3.0, 7.0])
    assert (criterion.least_score(values) < criterion.score(values)).all()
    assert criterion.least_score(values) == near(criterion.score(values), rel=1e-6)
