"""Fault tolerance as a figure, a requirement and an objective."""

import pytest
from helpers import error_of, figures, voters, with_costs
from studies import enumerated, same_points, scores_of
from studies.tunings import CRAMPED, PROOF_ALONE

import nvpopt

ROWS = with_costs(voters(0.01, 0.03, 0.1, max_count=2), 9, 5, 2)
MODULES = [{"name": name, "versions": ROWS} for name in ("m0", "m1")]
DESIGN = {"modules": {"m0": {"versions": {"a": 2, "b": 2}, "votes": 2}, "m1": {"versions": {"c": 2}, "votes": 1}}}


def test_a_series_tolerates_what_its_weakest_module_does():
    found = figures(DESIGN, modules=MODULES)
    assert [found["m0.fault_tolerance"], found["m1.fault_tolerance"], found.fault_tolerance] == [2, 1, 1]


def test_on_a_structure_it_exists_for_each_module_only():
    keys = {"modules": MODULES, "structure": {"any": ["m0", "m1"]}, "subject_to": ["fault_tolerance >= 1"]}
    assert "for each module only" in error_of(lambda: nvpopt.solve(nvpopt.Study(**keys)))


@pytest.mark.parametrize(("modules", "tuning"), [(1, PROOF_ALONE), (2, PROOF_ALONE), (2, CRAMPED)])
@pytest.mark.parametrize(
    "question",
    [
        {"minimize": ["total_cost"], "subject_to": ["fault_tolerance >= 2"]},
        {"minimize": ["total_cost"], "subject_to": ["fault_tolerance >= 2", "unreliability <= 1e-4"]},
        {"minimize": ["unreliability"], "subject_to": ["fault_tolerance <= 0", "total_cost <= 40"]},
        {"maximize": ["fault_tolerance"], "subject_to": ["total_cost <= 27", "unreliability <= 1e-3"]},
        {"minimize": ["total_cost"], "maximize": ["fault_tolerance"]},
    ],
)
def test_the_proof_gives_what_enumeration_does(modules, tuning, question, tuned):
    tuned(tuning)
    study = nvpopt.Study(modules=MODULES[:modules], choose={"versions": "1..4", "votes": [1, 2]}, **question)
    assert same_points(scores_of(nvpopt.solve(study, solver="exact")), enumerated(study))
