"""Why nothing is feasible."""

from helpers import near, voters, with_costs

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
