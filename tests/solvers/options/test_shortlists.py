"""Modules that are too large to list keep every design that the other modules leave room for."""

import pytest
from helpers import near
from studies.tunings import CRAMPED

import nvpopt


def module(name, costs):
    """Each dearer version is down half as often."""
    rows = [{"name": f"v{i}", "cost": cost, "mtbf": 100 * 2**i, "mttr": 1} for i, cost in enumerate(costs)]
    return {"name": name, "versions": rows}


@pytest.mark.parametrize(("budget", "bought"), [(1030, "v2"), (1029.9, "v1")])
def test_a_module_may_spend_all_that_the_cheapest_of_the_other_leaves(tuned, budget, bought):
    tuned(CRAMPED, heuristics=False)
    study = nvpopt.Study(
        modules=[module("dear", [1000, 2000, 3000]), module("cheap", [10, 20, 30])],
        horizon=1000,
        choose={"versions": 1},
        minimize="service_unreliability",
        subject_to=f"total_cost <= {budget}",
    )
    result = nvpopt.solve(study, solver="exact")
    assert result.status == "optimal"
    assert result.best.design["modules"]["cheap"]["versions"] == {bought: 1}
    assert result.best.metrics["total_cost"] == near({"v2": 1030, "v1": 1020}[bought])
