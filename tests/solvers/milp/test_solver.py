from helpers import error_of
from support.pumps import levels, pumps

import nvpopt


def test_milp_takes_one_level_and_names_a_solver_for_several():
    keys = {"modules": [{"name": name, "versions": pumps(1, 2)} for name in "xy"], "subject_to": "reliability >= 0.97"}
    # Two large pumps in each module give 0.99², and nothing cheaper comes near.
    assert nvpopt.solve(nvpopt.Study(**keys, demand=2), solver="milp").best.metrics["total_cost"] == 4
    varying = nvpopt.Study(**keys, demand=levels(x1=0.5, x2=0.5))
    assert "--solver exact" in error_of(nvpopt.solve, varying, solver="milp")
