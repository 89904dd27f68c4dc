"""The values that `--vary` names."""

import pytest
from helpers import error_of, near, voters, with_costs

import nvpopt


def priced(**keys):
    """One version fails with 0.1, 0.01 or 0.001, and costs 10, 20 or 40."""
    rows = with_costs(voters(0.1, 0.01, 0.001), 10, 20, 40)
    return nvpopt.Study(versions=rows, choose={"versions": 1}, subject_to="unreliability <= 0.05", **keys)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1,2.5", [1, 2.5]),
        ("2..4", [2, 3, 4]),
        ("1..2:3", [1, 1.5, 2]),
        ("1..100:3:log", [1, 10, 100]),
        ("30 min,1 d", None),
    ],
)
def test_the_forms_of_vary(text, values):
    table = nvpopt.sweep(priced(time_unit="h", costs={"operation": 1}, horizon=1), {"horizon": text})
    assert list(table.operation_cost) == near(values or [0.5, 24])


def test_a_path_that_names_nothing_is_an_error_of_the_command():
    assert "Did you mean 'cost'?" in error_of(nvpopt.sweep, priced(), {"versions.a.cots": [1]})
