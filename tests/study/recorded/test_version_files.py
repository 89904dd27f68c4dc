import os

import pytest
from helpers import error_of
from recorded_files import recorded, right, write
from support.untidy_folders import REPORT, answers, versions_and_notes


def test_absolute_and_relative_paths_may_be_mixed():
    first, second = write("runs/a.jsonl", answers("x", "y")), os.path.abspath(write("runs/b.jsonl", answers("x", "x")))
    assert versions_and_notes(file={"A": first, "B": second}, truth="label")[0] == ("A", "B")
    first, second = write("xml/a.xml", REPORT), os.path.abspath(write("xml/b.xml", REPORT))
    assert versions_and_notes(junit=[first, second, "xml/../xml/a.xml"]) == (("a", "b"), "")


@pytest.mark.parametrize("given", ["runs", "runs/*"])
def test_litter_among_answers_is_left_out_and_what_may_be_the_users_is_named(given):
    write("runs/a.jsonl", answers("x", "y"))
    write("runs/b.txt", "id,answer,label\n0,x,x\n1,x,x\n")
    for name in ("desktop.ini", "~$a.xlsx", "README.txt", "notes.md", "LICENSE", "old/c.jsonl"):
        write(f"runs/{name}", "Each has a label.")
    write("runs/config.json", '{"seed": 1}')
    versions, warnings = versions_and_notes(file=given, truth="label")
    assert versions == ("a", "b")
    assert "runs: left out, as no table of answers: LICENSE, README.txt, config.json, notes.md and old." in warnings


@pytest.mark.parametrize("suffix", ["jsonl", "json"])
def test_a_damaged_file_of_answers_is_an_error_and_no_litter(suffix):
    for name, text in {"a": answers("x"), "b": answers("y"), "c": answers("x")[:-3]}.items():
        write(f"runs/{name}.{suffix}", text)
    assert f"c.{suffix}:1: this is not valid JSON" in error_of(versions_and_notes, file="runs", truth="label")


def test_each_version_may_have_a_folder_with_a_table_for_each_subject():
    for model, art, law in (("x", "A", "B"), ("y", "B", "B")):
        write(f"runs/{model}/art.csv", f"id,answer,label\n1,{art},A")
        write(f"runs/{model}/law.csv", f"id,answer,label\n1,{law},B")
    assert right(recorded("runs", truth="label")) == {"x": 2, "y": 1}
