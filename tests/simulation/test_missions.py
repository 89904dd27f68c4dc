import pytest
from helpers import example, near

import nvpopt


@pytest.mark.parametrize("time", [3, 30, 45])
def test_a_mission_of_a_few_runs_is_played_run_by_run(time):
    study = example("goseva-1995", {"mission_time": time, "profile.*.execution_rate": 0.05})
    table = nvpopt.simulate(study, "three", samples=50_000, jobs=1).set_index("metric")
    for metric in ("mission_unreliability", "successful_runs"):
        assert (table.verdict[metric], table.estimate[metric]) == ("agrees", near(table.analytic[metric], 0.1))
