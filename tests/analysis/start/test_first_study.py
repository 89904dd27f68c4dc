"""From a user's own file to an answer, in two commands."""

import json
from pathlib import Path

import openpyxl
import pytest
from helpers import near
from support.first_studies import first_study

import nvpopt

QUOTES = [
    ["Fan wall: offers"],
    [],
    ["Item", "Subsystem", "Part No.", "Description", "Unit price (EUR)", "MTBF (years)", "MTTR (h)", "Lead time"],
    [1, "Fan", "F-1", "quiet", 40, 2, 24, "6 wk"],
    [2, "Fan", "F-2", "loud", 30, 1, 12, "4 wk"],
    [3, "Supply", "S-1", "24 V", 20, 10, 4, "stock"],
    [],
    [None, "Total", None, None, 90],
]


def workbook(rows, name="quotes.xlsx"):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(name)
    return name


def test_a_workbook_gives_the_front_of_a_study_written_by_hand(cli):
    assert "nvpopt init quotes.xlsx" in cli("solve", workbook(QUOTES), code=2).stderr
    assert "Next: nvpopt solve" in cli("init", "quotes.xlsx", "out").stdout
    assert Path("out/quotes.xlsx").read_bytes() == Path("quotes.xlsx").read_bytes()
    answer = json.loads(cli("solve", "out/study.yaml", "--json", "--jobs", 1).stdout)

    versions = [
        {"module": "Fan", "name": "F-1", "cost": 40, "mtbf": 17520, "mttr": 24},
        {"module": "Fan", "name": "F-2", "cost": 30, "mtbf": 8760, "mttr": 12},
        {"module": "Supply", "name": "S-1", "cost": 20, "mtbf": 87600, "mttr": 4},
    ]
    goals = ["total_cost", "mean_unavailability"]
    by_hand = nvpopt.solve(nvpopt.Study(versions=versions, horizon=8760, choose={"votes": 1}, minimize=goals))
    expected = by_hand.to_frame()[goals].to_numpy().ravel().tolist()
    assert [design["metrics"][goal] for design in answer["designs"] for goal in goals] == near(expected)
    assert (answer["status"], answer["unread"]) == ("optimal", [])
    assert nvpopt.load("out/study.yaml").value("strict")


@pytest.mark.parametrize(("hidden_line", "names", "unread"), [(3, "AA", []), (4, "ABA", ["A"])])
def test_a_hidden_row_is_left_out_unless_its_name_is_another_rows_too(cli, hidden_line, names, unread):
    rows = [["module", "name", "reliability"], ["x", "A", 0.9], ["x", "B", 0.8], ["y", "A", 0.7]]
    book = openpyxl.load_workbook(workbook(rows))
    book.active.row_dimensions[hidden_line].hidden = True
    book.save("quotes.xlsx")
    cli("init", "quotes.xlsx", "out")
    study = nvpopt.load("out/study.yaml")
    assert study.value("versions.*.name") == list(names)
    assert [entry["subject"] for entry in nvpopt.solve(study).to_dict()["unread"]] == unread


def test_the_requirement_that_it_shows_works_once_it_is_put_in(cli):
    first_study(cli, "name,cost,mtbf,mttr,max_count\na,5,1000,1,3\n")
    lines = Path("out/study.yaml").read_text("utf-8").splitlines()
    Path("out/study.yaml").write_text("\n".join([*lines[:-4], *(line[2:] for line in lines[-2:])]), encoding="utf-8")
    # One copy is down 1e-3 of the time, and two 1e-6.
    assert nvpopt.solve(nvpopt.load("out/study.yaml")).best.metrics["total_cost"] == 10


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("name,cost\na,1\n", "parts.csv:1: of the columns 'name' and 'cost', none is known to say how a part fails"),
        ("name,mtbf,mttr\na,100,1\nb,,1\n", "parts.csv:3: service_unreliability needs mtbf"),
        ("mtbf,mttr\n100,1\n", "parts.csv:1: no column gives each row a name"),
    ],
)
def test_a_table_that_gives_no_study_is_an_error_and_nothing_is_written(cli, table, words):
    Path("parts.csv").write_text(table)
    assert words in cli("init", "parts.csv", "out", code=2).stderr
    assert not Path("out").exists()


def test_no_file_is_written_over_and_the_table_may_lie_in_the_folder(cli):
    cli("init", workbook(QUOTES), ".")
    Path("study.yaml").write_text("mine")
    assert "exists already" in cli("init", "quotes.xlsx", ".", code=2).stderr
    assert Path("study.yaml").read_text() == "mine"
