"""An error names the argument, the entry at fault and the rule."""

import re

import numpy as np
import pytest

from nvpopt.evaluators import Chance
from nvpopt.evaluators.public import checks


@pytest.mark.parametrize(
    ("check", "given", "message"),
    [
        (checks.probabilities, [[0.5, 1.5]], "x[0, 1] is 1.5; a probability lies from 0 to 1."),
        (checks.probabilities, np.nan, "x is nan; a probability"),
        (checks.non_negative, [0, -2], "x[1] is -2; it cannot be negative."),
        (checks.positive, np.inf, "x is inf; it must be finite."),
        (checks.whole_number, 2.5, "x is 2.5; it must be a whole number."),
        (checks.whole_number, [1, 2], "x has the shape (2,); it must be one number."),
        (checks.floats, [[1], [1, 2]], "x must be a number, or an array of numbers with rows of equal length."),
        (checks.chance, Chance(0.9, 0.2), "the sum of good and bad in x is 1.1; it must be 1."),
    ],
)
def test_what_a_formula_could_not_trust_is_refused(check, given, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        check("x", given)


def test_a_list_of_chances_is_not_read_as_pairs_of_reliabilities():
    chance = checks.chance("x", [Chance.of_failure(1e-20), 0.75])
    assert [chance.good.tolist(), chance.bad.tolist()] == [[1.0, 0.75], [1e-20, 0.25]]
