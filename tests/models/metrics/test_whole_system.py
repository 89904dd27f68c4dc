"""Service, mission loss and outage rate, with common cause and fixed parts."""

import json
import math
from pathlib import Path

import pytest
from every_state import HORIZON, System, listed_figures, random_structured_system, random_system
from helpers import near
from hypothesis import given, settings
from hypothesis import strategies as st
from support.whole_system import figures_of_it

import nvpopt


def check_against_listing(keys):
    found, listing = figures_of_it(**keys), System(keys)
    expected = listed_figures(listing, found, points=10)
    if "mission_loss_probability" not in found:
        assert "m1.mission_loss_probability" in found and ("m2" in listing.design or "structure" in keys)
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-6, abs=1e-14)
    assert found["max_service_unreliability"] >= listing.at(HORIZON / 3)[1] * (1 - 1e-9)


@settings(max_examples=60)
@given(st.integers(0, 10**6))
def test_every_figure_equals_a_listing_of_every_state_of_every_part(seed):
    check_against_listing(random_system(seed))


@settings(max_examples=30)
@given(st.integers(0, 10**6))
def test_on_any_structure_every_figure_equals_a_listing_of_every_state(seed):
    check_against_listing(random_structured_system(seed))


def test_a_design_that_stays_down_is_not_favoured_in_silence():
    rows = [{"name": "dead", "hazard_rate": 1, "repair_rate": 0}, {"name": "good", "mtbf": 100, "mttr": 0.1}]
    result = nvpopt.solve(nvpopt.Study(versions=rows, horizon=1e4, minimize="outage_rate", choose={"versions": 1}))
    assert result.best.metrics["outage_rate"] == near(1e-4, 1e-6)
    assert any("stays down" in text for text in result.warnings)


def test_the_old_column_holds_and_a_resource_stays_a_resource():
    keys = {"horizon": 1e9, "mission_time": 1, "designs": {"it": {"versions": {"a": 1}}}}
    both = [{"name": "a", "mtbf": 10, "hazard_rate": 0.5}]
    assert figures_of_it(versions=both, **keys)["mission_loss_probability"] == near(-math.expm1(-0.5))
    assert any(
        "hazard_rate holds" in text for text in nvpopt.evaluate(nvpopt.Study(versions=both, **keys)).attrs["warnings"]
    )
    found = figures_of_it(
        versions=[{"name": "a", "mtbf": 10, "outage_rate": 3}], resources=["mtbf", "outage_rate"], **keys
    )
    assert (found["mtbf"], found["outage_rate"], "mission_loss_probability" in found) == (10, 3, False)


def test_a_near_miss_of_a_new_column_and_depends_on_without_fixed_parts_only_warn():
    rows = [{"name": "a", "reliability": 0.9, "common_cuase": 0.1, "depends_on": "libc"}]
    warnings = " ".join(nvpopt.solve(nvpopt.Study(versions=rows)).warnings)
    assert "Did you mean 'common_cause'" in warnings and "no 'fixed' parts" in warnings


def test_a_study_with_fixed_parts_and_rules_is_stored_and_reruns(cli):
    cli("init", "tiers-in-zones", "source")
    first = json.loads(cli("solve", "source/study.yaml", "--json", "--out", "out", "--nines", 0).stdout)
    assert json.loads(cli("solve", "out/study.yaml", "--json", "--nines", 0).stdout)["designs"] == first["designs"]
    assert "needs east" in Path("out/report.html").read_text("utf-8")
