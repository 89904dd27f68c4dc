import csv
import errno
import json
import os
import shlex
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import openpyxl
import pytest
from helpers import COMMAND, config, example, near, without_clock
from scipy import stats

import nvpopt
from nvpopt.report.render import html

XIE = config("xie-2014")


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@pytest.mark.parametrize("name", ["flight-control", "logs-to-design", "modules"])
def test_the_resolved_study_reruns_without_the_original_files(cli, name):
    cli("init", name, "source")
    quick = "--nines", 0, "--set", "samples=16"
    first = json.loads(cli("solve", "source/study.yaml", "--json", "--out", "out", *quick).stdout)
    shutil.rmtree("source")
    again = json.loads(cli("solve", "out/study.yaml", "--json").stdout)
    assert without_clock(again) == without_clock(first)
    assert json.loads(Path("out/result.json").read_text()) == first
    with Path("out/designs.csv").open(encoding="utf-8-sig") as file:
        assert [float(row["total_cost"]) for row in csv.DictReader(file)] == [
            d["metrics"]["total_cost"] for d in first["designs"]
        ]


def test_a_scipy_distribution_is_saved_and_read_back():
    study = example("goseva-1995", {"profile.1.run_time": stats.fisk(4, scale=2)})
    nvpopt.save(table := nvpopt.evaluate(study, "three"), "out")
    assert nvpopt.evaluate(nvpopt.load("out/study.yaml")).mttf["three"] == near(table.mttf["three"])


def test_an_earlier_result_is_replaced_whole(cli):
    cli("solve", XIE, "--out", "out")
    cli("check", XIE, "--out", "out")
    assert "designs.csv" not in contents("out")
    assert json.loads(contents("out")["result.json"])["command"] == "check"


@pytest.mark.parametrize("name", ["notes.txt", "study.yaml"])
def test_a_file_that_the_user_added_or_edited_is_never_overwritten(cli, name):
    cli("check", XIE, "--out", "out")
    Path("out", name).write_text("mine")
    before = contents("out")
    assert name in cli("solve", XIE, "--out", "out", code=2).stderr
    assert contents("out") == before


def test_a_write_that_fails_leaves_the_earlier_result(cli, monkeypatch):
    cli("check", XIE, "--out", "out")
    before, calls = contents("out"), iter(range(99))

    def sync(_):
        if next(calls) == 3:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", sync)
    assert "No space left" in cli("evaluate", XIE, "--out", "out", code=2).stderr
    assert contents("out") == before


def test_a_damaged_or_later_result_is_a_message(cli):
    cli("check", XIE, "--out", "out")
    for text, words in {"{": "not valid JSON", '{"format": 2}': "Upgrade nvpopt", '{"format": 1}': "damaged"}.items():
        Path("out/result.json").write_text(text)
        assert words in cli("report", "out", code=2).stderr


def test_names_stay_text_in_the_terminal_and_the_tables(cli):
    names = ["=1+1", "[red]", "</script><b>"]
    study = {
        "versions": [{"name": name} for name in names],
        "designs": {name: {"versions": {name: 1}} for name in names},
    }
    Path("study.json").write_text(json.dumps(study))
    shown = cli("evaluate", "study.json", "--out", "out").stdout
    assert all(name in shown for name in names)
    cells = openpyxl.load_workbook("out/designs.xlsx").active["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in names]
    assert "\n'=1+1," in Path("out/designs.csv").read_text(encoding="utf-8-sig")
    assert list(nvpopt.load("out/study.yaml").designs) == names


@pytest.mark.skipif(sys.platform != "linux", reason="it limits the address space")
def test_the_report_is_drawn_under_a_limit_on_virtual_memory():
    command = shlex.join([*COMMAND, "solve", str(XIE), "--out", "out"])
    subprocess.run(["sh", "-c", f"ulimit -v 4000000; exec {command}"], check=True, capture_output=True)
    assert "window.vegaEmbed" in Path("out/report.html").read_text(encoding="utf-8")


def test_results_are_printed_and_stored_before_the_report_is_drawn(cli, monkeypatch):
    def failing(*_):
        raise MemoryError

    monkeypatch.setattr(html, "render", failing)
    for command in (["solve"], ["sweep", "--vary", "horizon=100,120"]):
        printed = cli(*command, XIE, "--json", "--out", command[0], code=2).stdout
        assert json.loads(printed) == json.loads(Path(command[0], "result.json").read_text())


def test_two_runs_that_save_at_once_leave_one_whole_result():
    study = example("xie-2014")
    tables = [nvpopt.evaluate(study), nvpopt.sweep(study, {"horizon": [100]})] * 2
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda table: nvpopt.save(table, "out"), tables))
    command = json.loads(Path("out/result.json").read_text())["command"]
    assert {path.stem for path in Path("out").glob("*.csv")} == {"sweep" if command == "sweep" else "designs"}
    assert f"nvpopt {command}<" in Path("out/report.html").read_text(encoding="utf-8")


def test_an_edited_report_is_not_rebuilt_over(cli):
    cli("check", XIE, "--out", "out")
    Path("out/report.html").write_text("signed")
    assert "was changed" in cli("report", "out", code=2).stderr
    Path("out/.nvpopt.json").unlink()
    assert cli("report", "out").stdout.strip().endswith("report-2.html")
    assert Path("out/report.html").read_text() == "signed"


def test_a_run_does_not_replace_its_own_input(cli):
    cli("check", XIE, "--out", "out")
    before = contents("out")
    assert "would be replaced" in cli("solve", "out/study.yaml", "--set", "horizon=9", "--out", "out", code=2).stderr
    assert contents("out") == before
    cli("check", "out/study.yaml", "--out", "out")
    assert contents("out")["study.yaml"] == before["study.yaml"]


def test_what_file_managers_leave_behind_is_no_reason_to_refuse(cli):
    cli("check", XIE, "--out", "out")
    for name in ("desktop.ini", "._result.json", "~$metrics.xlsx"):
        Path("out", name).write_text("kept")
    cli("check", XIE, "--out", "out")
    assert contents("out")["desktop.ini"] == b"kept"


def test_a_name_that_xml_cannot_hold_gives_a_readable_workbook():
    nvpopt.save(nvpopt.evaluate(nvpopt.Study(versions=[{"name": "a"}]), {"x\uffffy": {"versions": {"a": 1}}}), "out")
    assert openpyxl.load_workbook("out/designs.xlsx").active["A2"].value == "x\ufffdy"
