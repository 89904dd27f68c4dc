import pytest
from helpers import error_of, example, near, voters, with_costs

import nvpopt


def priced(**keys):
    """One version fails with 0.1, 0.01 or 0.001, and costs 10, 20 or 40."""
    rows = with_costs(voters(0.1, 0.01, 0.001), 10, 20, 40)
    return nvpopt.Study(versions=rows, choose={"versions": 1}, subject_to="unreliability <= 0.05", **keys)


def test_a_sweep_marks_where_the_design_changes_and_gives_a_reason_where_there_is_none():
    table = nvpopt.sweep(priced(), {"subject_to.unreliability": [0.5, 0.2, 0.05, 1e-4, 7]})
    assert list(table.status) == ["optimal"] * 3 + ["infeasible", "invalid"]
    assert list(table.total_cost[:3]) == [10, 10, 20]
    assert list(table.changed[:4]) == [False, False, True, True]
    assert "is a probability" in table.reason[4]


def test_a_grid_is_the_same_on_two_workers():
    vary = {"versions.b.cost": [15, 50], "subject_to.unreliability": "1e-3..1e-1:3:log"}
    one, two = (nvpopt.sweep(priced(), vary, jobs=jobs) for jobs in (1, 2))
    assert list(one.total_cost) == [40, 15, 10, 40, 40, 10]
    assert one.equals(two)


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


def test_the_break_even_of_xie_xiong_and_ng():
    study = example("xie-2014", {"subject_to.min_availability": 0.97})
    table = nvpopt.breakeven(study, "versions.*.cost", (100, 1000))
    assert list(table.value) == near([645.32], 1e-5)
    assert "2-of-3" in table.below[0]


def test_every_change_is_found_even_between_two_grid_points():
    table = nvpopt.breakeven(priced(), "subject_to.unreliability", (1e-5, 0.9), points=2)
    assert list(table.value) == near([0.001, 0.01, 0.1])
    assert list(table.below.isna()) == [True, False, False]


def test_a_range_with_no_change_gives_an_empty_table():
    table = nvpopt.breakeven(priced(), "versions.b.cost", "1..39")
    assert (len(table), list(table.columns)) == (0, ["value", "below", "above"])
