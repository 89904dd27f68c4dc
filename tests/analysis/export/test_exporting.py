"""Exported fault trees against SCRAM."""

import json
import re
from pathlib import Path

import pytest
from every_state import random_structured_system, random_system, with_demand, with_groups
from helpers import config, error_of, near
from scram import by_scram, report_of_scram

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


def test_the_pfd_avg_of_scram_is_ours():
    valve = {"name": "a", "max_count": 2, "hidden_rate": 3e-6, "hazard_rate": 1e-6, "mttr": 24, "common_cause": 0.1}
    valve |= {"test_interval": 2000, "test_coverage": 0.9, "partial_test_interval": 500, "partial_test_coverage": 0.5}
    plc = {"name": "plc", "hidden_rate": 1e-7, "test_interval": 3000, "test_coverage": 0.8, "overhaul_interval": 6000}
    designs = {"pair": {"versions": {"a": 2}, "votes": 1}}
    study = nvpopt.Study(versions=[valve], fixed=[plc], horizon=9000, designs=designs)
    report = report_of_scram(nvpopt.export(study, metric="pfd_avg"), "--sil", "true", "--time-step", "0.5")
    assert float(re.findall(r'PFD-avg="([^"]+)"', report)[0]) == near(nvpopt.evaluate(study).pfd_avg["pair"], 1e-3)


@pytest.mark.parametrize("metric", ["mission_loss_probability", "final_unavailability"])
def test_scram_follows_wear(metric):
    pump = {"name": "a", "max_count": 2, "weibull_shape": 2.5, "mtbf": 900, "repair_rate": 0, "common_cause": 0.1}
    pump |= {"hidden_rate": 1e-4, "test_interval": 70}
    study = nvpopt.Study(versions=[pump], horizon=400, designs={"pair": {"versions": {"a": 2}, "votes": 1}})
    assert by_scram(nvpopt.export(study, metric=metric)) == near(nvpopt.evaluate(study)[metric]["pair"], 1e-5)


def test_what_a_fault_tree_cannot_say_is_refused():
    row = {"name": "a", "mtbf": 10, "mttr": 1, "faults": 3}
    assert "limited number of faults" in error_of(nvpopt.export, nvpopt.Study(versions=[row], horizon=5))
    row = {"name": "a", "mtbf": 10, "mttr": 1, "weibull_shape": 2}
    assert "wears and is repaired" in error_of(nvpopt.export, nvpopt.Study(versions=[row], horizon=5))
    row = {"name": "a", "hidden_rate": 1e-3, "test_interval": 3, "overhaul_interval": 4}
    assert "do not fall together" in error_of(nvpopt.export, nvpopt.Study(versions=[row], horizon=5))
    timed = {"versions": [{"name": "a", "reliability": 0.9, "complexity": 1}], "hardware": [{"name": "u", "speed": 1}]}
    assert "--metric unreliability" in error_of(nvpopt.export, nvpopt.Study(**timed, deadline=2))
