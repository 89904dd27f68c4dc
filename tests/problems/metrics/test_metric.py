"""A metric's declaration."""

import pytest
from helpers import error_of

from nvpopt import Chance, Metric
from nvpopt.problems.metrics.metric import shown_side


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"name": "m1.power"}, "not a valid name"),
        ({"better": "less"}, "'lower' or 'higher'"),
        ({"across": "summ"}, "Did you mean 'sum'"),
        ({"across": "product"}, "unit='probability'"),
        ({"unit": "probability", "across": "sum"}, "do not add"),
        ({"needs": "horizon"}, "tuple of paths"),
    ],
)
def test_a_declaration_that_makes_no_sense_is_refused(fields, words):
    assert words in error_of(Metric, **{"name": "power", "meaning": "what it draws"} | fields)


@pytest.mark.parametrize(("better", "shown"), [("higher", [0.9, 0.1]), ("lower", [0.1, 0.9])])
def test_a_probability_and_its_complement_show_opposite_sides(better, shown):
    metric = Metric("p", "some event", "probability", better, complement="q")
    assert [shown_side(metric, name, Chance(0.9, 0.1)) for name in metric.names] == shown
