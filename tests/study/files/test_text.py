import json
from pathlib import Path

from recorded_files import write
from support.untidy_folders import answers

import nvpopt

HALF = "\ud83d"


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
