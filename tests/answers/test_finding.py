"""What it takes to read and draw an answer."""

import numpy as np
from helpers import voters
from scoring import design_of, scored

from nvpopt.answers.finding import cofailure_matrix, legend_of


def test_the_legend_pairs_the_two_sides_of_a_probability():
    scores = scored(versions=voters(0.1), designs={"x": design_of("a")})
    metrics = legend_of(scores.problem, scores.naming)["metrics"]
    sides = [(metrics[name]["complement"], metrics[name]["lower_is_better"]) for name in ("reliability", "total_cost")]
    assert sides == [("unreliability", False), (None, True)]


def test_the_versions_in_use_come_first_in_the_matrix_and_then_those_that_fail_most():
    together = np.array([[1, 0, 1], [0, 5, 2], [1, 2, 9]])
    matrix = cofailure_matrix(["a", "b", "c"], together, first=["a"])
    assert matrix["versions"] == ["a", "c", "b"]
    assert matrix["counts"].tolist() == [[1, 1, 0], [1, 9, 2], [0, 2, 5]]
