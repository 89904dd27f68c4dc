import pytest
from studies import enumerated, same_points
from studies.contract import search_for

import nvpopt


def dipping(name, faults, hazard_rate, cost):
    """It is down most often early on, and the sooner the faster it fails."""
    growth = {"faults": faults, "hazard_factor": 0.7, "repair_rate": 1}
    return {"name": name, "cost": cost, "hazard_rate": hazard_rate, "max_count": 3} | growth


@pytest.mark.parametrize(
    "question",
    [
        {"minimize": "max_unavailability", "subject_to": "total_cost <= 20"},
        {"minimize": "total_cost", "subject_to": "max_unavailability <= 0.05"},
    ],
)
def test_a_worst_case_over_time_is_proved_by_cuts(question):
    rows = [dipping("a", 2, 0.3, 1), dipping("b", 6, 0.1, 2), dipping("c", 9, 0.03, 5)]
    modules = [{"name": name, "versions": rows} for name in "xy"]
    study = nvpopt.Study(modules=modules, horizon=50, choose={"versions": [1, 3]}, **question)
    outcome = search_for(study, "milp")
    assert outcome.status == "optimal"
    assert same_points(outcome.scores[:, :1], enumerated(study))


def test_a_goal_far_below_the_solvers_tolerances_is_still_the_least():
    chances = [0.5, 3e-9, 2e-9, 1e-9, 1e-15]
    rows = [{"name": f"v{cost}", "cost": cost, "failure_probability": q} for cost, q in enumerate(chances)]
    modules = [{"name": name, "versions": rows} for name in "xyz"]
    keys = {"choose": {"versions": 1}, "minimize": "unreliability", "subject_to": "total_cost <= 9"}
    study = nvpopt.Study(modules=modules, **keys)
    assert same_points(search_for(study, "milp").scores[:, :1], enumerated(study))


@pytest.mark.parametrize("order", [1, -1])
def test_a_first_answer_that_is_down_for_certain_is_not_the_last(order):
    rows = [
        {"name": "dead", "hazard_rate": 1, "repair_rate": 0},
        {"name": "good", "hazard_rate": 1e-4, "repair_rate": 0.1},
    ]
    modules = [{"name": name, "versions": rows[::order]} for name in "xy"]
    study = nvpopt.Study(modules=modules, choose={"versions": 1}, horizon=1000, maximize="min_availability")
    assert same_points(search_for(study, "milp").scores[:, :1], enumerated(study))
