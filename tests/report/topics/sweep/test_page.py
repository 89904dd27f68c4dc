from helpers import voters, with_costs

import nvpopt

ROWS = with_costs(voters(0.1, 0.02, 0.01), 1, 2, 4)


def test_a_sweep_names_only_the_requirement_at_fault():
    study = nvpopt.Study(versions=ROWS, subject_to=["unreliability <= 0.004", "total_cost <= 50"])
    (reason,) = nvpopt.sweep(study, {"subject_to.unreliability": [1e-9]}, jobs=1).reason
    assert "unreliability" in reason and "total_cost" not in reason
