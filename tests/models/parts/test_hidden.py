import pytest
from support.part_tables import versions

from nvpopt.models.parts.kind import Question


@pytest.mark.parametrize(
    ("repair", "expression"),
    [
        ({}, ("periodic-test", 0.002, 10, 10, "t")),
        ({"repair_rate": 0}, ("exponential", 0.002, "t")),
        ({"repair_rate": 0.5}, ("periodic-test", 0.002, 0.5, 10, 10, "t")),
    ],
)
def test_hidden_failures_in_a_fault_tree(repair, expression):
    parts = versions({"name": "a", "hidden_rate": 0.002, "test_interval": 20} | repair)
    assert parts.events(0, 2, Question.AVAILABILITY, "t") == {"hidden": expression}
