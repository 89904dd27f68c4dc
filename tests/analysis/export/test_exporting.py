"""Exported fault trees against SCRAM."""

import json
from pathlib import Path

import pytest
from every_state import random_structured_system, random_system, with_demand, with_groups
from helpers import config, error_of, near
from scram import by_scram

import nvpopt


@pytest.mark.parametrize("seed", range(30))
def test_scram_gives_our_figure_for_an_exported_design(seed):
    draw_system = random_structured_system if seed % 2 else random_system
    keys = draw_system(seed) if seed < 24 else with_demand(draw_system, seed)
    if 16 <= seed < 26:
        keys = with_groups(keys, seed)
    for row in (row for module in keys["modules"] for row in module["versions"]):
        row |= {"faults": None, "hazard_factor": 1, "repair_factor": 1}
    ours = nvpopt.evaluate(study := nvpopt.Study(**keys)).iloc[0]
    for metric in {
        "unreliability",
        "final_unavailability",
        "max_service_unreliability",
        "mission_loss_probability",
    } & set(ours.index):
        try:
            tree = nvpopt.export(study, metric=metric)
        except nvpopt.InputError as refusal:
            assert "a fault tree cannot express" in str(refusal) and metric not in (
                "unreliability",
                "final_unavailability",
            )
        else:
            assert by_scram(tree) == near(ours[metric], 1e-5), metric


def test_the_command_prints_the_tree_of_the_optimum_and_says_what_it_is(cli):
    printed = cli("export", config("backbone"), "--out", "out")
    best = json.loads(cli("solve", config("backbone"), "--json").stdout)["designs"][0]
    assert by_scram(printed.stdout) == near(best["metrics"]["final_unavailability"], 1e-5)
    assert "no mean over time" in printed.stderr and Path("out/fault-tree.xml").read_text() == printed.stdout


def test_scram_follows_proof_tests():
    study = nvpopt.load(config("shutdown-loop"), {"horizon": "9.7 y"})
    tree = nvpopt.export(study, "today", "final_unavailability")
    assert "periodic-test" in tree
    assert by_scram(tree) == near(nvpopt.evaluate(study).final_unavailability["today"], 1e-5)


def test_what_a_fault_tree_cannot_say_is_refused():
    row = {"name": "a", "mtbf": 10, "mttr": 1, "faults": 3}
    assert "limited number of faults" in error_of(nvpopt.export, nvpopt.Study(versions=[row], horizon=5))
    timed = {"versions": [{"name": "a", "reliability": 0.9, "complexity": 1}], "hardware": [{"name": "u", "speed": 1}]}
    assert "--metric unreliability" in error_of(nvpopt.export, nvpopt.Study(**timed, deadline=2))
