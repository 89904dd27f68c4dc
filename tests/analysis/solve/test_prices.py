"""What each further nine costs."""

import pytest
from helpers import voters, with_costs

import nvpopt

ROWS = with_costs(voters(0.05, 0.005, 0.0005), 1, 10, 100)


@pytest.mark.parametrize(
    "question",
    [{"minimize": "total_cost", "subject_to": "unreliability <= 0.1"}, {"minimize": ["total_cost", "unreliability"]}],
    ids=["one objective", "front"],
)
def test_each_nine_takes_the_next_version_until_there_is_none(question):
    steps = nvpopt.nines(nvpopt.solve(nvpopt.Study(versions=ROWS, choose={"versions": 1}, **question)), 3)
    assert list(steps.limit) == [0.1, 0.01, 0.001, 0.0001]
    assert list(steps.status) == ["optimal"] * 3 + ["infeasible"]
    assert list(steps.change[:3]) == [0, 9, 99]
