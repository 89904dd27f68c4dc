"""The optimum over a grid of inputs."""

from helpers import error_of, example, voters, with_costs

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


def test_a_sweep_in_which_no_point_can_be_solved_is_an_error():
    study = example("xie-2014")
    assert "not installed" in error_of(nvpopt.sweep, study, {"horizon": [1, 2]}, milp_solver="gurobi_direct")
    assert "must be above 0" in error_of(nvpopt.sweep, study, {"horizon": [-1, -2]})
    assert "1 of the 2 points are invalid" in nvpopt.sweep(study, {"horizon": [-1, 9]}).attrs["warnings"][-1]
