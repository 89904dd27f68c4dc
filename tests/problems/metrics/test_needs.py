"""What a study lacks is said once, with its remedy."""

import pytest
from helpers import inner_problem

from nvpopt.problems.metrics.needs import lacking


def lacks(need, *rows, **keys):
    versions = [{"name": f"v{number}", **row} for number, row in enumerate(rows)]
    return [lack.text for lack in lacking(need, inner_problem(versions=versions, **keys).subsystems[0])]


def test_a_column_is_missed_as_a_whole_or_by_its_first_empty_cells():
    assert lacks("versions.complexity", {"complexity": 1}) == []
    (whole,) = lacks("versions.complexity", {}, {})
    assert whole.startswith("the column 'complexity' in the versions table. Add it")
    cells = lacks("versions.complexity", {"complexity": 1}, *[{}] * 9)
    assert cells == [f"complexity of v{number}, which is empty. Fill it in." for number in range(1, 6)]


@pytest.mark.parametrize(
    ("need", "remedy"), [("horizon", "'horizon'. Add it"), ("mission_time", "'mission_time' or 'horizon'")]
)
def test_the_horizon_serves_as_the_time_of_a_mission_too(need, remedy):
    (text,) = lacks(need, {})
    assert text.startswith(remedy)
    assert lacks(need, {}, horizon=10) == []
