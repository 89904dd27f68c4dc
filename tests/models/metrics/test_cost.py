from helpers import example, near
from support.whole_system import figures_of_it

import nvpopt
from nvpopt.evaluators import lifecycle_cost


def test_the_cost_is_the_sum_of_its_four_parts():
    found = nvpopt.evaluate(example("xie-2014"), {"versions": {"A": 2, "C": 1}, "maintenance": {"A": 3}}).iloc[0]
    assert [found.build_cost, found.maintenance_cost, found.operation_cost] == near([300, (2 * 3 + 1) * 10 * 120, 120])
    expected = 300 + 8400 + 120 + 500 * 120 * found.mean_unavailability
    assert [found.total_cost, lifecycle_cost(300, 70, found.downtime, 120, 1, 500)] == near([expected] * 2)


def test_a_fixed_part_is_paid_for_once_and_only_if_it_is_used():
    rows = [{"name": name, "cost": 1, "depends_on": needs} for name, needs in (("a", "x; y"), ("b", "x"), ("c", "z"))]
    fixed = [{"name": name, "cost": cost} for name, cost in (("x", 10), ("y", 100), ("z", 1000), ("in series", 0.5))]
    assert (
        figures_of_it(versions=rows, fixed=fixed, designs={"it": {"versions": {"a": 1, "b": 1}}})["total_cost"] == 112.5
    )
