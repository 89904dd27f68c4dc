"""A narrow figure beside that of the whole system."""

import pytest
from helpers import near, voters
from scoring import design_of, scored
from support.whole_system import SERVER

import nvpopt
from nvpopt.analysis.diagnostics.whole_figures import add_whole_figures, common_cause_caveat

FAILURE_RATE, HORIZON = 0.01, 10
MEAN_UP = 0.9516258196404048
"""(1 − e^−0.1) / 0.1, for a version that is never repaired."""


def whole_figures(wrong, **keys):
    row = {"name": "a", "failure_probability": wrong, "hazard_rate": FAILURE_RATE, "repair_rate": 0}
    scores = scored(versions=[row], horizon=HORIZON, designs={"x": design_of("a")}, **keys)
    add_whole_figures(scores, 1)
    return scores.extras[0].whole_system


def test_a_reliability_that_leaves_out_outages_gets_the_figure_with_them():
    (whole,) = whole_figures(0.001, subject_to="reliability >= 0.9")
    expected = 1 - 0.999 * MEAN_UP
    assert (whole.narrow, whole.metric) == ("reliability", "service_unreliability")
    assert [whole.value, whole.ratio] == near([expected, expected / 0.001], 1e-6)


def test_nothing_is_said_where_the_narrow_figure_is_most_of_the_whole():
    assert whole_figures(0.5, subject_to="reliability >= 0.1") is None


def test_a_cost_is_compared_by_the_unavailability_that_it_charges_for():
    (whole,) = whole_figures(0.5, minimize="total_cost", costs={"downtime": 7})
    assert (whole.narrow, whole.ratio) == ("downtime_cost", near((1 - 0.5 * MEAN_UP) / (1 - MEAN_UP), 1e-6))


def test_copies_with_no_common_cause_are_shown_with_a_typical_one():
    pair = {"versions": {"a": 2}, "votes": 1}
    scores = scored(versions=voters(0.001, max_count=2), designs={"pair": pair})
    (caveat,) = common_cause_caveat(scores, 0, [scores.problem.metrics.find("reliability")])
    # 0.05 × 0.001 together, and 0.00095² each on its own
    assert "unreliability would be 5.09e-05, and not 1e-06" in caveat


def test_unlike_rows_with_a_beta_get_the_figure_as_one_group_unless_the_study_states_groups():
    rows = [
        {"name": "a", "cost": 1, "failure_probability": 0.01, "common_cause": 0.1},
        {"name": "b", "cost": 1, "failure_probability": 0.02, "common_cause": 0.1},
    ]
    study = nvpopt.Study(versions=rows, choose={"votes": 1}, subject_to="unreliability <= 3e-4")
    answer = nvpopt.solve(study).to_dict()
    together = 0.001 + 0.001 * 0.009 / 0.999 + 0.009 / 0.999 * 0.018
    assert answer["designs"][0]["metrics"]["unreliability"] == pytest.approx(2e-4)
    assert any(f"As one group, unreliability would be {together:.3g}, and not 0.0002" in c for c in answer["caveats"])
    apart = study.replace({"versions.a.common_cause_group": "x", "versions.b.common_cause_group": "y"})
    assert not nvpopt.solve(apart).to_dict().get("caveats")


def test_so_does_one_name_in_several_modules():
    row = {"name": "pump", "cost": 1, "failure_probability": 0.01, "common_cause": 0.1}
    keys = {"versions": [row], "modules": [{"name": "m"}, {"name": "n"}], "structure": {"any": ["m", "n"]}}
    (caveat,) = nvpopt.solve(nvpopt.Study(**keys, subject_to="unreliability <= 3e-4")).to_dict()["caveats"]
    assert "m.pump and n.pump" in caveat and f"would be {0.001 + 0.009**2 / 0.999:.3g}, and not 0.0001" in caveat


PAIR = {"versions": [{"name": "valve", "cost": 1, "failure_probability": 1e-3, "max_count": 2}], "choose": {"votes": 1}}


def test_copies_with_no_stated_common_cause_get_the_figure_at_five_percent():
    (caveat,) = nvpopt.solve(nvpopt.Study(**PAIR, subject_to="unreliability <= 1e-5")).to_dict()["caveats"]
    assert f"With β = 0.05, unreliability would be {5e-5 + 0.95e-3**2 / (1 - 5e-5):.3g}, and not 1e-06" in caveat
    stated = nvpopt.Study(**PAIR, subject_to="unreliability <= 1e-5").replace({"versions.valve.common_cause": 0})
    assert not nvpopt.solve(stated).to_dict().get("caveats")


def test_a_narrow_requirement_gets_the_whole_figure_and_its_causes():
    keys = {"versions": [SERVER], "fixed": [{"name": "gateway", "availability": 0.9999}], "horizon": 1e9}
    result = nvpopt.solve(nvpopt.Study(**keys, subject_to="unreliability <= 2e-4"))
    best, whole = result.to_dict()["designs"][0], 1 - 0.999 * 0.9999 * (1 - 1e-6)
    assert [(each["metric"], each["value"]) for each in best["whole_system"]] == [
        ("service_unreliability", near(whole, 1e-6))
    ]
    shares = best["causes"]["service_unreliability"]
    assert shares["parts"] == pytest.approx(
        {"app": 1 - 1e-4 / whole, "gateway": 1 - (1 - 0.999 * (1 - 1e-6)) / whole}, rel=1e-5
    )
    assert shares["sources"]["outages"] == near(1 - (1 - 0.9999 * (1 - 1e-6)) / whole, 1e-5)
    assert not [text for text in result.warnings if "leaves out" in text]
