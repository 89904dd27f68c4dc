"""Nothing that a reader must know stays silent."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import COMMAND, config, error_of, example, voters, with_costs

import nvpopt


def with_a_missing_cost():
    versions = pd.DataFrame({"name": ["a", "b"], "cost": [10, None], "reliability": [0.99, 0.98]})
    return nvpopt.Study(versions=versions, minimize="total_cost", designs={"one": {"versions": {"b": 1}}})


def test_a_warning_is_logged_once_and_stays_with_every_table(caplog):
    study = with_a_missing_cost()
    result = nvpopt.solve(study)
    tables = [result.to_frame(), nvpopt.nines(result), nvpopt.evaluate(study), nvpopt.curves(study)]
    tables += [nvpopt.sweep(study, {"versions.a.cost": [1, 2]}), nvpopt.sensitivity(study)]
    assert all("study: cost is empty for b, so it is 0" in table.attrs["warnings"][0] for table in tables)
    assert [record.name for record in caplog.records if "cost is empty" in record.message] == ["nvpopt"]


def test_a_script_shows_warnings_with_no_setup():
    script = "import nvpopt; nvpopt.solve(nvpopt.Study(versions=[{'name': 'a', 'cost': 1}, {'name': 'b'}]))"
    assert (
        "cost is empty for b" in subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr
    )


def test_a_choice_that_rests_on_an_empty_cell_says_so_beside_the_answer(cli):
    Path("study.yaml").write_text("versions: v.csv\nminimize: total_cost\n")
    Path("v.csv").write_text("name,cost\na,10\nb,\n")
    assert "cost is empty for b, so it is 0" in cli("solve", "study.yaml").stdout.split("\n\n")[0]
    assert "is empty" not in cli("solve", "study.yaml", "--set", "versions.b.cost=0").output


@pytest.mark.parametrize(
    ("keys", "warns"),
    [
        ({"subject_to": "unreliability >= 1e-6"}, True),
        ({"minimize": "reliability"}, True),
        ({"maximize": "total_cost"}, True),
        ({"subject_to": ["reliability >= 0.9", "version_count >= 2"]}, False),
    ],
)
def test_pushing_a_metric_the_unusual_way_is_warned_of(keys, warns):
    result = nvpopt.solve(nvpopt.Study(versions=with_costs(voters(0.01, 0.02), 2, 1), **keys))
    assert any("asks for a worse design" in warning for warning in result.warnings) == warns


def test_the_first_paragraph_says_that_held_out_tests_miss_the_requirement(cli):
    # Of many equal versions, the one that fails least on these tests was lucky.
    failed = np.random.default_rng(3).random((400, 40)) < 0.05
    pd.DataFrame(np.where(failed, "fail", "pass")).add_prefix("v").to_csv("outcomes.csv", index=False)
    Path("study.yaml").write_text(
        "outcomes: outcomes.csv\nchoose: {versions: 1}\nminimize: observed_unreliability\n"
        "subject_to: [observed_unreliability <= 0.035]\n"
    )
    first = " ".join(cli("solve", "study.yaml").stdout.split("\n\n")[0].split())
    assert re.search(r"On held-out tests it fails with 0\.0[4-9].*MISSES observed_unreliability <= 0.035", first)
    assert "no held-out estimate" in " ".join(cli("solve", "study.yaml", "--folds", 0).stdout.split())


def test_a_pipe_in_windows_1252_keeps_the_meaning_of_a_limit():
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    text = subprocess.check_output([*COMMAND, "solve", config("xie-2014")], env=environment).decode("cp1252")
    assert "Worst availability >= 0.9" in text
    assert "?" not in text


def test_a_sweep_in_which_no_point_can_be_solved_is_an_error():
    study = example("xie-2014")
    assert "not installed" in error_of(nvpopt.sweep, study, {"horizon": [1, 2]}, milp_solver="gurobi_direct")
    assert "must be above 0" in error_of(nvpopt.sweep, study, {"horizon": [-1, -2]})
    assert "1 of the 2 points are invalid" in nvpopt.sweep(study, {"horizon": [-1, 9]}).attrs["warnings"][-1]
