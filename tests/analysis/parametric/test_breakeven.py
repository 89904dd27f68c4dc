"""The values of one input at which the optimum changes."""

from helpers import example, near, voters, with_costs

import nvpopt


def priced(**keys):
    """One version fails with 0.1, 0.01 or 0.001, and costs 10, 20 or 40."""
    rows = with_costs(voters(0.1, 0.01, 0.001), 10, 20, 40)
    return nvpopt.Study(versions=rows, choose={"versions": 1}, subject_to="unreliability <= 0.05", **keys)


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
