import pytest
from helpers import near

import nvpopt


@pytest.mark.parametrize("metric", ["total_cost", "build_cost", "weight"])
def test_an_unlisted_module_is_not_charged_for_a_part_that_the_system_has_anyway(metric, tuned):
    tuned(listed_options=0)
    rows = [
        {"name": "plugged", "cost": 1, "weight": 1, "depends_on": ["supply"]},
        {"name": "battery", "cost": 5, "weight": 5},
    ]
    study = nvpopt.Study(
        modules=[{"name": name, "versions": rows} for name in "ab"],
        fixed=[{"name": "supply", "cost": 10, "weight": 10}],
        structure={"all": ["supply", {"any": ["a", "b"]}]},
        resources=["weight"],
        choose={"versions": 1},
        minimize=[metric],
    )
    result = nvpopt.solve(study, solver="exact")
    assert (result.status, result.best.metrics[metric]) == ("optimal", near(10 + 1 + 1))
