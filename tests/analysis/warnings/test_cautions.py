import pytest
from helpers import voters, with_costs

import nvpopt


def test_a_result_says_what_its_figures_leave_out_and_lean_on():
    keys = {"related_faults": {"pair": 1e-4}, "choose": {"versions": 2, "votes": 1}, "horizon": 9}
    rows = voters(0.1, 0.1, hazard_rate=0.1, repair_rate=1, faults=2)
    study = nvpopt.Study(versions=rows, maximize="reliability", subject_to="min_availability >= 0.5", **keys)
    said = " ".join(nvpopt.solve(study).warnings)
    assert "wrong answers are recognised" in said and "few versions" in said and "leaves out" not in said
    # With no horizon there is no whole figure, so what is left out is listed.
    said = " ".join(nvpopt.solve(study.replace({"horizon": None, "subject_to": None})).warnings)
    assert "reliability leaves out outages" in said


@pytest.mark.parametrize(
    ("keys", "warns"),
    [
        ({"subject_to": "unreliability >= 1e-6"}, True),
        ({"minimize": "reliability"}, True),
        ({"maximize": "total_cost"}, True),
        ({"subject_to": ["reliability >= 0.9", "version_count >= 2"]}, False),
    ],
)
def test_pushing_a_metric_the_unusual_way_is_warned_of(keys, warns):
    result = nvpopt.solve(nvpopt.Study(versions=with_costs(voters(0.01, 0.02), 2, 1), **keys))
    assert any("asks for a worse design" in warning for warning in result.warnings) == warns
