"""What an answer says of a search that was not finished."""

import pytest
from helpers import near, voters
from scoring import design_of, scored

from nvpopt.analysis.solution import _relative_gap


@pytest.mark.parametrize(
    ("objective", "best", "bound", "gap"),
    [
        ("total_cost", 200, 150, 0.25),
        ("total_cost", 0, 0, None),
        ("unreliability", 0.2 / 0.8, 0.1 / 0.9, 0.5),
        ("unreliability", 0.9 / 0.1, 0.7 / 0.3, 2.0),
    ],
)
def test_the_gap_is_relative_and_of_a_probability_is_on_its_small_side(objective, best, bound, gap):
    problem = scored(versions=voters(0.1), minimize=objective, designs={"x": design_of("a")}).problem
    assert _relative_gap(problem.objectives[0], best, bound) == (gap and near(gap))
