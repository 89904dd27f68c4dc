"""A mission that may begin without some copies, against its closed form."""

from helpers import figures, near


def test_each_run_is_voted_on_by_the_copies_that_are_there():
    there, right, runs = 0.9, 0.95, 5
    row = {"name": "a", "availability": there, "reliability": right}
    found = figures({"versions": {"a": 3}}, versions=[row], mission_time=10, run_period=2)
    with_three = there**3 * (3 * right**2 - 2 * right**3) ** runs
    with_two = 3 * there**2 * (1 - there) * (right**2) ** runs
    assert found.mission_loss_probability == near(1 - with_three - with_two, 1e-6)
