from helpers import example

import nvpopt


def test_a_design_on_which_a_metric_is_undefined_is_infeasible():
    study = example("goseva-1995", {"choose": {"versions": 4, "votes": [1, 2]}, "designs": {}})
    assert nvpopt.solve(study).status == "infeasible"
