"""Cut sets and importance against a listing, and exported fault trees against SCRAM."""

import itertools
import json
import math
import os
import random
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from every_state import random_structured_system, random_system
from helpers import config, error_of, near
from hypothesis import given
from hypothesis import strategies as st
from studies.structures import random_structure, works

import nvpopt


@given(st.integers(0, 10**6))
def test_cut_sets_and_importance_are_those_of_a_listing(seed):
    rng = random.Random(seed)
    modules, fixed = list("abcd"[: rng.randint(2, 4)]), ["p", "q"]
    bad = {name: rng.uniform(0.001, 0.3) for name in modules + fixed}
    needs = {name: [part for part in fixed if place < 2 and part == "p"] for place, name in enumerate(modules)}
    structure = random_structure(rng, modules + fixed[rng.randint(0, 1) :])
    study = nvpopt.Study(
        versions=[
            {"module": name, "name": "v", "failure_probability": bad[name], "depends_on": needs[name]}
            for name in modules
        ],
        fixed=[{"name": name, "failure_probability": bad[name]} for name in fixed],
        structure=structure,
    )
    found = nvpopt.solve(study).to_dict()["designs"][0]["structure"]

    def fails(down):
        return not works(structure, {name for name in bad if not down & {name, *needs.get(name, ())}})

    def figure(chances):
        return sum(math.prod(q if name in down else 1 - q for name, q in chances.items()) for down in cuts)

    subsets = (set(down) for size in range(7) for down in itertools.combinations(bad, size))
    cuts = list(filter(fails, subsets))
    minimal = sorted(
        (cut for cut in cuts if not any(other < cut for other in cuts)), key=lambda cut: -math.prod(map(bad.get, cut))
    )
    assert [set(each["blocks"]) for each in found["cut_sets"]] == minimal[:10]
    assert found["cut_sets"][0]["share"] == near(math.prod(map(bad.get, minimal[0])) / figure(bad))
    assert set(found["single_points_of_failure"]) == {name for name in bad if {name} in cuts}
    for each in (each for each in found["importance"] if not needs.get(each["block"])):
        down, up = (figure(bad | {each["block"]: q}) for q in (1, 0))
        assert [each["birnbaum"] or 0, each["fussell_vesely"] or 0] == pytest.approx(
            [down - up, 1 - up / figure(bad)], rel=1e-9, abs=1e-12
        )


def by_scram(tree):
    if not shutil.which("scram"):
        (pytest.fail if os.environ.get("NVPOPT_REQUIRE_SCRAM") else pytest.skip)("SCRAM is not installed")
    Path("tree.xml").write_text(tree)
    done = subprocess.run(["scram", "--bdd", "--probability", "true", "tree.xml"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    (found,) = re.findall(r'<sum-of-products [^>]*probability="([^"]+)"', done.stdout)
    return float(found)


@pytest.mark.parametrize("seed", range(16))
def test_scram_gives_our_figure_for_an_exported_design(seed):
    keys = (random_structured_system if seed % 2 else random_system)(seed)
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


@pytest.mark.parametrize("seed", range(4))
def test_a_simulation_agrees_on_a_structure(seed):
    found = nvpopt.simulate(nvpopt.Study(**random_structured_system(seed)), samples=20_000, jobs=1)
    assert "disagrees" not in set(found.verdict) and (found.verdict == "agrees").mean() > 0.7


def test_the_analyses_follow_a_structure(cli):
    study = nvpopt.load(config("backbone"))
    best = nvpopt.solve(study)
    assert list(nvpopt.nines(best, 1).status) == ["optimal"] * 2
    impossible = nvpopt.solve(study.replace({"subject_to.mean_unavailability": 1e-30})).to_dict()["explanation"]
    assert impossible["conflicts"] == [["mean_unavailability <= 1e-30"]] and impossible["requirements"][0]["proved"]
    found = json.loads(cli("sensitivity", config("backbone"), "--design", "today", "--json", "--jobs", 1).stdout)
    spots = json.loads(cli("evaluate", config("backbone"), "--json").stdout)["designs"][0]["structure"]
    (by_forcing,) = [each["importance"] for each in found["importance"] if each["module"] == "south-relay"]
    assert [each["birnbaum"] for each in spots["importance"] if each["block"] == "south-relay"] == [
        near(by_forcing, 1e-5)
    ]
    assert spots["single_points_of_failure"] == ["duct"]
