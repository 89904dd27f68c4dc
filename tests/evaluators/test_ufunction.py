import math

import numpy as np
import pytest
from helpers import near, one_of_each, voters

import nvpopt
from nvpopt.evaluators import UFunction


def test_any_operator_composes_u_functions():
    die = UFunction(np.arange(1.0, 7), np.full(6, 1 / 6))
    assert list(die.compose(die, np.maximum).probabilities) == near([(2 * k - 1) / 36 for k in range(1, 7)])


def test_a_distribution_with_too_many_terms_is_refused_with_a_remedy():
    pool = [{"name": f"u{i}", "speed": math.log(i + 2.345), "availability": 0.9} for i in range(40)]
    problem = nvpopt.Problem(nvpopt.Study(versions=voters(0.1, complexity=5), hardware=pool, deadline=1))
    with pytest.raises(nvpopt.OutOfReach, match="Round the speeds"):
        problem.evaluate(problem.encode({"versions": {"a": 1}, "hardware": one_of_each(pool)}), ["expected_time"])
