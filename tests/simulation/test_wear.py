from support.worn_part import HORIZON, WORN

import nvpopt


def test_a_simulation_agrees():
    a = {"name": "a", "max_count": 2, "common_cause": 0.1, "mttr": 2, "overhaul_interval": 25, "hidden_rate": 2e-3}
    a |= WORN | {"test_interval": 18, "test_coverage": 0.8, "partial_test_interval": 7, "partial_test_coverage": 0.3}
    belt = {"name": "belt", "weibull_shape": 3, "mtbf": 400, "mttr": 1}
    design = {"versions": {"a": 2}, "votes": 1, "maintenance": {"a": 2}}
    study = nvpopt.Study(versions=[a], fixed=[belt], horizon=HORIZON)
    found = nvpopt.simulate(study, design, samples=20_000, jobs=1).set_index("metric")
    asked = ["pfd_avg", "pfh", "max_unavailability", "final_unavailability", "mission_loss_probability"]
    assert set(found.verdict[asked]) == {"agrees"}
