"""What a reviewer reads first."""

import json
import math
import re
from pathlib import Path

import pytest
from helpers import config, near, voters, with_costs

import nvpopt


def said(result):
    return " ".join(result.stdout.split())


def test_a_figure_that_was_not_asked_for_is_shown_with_what_it_leaves_out(cli):
    cli("solve", config("ensemble"), "--nines", 0, "--folds", 0, "--out", "out")
    text = re.sub(r"<[^>]*>", "", Path("out/report.html").read_text("utf-8").partition("<script")[0])
    (names,) = re.findall(r"Left out of (.*): the joint failures in the outcomes", text)
    assert "service_reliability" in names and "observed" not in names


def test_two_points_of_a_front_never_print_alike(cli):
    rows = with_costs(voters(1e-5, 1.00001e-5, 1.00002e-5), 100.003, 100.002, 100.001)
    Path("study.json").write_text(
        json.dumps({"versions": rows, "choose": {"versions": 1}, "minimize": ["total_cost", "unreliability"]})
    )
    assert "100.001 1.00002e-5 1-of-1: c 2 100.002 1.00001e-5" in said(cli("solve", "study.json"))


@pytest.mark.parametrize("name", ["backbone", "flight-control", "modules", "shutdown-loop"])
def test_an_answer_fits_one_screen_and_says_nothing_twice(cli, name):
    result = cli("solve", config(name), "--nines", 1, "--folds", 0, "--jobs", 1, columns=100)
    assert len(result.stdout.splitlines()) <= 45
    warnings = [line.removeprefix("warning: ") for line in result.stderr.splitlines()]
    assert [warning for warning in warnings if warning in said(result)] == []


def test_the_loss_of_a_mission_that_nobody_planned_is_in_the_json_alone(cli):
    study = {"versions": [{"name": "pump", "cost": 1, "mtbf": 100, "mttr": 1}], "horizon": 1000}
    Path("study.json").write_text(json.dumps(study))
    assert "mission" not in said(cli("solve", "study.json", "--details")).lower()
    assert "Mission loss" in said(cli("solve", "study.json", "--details", "--set", "mission_time=10"))
    (design,) = json.loads(cli("solve", "study.json", "--json").stdout)["designs"]
    assert design["metrics"]["mission_survival_probability"] == near(math.exp(-10))


def test_an_ensemble_is_described_by_its_plurality_its_percentages_and_its_saving(cli):
    # The dear model is wrong on one item of 8. The cheap ones are wrong on two each, and never on the same.
    wrong_on = {"dear": {0}, "a": {0, 1}, "b": {2, 3}, "c": {4, 5}}
    rows = [",".join(["x", *(name if item in items else "x" for name, items in wrong_on.items())]) for item in range(8)]
    Path("answers.csv").write_text("\n".join(["label,dear,a,b,c", *rows]))
    study = {
        "outcomes": {"file": "answers.csv", "truth": "label"},
        "versions": [{"name": name, "price": 0.012 if name == "dear" else 0.001} for name in wrong_on],
        "per_call": ["price"],
        "choose": {"versions": 3, "votes": 1},
        "minimize": "price_per_request",
        "subject_to": "observed_unreliability <= 0.125",
    }
    Path("study.json").write_text(json.dumps(study))
    text = said(cli("solve", "study.json", "--folds", 0, "--details"))
    # The third is called on the four items on which the first two differ.
    assert "is plurality of 3: a, b, c. It costs 2.50 per 1,000 requests." in text
    assert "It saves 79.2% over the best single version, dear, at 12 per 1,000 requests." in text
    assert "Share not right ≤ 12.5%" in text and "nine" not in text
    (row,) = nvpopt.evaluate(nvpopt.load("study.json"), "plurality of 3: a, b, c")["design"]
    assert row == "1-of-3: a, b, c"
