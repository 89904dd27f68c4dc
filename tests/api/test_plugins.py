import json
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, config, error_of, example, figures, near, voters
from support.recovery_blocks import block_study

import nvpopt
from nvpopt.models import registry

LICENCES = """
import nvpopt

def licences(batch):
    return (batch.versions * [3, 1, 2]).sum(axis=1) - batch.maintenance.sum(axis=1)

nvpopt.register(licences, nvpopt.Metric("licences", "seats"))
"""


@pytest.mark.parametrize("solver", ["exhaustive", "exact", "milp", "genetic"])
def test_a_metric_with_no_pattern_is_never_pruned_on(solver):
    def whim(batch):
        return np.abs(batch.versions @ 2 ** np.arange(8) - 0b10010110)

    nvpopt.register(whim, nvpopt.Metric("whim", "distance from one design"))
    for keys in ({"minimize": "whim"}, {"minimize": "unreliability", "subject_to": "whim <= 0"}):
        best = nvpopt.solve(nvpopt.Study(versions=voters(*[0.1] * 8), **keys), solver=solver).best
        assert list(best.design["versions"]) == ["b", "c", "e", "h"]


def test_a_plugin_file_works_in_worker_processes(cli):
    Path("seats.py").write_text(LICENCES)
    asked = ["--set", "minimize=licences", "--vary", "choose.maintenance=2,5", "--set", "choose.versions=1"]
    result = cli("sweep", config("xie-2014"), "--plugin", "seats.py", *asked, "--jobs", 2, "--json")
    assert [run["designs"][0]["metrics"]["licences"] for run in json.loads(result.stdout)["runs"]] == [-1, -4]


def test_an_installed_entry_point_adds_its_metrics(tmp_path, monkeypatch):
    (info := tmp_path / "seats-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: seats\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[nvpopt.plugins]\nseats = seat_metrics\n")
    (tmp_path / "seat_metrics.py").write_text(LICENCES)
    monkeypatch.syspath_prepend(tmp_path)
    registry.load_installed.cache_clear()
    assert nvpopt.evaluate(example("xie-2014")).licences["ABC"] == 3


def test_only_the_metrics_asked_for_are_computed():
    nvpopt.register(lambda batch: 1 / 0, nvpopt.Metric("broken", "never works"))
    problem = nvpopt.Problem(example("xie-2014"))
    assert list(problem.evaluate(problem.sample(3))) == ["total_cost", "min_availability"]


@pytest.mark.parametrize(
    ("function", "complaint"),
    [
        (lambda batch: np.full(len(batch), np.nan), "returned NaN"),
        (lambda batch: np.zeros((len(batch), 2)), "returned the shape"),
        (lambda batch: np.full(len(batch), 1.5), "outside 0 to 1"),
        (lambda batch: batch.colum("x"), "AttributeError"),
    ],
)
def test_a_bad_result_is_an_error_that_names_the_plugin(function, complaint):
    nvpopt.register(function, nvpopt.Metric("risk", "a risk", unit="probability"))
    message = error_of(nvpopt.solve, example("xie-2014", {"minimize": "risk"}))
    assert complaint in message
    assert "'risk'" in message
    assert "test_plugins.py:" in message


def test_a_plugin_cannot_replace_a_metric_or_fail_with_a_traceback(cli):
    assert "exists already" in error_of(nvpopt.register, len, nvpopt.Metric("mttf", "mine"))
    Path("bad.py").write_text("\nimport no_such_module\n")
    assert "bad.py:2: ModuleNotFoundError" in cli("metrics", "--plugin", "bad.py", code=2).stderr


def test_the_energy_example():
    nvpopt.load_plugin(ROOT / "evaluators" / "energy.py")
    units = [{"name": "fast", "speed": 4, "power": 30}, {"name": "frugal", "speed": 1, "power": 5}]
    study = nvpopt.Study(versions=voters(0.1, complexity=8), hardware=units, minimize="energy_per_task")
    assert list(nvpopt.solve(study).to_frame().energy_per_task) == near([5 * 8, 35 * 8 / 5, 30 * 8 / 4])
    del units[0]["power"], units[1]["power"]
    assert "power" in error_of(nvpopt.solve, study.replace({"hardware": units}))


def test_the_recovery_block_example():
    nvpopt.load_plugin(ROOT / "evaluators" / "recovery_block.py")
    design = {"versions": {"a": 1, "b": 1}, "votes": 1}
    found = figures(design, versions=voters(0.1, 0.2, test_miss=0.05, test_false_alarm=0.01))
    retried = 0.9 * 0.01 + 0.1 * 0.95
    assert found.block_reliability == near(0.9 * 0.99 + retried * 0.8 * 0.99)
    assert found.undetected_probability == near(0.1 * 0.05 + retried * 0.2 * 0.05)
    perfect = figures(design, versions=voters(1e-15, 1e-12, test_miss=0, test_false_alarm=0))
    assert [perfect.block_unreliability, perfect.unreliability] == near([1e-27] * 2)


def test_a_design_chosen_on_a_plugin_that_reads_no_vote_has_no_voter():
    result = nvpopt.solve(block_study(5, subject_to="block_unreliability <= 1e-3"))
    assert "-of-" not in str(result.best) + result.to_frame().design.iloc[0]
    page = nvpopt.save(result, "out").read_text(encoding="utf-8")
    assert 'class="voter"' not in page
    assert "no voter is shown" in page
    nvpopt.register(lambda batch: 1.0 / batch.votes, nvpopt.Metric("doubt", "reads the vote"))
    assert str(nvpopt.solve(block_study(5, subject_to="doubt <= 0.5")).best).startswith("2-of-2")


def test_a_setting_adds_a_column_that_a_plugin_needs(cli):
    asked = ["evaluate", config("levitin-2007"), "--design", "m3", "--set", "hardware.*.power=0", "--json"]
    assert "no column 'power'" in cli(*asked, code=2).stderr
    answer = json.loads(cli(*asked, "--plugin", ROOT / "evaluators" / "energy.py").stdout)
    assert answer["designs"][0]["metrics"]["energy_per_task"] == 0
