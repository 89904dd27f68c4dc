import pytest
from support.whole_system import figures_of_it


def test_tiny_service_and_outage_figures_keep_their_digits():
    rows = [{"name": "a", "hazard_rate": 1e-140, "repair_rate": 1, "failure_probability": 1e-140, "max_count": 2}]
    found = figures_of_it(versions=rows, horizon=1e9, designs={"it": {"versions": {"a": 2}, "votes": 1}})
    assert [found["service_unreliability"], found["outage_rate"]] == pytest.approx([4e-280, 2e-280], rel=1e-6, abs=0)
