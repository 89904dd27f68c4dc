import json
from pathlib import Path

import pytest
from helpers import ROOT, config, near

import nvpopt
from nvpopt.report.formatting import numbers

XIE = config("xie-2014")


def strict(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_solve_prints_the_json_of_the_contract(cli):
    data = strict(cli("solve", XIE, "--json").stdout)
    head = {"format": 1, "status": "optimal", "solver": "exhaustive", "space_size": 234, "evaluations": 234, "gap": 0}
    assert {key: data[key] for key in head} == head
    best = data["designs"][0]
    assert (best["name"], best["feasible"]) == ("best", True)
    assert best["design"] == {"versions": {"C": 1}, "maintenance": {"C": 2}, "hardware": {}, "votes": 1}
    assert [data["bound"], best["metrics"]["total_cost"]] == near([3949.30] * 2, 2e-6)


def test_infinity_is_null_in_json_and_a_sign_in_text(cli):
    never = ["--set", "profile=[{probability: 1, failure_rate: 0, run_time: {distribution: constant, value: 1}}]"]
    assert (
        strict(cli("evaluate", config("goseva-1995"), *never, "--json").stdout)["designs"][0]["metrics"]["mttf"] is None
    )
    assert "∞" in cli("evaluate", config("goseva-1995"), *never).stdout


@pytest.mark.parametrize("name", sorted(path.parent.name for path in ROOT.glob("configs/*/study.yaml")))
def test_every_listed_example_is_copied_out_and_solves(cli, name):
    assert name in cli("init").stdout
    cli("init", name, "mine")
    assert strict(cli("check", "mine/study.yaml", "--json").stdout)["space_size"] > 1
    assert strict(cli("solve", "mine/study.yaml", "--json").stdout)["status"] == "optimal"


def test_init_overwrites_nothing(cli):
    Path("study.yaml").write_text("mine")
    cli("init", "xie-2014", ".", code=2)
    assert Path("study.yaml").read_text() == "mine"


def test_metrics_lists_what_python_does(cli):
    assert [row["name"] for row in strict(cli("metrics", "--json").stdout)["metrics"]] == list(nvpopt.metrics().index)
    assert "final_unacceptable_probability" in cli("metrics").stdout


@pytest.mark.parametrize(
    ("value", "complement", "shown"),
    [(0.99999997, None, "0.99999997"), (1.0, 3e-40, "1 − 3e-40"), (1.0, 0.0, "1"), (7.03e-30, None, "7.03e-30")],
)
def test_a_probability_below_one_never_shows_as_one(value, complement, shown):
    assert numbers.number(value, complement=complement) == shown
