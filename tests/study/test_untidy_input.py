"""Input as it is found: littered folders, broken characters, overlong lines, and errors by the thousand."""

import difflib
import json
import os
from pathlib import Path

import pytest
from helpers import error_of

import nvpopt
from nvpopt.study import errors, limits

HALF = "\ud83d"
REPORT = '<testsuite><testcase name="t1"/><testcase name="t2"><failure/></testcase></testsuite>'


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)
    return name


def answers(*given):
    records = [{"id": number, "answer": answer, "label": "x"} for number, answer in enumerate(given)]
    return "\n".join(map(json.dumps, records))


def read(**outcomes):
    """The versions, and the warnings."""
    recorded = nvpopt.Study(outcomes=outcomes).value("outcomes")
    return recorded.versions, " ".join(recorded.notes)


def test_absolute_and_relative_paths_may_be_mixed():
    first, second = write("runs/a.jsonl", answers("x", "y")), os.path.abspath(write("runs/b.jsonl", answers("x", "x")))
    assert read(file={"A": first, "B": second}, truth="label")[0] == ("A", "B")
    first, second = write("xml/a.xml", REPORT), os.path.abspath(write("xml/b.xml", REPORT))
    assert read(junit=[first, second, "xml/../xml/a.xml"]) == (("a", "b"), "")


@pytest.mark.parametrize("given", ["runs", "runs/*"])
def test_litter_among_answers_is_left_out_and_what_may_be_the_users_is_named(given):
    write("runs/a.jsonl", answers("x", "y"))
    write("runs/b.txt", "id,answer,label\n0,x,x\n1,x,x\n")
    for name in ("desktop.ini", "~$a.xlsx", "README.txt", "notes.md", "LICENSE", "old/c.jsonl"):
        write(f"runs/{name}", "Each has a label.")
    write("runs/config.json", '{"seed": 1}')
    versions, warnings = read(file=given, truth="label")
    assert versions == ("a", "b")
    assert "runs: left out, as no table of answers: LICENSE, README.txt, config.json, notes.md and old." in warnings


@pytest.mark.parametrize("suffix", ["jsonl", "json"])
def test_a_damaged_file_of_answers_is_an_error_and_no_litter(suffix):
    for name, text in {"a": answers("x"), "b": answers("y"), "c": answers("x")[:-3]}.items():
        write(f"runs/{name}.{suffix}", text)
    assert f"c.{suffix}:1: this is not valid JSON" in error_of(read, file="runs", truth="label")


@pytest.mark.parametrize("given", ["xml", "xml/*"])
def test_litter_among_reports_is_left_out_and_a_damaged_report_is_an_error(given):
    for name, text in {
        "a.xml": REPORT,
        "b.XML": REPORT,
        "pom.xml": "<project/>",
        "README": "",
        "desktop.ini": "",
    }.items():
        write(f"xml/{name}", text)
    versions, warnings = read(junit=given)
    assert versions == ("a", "b")
    assert ": README and pom.xml." in warnings
    write("xml/c.xml", "")
    assert "c.xml:1: this is not well-formed" in error_of(read, junit=given)


def test_reports_in_a_folder_that_is_not_read_are_not_dropped_silently():
    for name in ("a.xml", "b.xml", "later/c.xml"):
        write(f"xml/{name}", REPORT)
    assert "version: later." in read(junit="xml")[1]


def test_half_a_character_is_kept_as_its_escape_wherever_it_comes_from(cli):
    folder = "runs\udcff"  # as Python spells a byte of a file name that is not UTF-8
    write(f"{folder}/a\udcfe.jsonl", answers("x", f"y{HALF}", [HALF, 1]))
    write(f"{folder}/b.jsonl", answers("x", f"Y{HALF}", "x"))
    study = nvpopt.Study(
        name=f"n{HALF}",
        outcomes={"file": folder, "truth": "label"},
        designs={f"d{HALF}": {"versions": {"b": 1}}},
        minimize="observed_unreliability",
    )
    assert study.value("outcomes").versions == (r"a\udcfe", "b")
    nvpopt.solve(study, out="out", folds=0)
    assert r"y\ud83d" in Path("out/report.html").read_text()
    assert json.loads(Path("out/result.json").read_text())["name"] == r"n\ud83d"
    cli("report", "out")


def test_names_that_differ_in_half_a_character_stay_different_and_a_pair_is_one_character():
    write("s.json", json.dumps({"versions": [{"name": name} for name in ("\ud83d", "\ud83e", "😀")]}))
    assert nvpopt.load("s.json").value("versions.*.name") == [r"\ud83d", r"\ud83e", "😀"]


def test_half_a_character_from_an_encoding_is_refused():
    write("a.csv", "id,A,B\n+2D0-,pass,pass\n")
    assert "a.csv:" in error_of(read, file="a.csv", encoding="utf-7")


@pytest.mark.parametrize("depth", [limits.NESTING, 100_000])
def test_json_lines_keep_the_limit_on_nesting(depth):
    def nested(levels):
        return write("a.jsonl", '{"A": "pass"}\n{"A": ' + "[" * levels + '"fail"' + "]" * levels + "}")

    assert read(file=nested(limits.NESTING - 1))[0] == ("A",)
    assert "a.jsonl:2: values are nested more than 32 deep" in error_of(read, file=nested(depth))


def test_json_lines_keep_the_limit_on_a_line_and_a_list_need_not():
    longest = '{"A": "pass"}'.ljust(limits.LINE_CHARACTERS)
    assert read(file=write("a.jsonl", f"{longest}\n"))[0] == ("A",)
    assert read(file=write("a.json", f"[{longest}]"))[0] == ("A",)
    assert "a.jsonl:2: a line has more than" in error_of(read, file=write("a.jsonl", f"{longest}\n{longest} \n"))


@pytest.mark.parametrize("key", ["structure", "designs", "depends_on", "rules"])
def test_the_work_on_suggestions_does_not_grow_with_the_errors(monkeypatch, key):
    compared = []

    def counting(word, options, *rest):
        compared.append(len(options))
        return difflib.get_close_matches(word, options, *rest) if len(compared) < 5 else []

    monkeypatch.setattr(errors, "get_close_matches", counting)
    rows, slips = [{"name": f"part{n}"} for n in range(300)], [f"prt{n}" for n in range(300)]
    keys = {
        "structure": {"versions": [{"name": "v", "module": "m"}], "fixed": rows, "structure": {"all": slips}},
        "designs": {"versions": rows, "designs": {"d": {"versions": dict.fromkeys(slips, 1)}}},
        "depends_on": {"versions": [{"name": "v", "depends_on": slips}], "fixed": rows},
        "rules": {"versions": rows, "rules": [{"never_together": [slip, "part1"]} for slip in slips]},
    }[key]
    message = error_of(nvpopt.Study, **keys)
    assert "Did you mean 'part0'?" in message and "'prt299'" in message
    assert sum(compared) <= 100 * 100


@pytest.mark.parametrize("slip", ["xump_1234", "pump_1234x", "pmup_1234", "pump1234"])
def test_a_slip_is_recognised_among_thousands_of_names(slip):
    assert errors.closest(slip, [f"pump_{number}" for number in range(5000)]) == "pump_1234"
