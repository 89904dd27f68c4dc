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


def test_each_further_nine_costs_what_the_binomial_says():
    study = nvpopt.Study(versions=voters(0.01, cost=7, max_count=7), subject_to=["reliability >= 0.99"])
    # One version fails with 1e-2, three with 3e-4, five with 9.9e-6, and seven with 3.4e-7.
    table = nvpopt.nines(nvpopt.solve(study), steps=5)
    assert list(table.value[:5]) == [7, 21, 35, 35, 49]
    assert table.status.iloc[-1] == "infeasible"
