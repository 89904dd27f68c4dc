"""What a metric's function returns is checked, and a probability gets its other side."""

import numpy as np
import pytest
from helpers import error_of, near

from nvpopt import Chance, Metric
from nvpopt.problems.metrics.calling import results_of
from nvpopt.problems.metrics.definition import PLUG_IN, RULES, Definition

MISS = Metric("miss", "a request is missed", "probability", complement="hit")
TWO_DESIGNS = [None, None]


def value_of(function, model=PLUG_IN):
    definition = Definition(MISS, function, model)
    return results_of(definition, [definition], TWO_DESIGNS)[definition]


@pytest.mark.parametrize(
    "returned", [[0.25, 0.0], {"miss": [0.25, 0.0]}, {"hit": [0.75, 1 + 1e-12]}, Chance([0.75, 1.0], [0.25, 0.0])]
)
def test_a_probability_may_come_under_either_name_or_with_both_sides(returned):
    good, bad = value_of(lambda _: returned)
    assert (good, bad) == (near([0.75, 1.0]), near([0.25, 0.0]))


@pytest.mark.parametrize(
    ("returned", "words"),
    [
        ([0.1], "the shape (1,) for 2 designs"),
        ([0.1, np.nan], "NaN"),
        ([0.1, 1.001], "outside 0 to 1"),
        (["low", "high"], "other than numbers"),
        ({"other": [0.1, 0.2]}, "no 'miss'"),
    ],
)
def test_a_wrong_result_is_refused_at_the_plug_ins_file(returned, words):
    text = error_of(value_of, lambda _: returned)
    assert text.startswith(f"{__file__}:")
    assert words in text


def test_an_exception_is_bad_input_only_in_a_plug_in():
    assert "ZeroDivisionError" in error_of(value_of, lambda _: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        value_of(lambda _: 1 / 0, model=RULES)
