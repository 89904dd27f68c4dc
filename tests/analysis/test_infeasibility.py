"""Why nothing is feasible."""

import pytest
from helpers import near, voters, with_costs
from studies import large_study
from support.pumps import levels, pumps
from support.ruled_study import RULES, study_with

import nvpopt

ROWS = with_costs(voters(0.1, 0.01), 1, 10)


def explained(*requirements):
    study = nvpopt.Study(versions=ROWS, choose={"versions": 1}, subject_to=list(requirements))
    return nvpopt.solve(study).to_dict()["explanation"]


def test_a_conflict_has_only_the_requirements_that_take_part_in_it():
    explanation = explained("unreliability <= 0.05", "version_count <= 3", "total_cost <= 5")
    assert explanation["conflicts"] == [["unreliability <= 0.05", "total_cost <= 5"]]
    failure, _, cost = explanation["requirements"]
    assert [failure["best_alone"], failure["best_with_others"]] == near([0.01, 0.1])
    assert [cost["best_alone"], cost["best_with_others"]] == near([1, 10])


def test_each_requirement_that_is_out_of_reach_alone_is_its_own_conflict():
    explanation = explained("unreliability <= 0.001", "total_cost <= 0.5")
    assert explanation["conflicts"] == [["unreliability <= 0.001"], ["total_cost <= 0.5"]]


def test_the_explanation_names_the_rules_that_conflict():
    result = nvpopt.solve(
        study_with([RULES[0][0], {"at_least": 3, "distinct": "language"}, {"never_together": ["b", "e"]}])
    )
    assert result.status == "infeasible"
    assert result.to_dict()["explanation"]["conflicts"] == [
        ["rule: at least 3 distinct language", "rule: never together b, e"]
    ]


def test_infeasibility_names_the_requirements_that_conflict():
    rows = [row | {"cost": 10} for row in voters(0.1, 0.1, 0.1)]
    limits = ["version_count <= 3", "total_cost <= 25", "unreliability <= 0.05"]
    result = nvpopt.solve(nvpopt.Study(versions=rows, subject_to=limits))
    explanation = result.to_dict()["explanation"]
    assert (result.status, result.best, explanation["conflicts"]) == ("infeasible", None, [limits[1:]])
    best = [[row["best_alone"], row["best_with_others"]] for row in explanation["requirements"][1:]]
    assert best == [near([10, 30]), near([0.028, 0.1])]
    assert explanation["nearest"]["metrics"]["version_count"] == 3


def test_infeasibility_is_explained_among_billions_of_designs():
    explanation = nvpopt.solve(large_study(limit=1e-12)).to_dict()["explanation"]
    assert explanation["conflicts"] == [["max_unavailability <= 1e-12"]]
    assert explanation["requirements"][0]["proved"]
    assert set(explanation["nearest"]["design"]["maintenance"].values()) == {6}


@pytest.mark.parametrize("structure", [None, {"any": ["x", "y"]}])
def test_a_demand_that_no_design_meets_is_explained(cli, tmp_path, structure):
    modules = [{"name": name, "versions": pumps(2)} for name in "xy"]
    result = nvpopt.solve(nvpopt.Study(modules=modules, demand=7, structure=structure))
    assert result.status == "infeasible"
    nvpopt.save(result, tmp_path)
    said = " ".join(cli("solve", tmp_path / "study.yaml", code=3).stdout.split())
    assert "meets the demand of 7 with all its parts up" in said
    assert "x can have a capacity of at most 6, short of the demand of 7." in said
    assert "nearest" not in said


def test_so_is_a_peak_that_no_design_meets():
    keys = {"versions": pumps(2, 5), "choose": {"versions": "1..4"}, "subject_to": "reliability >= 0.9"}
    result = nvpopt.solve(nvpopt.Study(demand=levels(x17=0.8, x18=0.15, x30=0.05), **keys))
    (short,) = result.to_dict()["explanation"]["short_of_demand"]
    assert short == {"module": None, "most_capacity": 17, "demand": 18, "share": near(0.2)}


def test_the_best_reliability_of_designs_that_never_work_is_nil():
    result = nvpopt.solve(nvpopt.Study(versions=pumps(2), demand=7, subject_to="reliability >= 0.9"))
    assert result.to_dict()["explanation"]["requirements"][0]["best_alone"] == 0
