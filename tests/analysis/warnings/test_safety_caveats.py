"""What an answer says about tests that miss, and about fault tolerance."""

import json
from pathlib import Path

import pytest

import nvpopt

SENSOR = {"name": "a", "max_count": 2, "hidden_rate": 1e-7, "test_interval": 8760}


@pytest.fixture
def said(cli):
    def about(copies, row, **keys):
        designs = {"ours": {"versions": {"a": copies}, "votes": 1} | keys.pop("design", {})}
        Path("s.json").write_text(
            json.dumps({"format": 1, "horizon": 9e3, "versions": [row], "designs": designs} | keys)
        )
        answer = json.loads(cli("evaluate", "s.json", "--json").stdout)
        return " ".join(answer["warnings"] + answer.get("caveats", []))

    return about


def test_a_lone_channel_in_the_band_of_sil_3_is_named(said):
    assert "band of SIL 3, where IEC 61511 asks for a fault tolerance of 1" in said(1, SENSOR)
    assert "band of SIL 4, where IEC 61511 asks for a fault tolerance of 2" in said(2, SENSOR)
    assert "IEC 61511" not in said(2, SENSOR | {"common_cause": 0.5})


def test_with_no_overhaul_the_horizon_is_the_whole_life(said):
    assert "whole life" in said(1, SENSOR | {"test_coverage": 0.9})
    assert "whole life" not in said(1, SENSOR | {"test_coverage": 0.9, "overhaul_interval": 1e5})


def test_single_points_of_failure_are_named_beside_the_tolerance(said):
    fixed = [{"name": name, "availability": 0.999} for name in ("bus", "supply")] + [
        {"name": "rack", "availability": 1}
    ]
    hardware = [{"name": "cpu", "availability": 0.99}]
    text = said(2, SENSOR | {"depends_on": "supply"}, fixed=fixed, hardware=hardware, design={"hardware": {"cpu": 1}})
    assert "each of bus, supply and cpu is a single point of failure" in text


def test_a_valve_needs_no_acceptance_test(said):
    assert "acceptance test" not in said(2, SENSOR | {"failure_probability": 1e-3})
    assert "acceptance test" in said(2, {"name": "a", "max_count": 2, "failure_probability": 1e-3})


def test_the_beta_of_detected_failures_is_said_to_be_unread(said):
    assert "βD is not modelled" in said(2, SENSOR | {"β": 0.1, "βD": 0.05})


@pytest.mark.parametrize(("metric", "is_said"), [("pfh", True), ("outage_rate", True), ("pfd_avg", False)])
def test_what_pfh_counts_is_said_where_it_is_asked_for(metric, is_said):
    study = nvpopt.Study(versions=[SENSOR], horizon=9e3, minimize=metric)
    assert any("counts revealed" in warning for warning in nvpopt.solve(study).warnings) == is_said
