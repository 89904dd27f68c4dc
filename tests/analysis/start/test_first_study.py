"""From a user's own file to an answer, in two commands."""

import json
from pathlib import Path

import openpyxl
import pytest
from helpers import near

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


def first_study(cli, text, name="parts.csv"):
    Path(name).write_text(text, encoding="utf-8")
    cli("init", name, "out")
    return nvpopt.load("out/study.yaml")


def rows_of(study):
    return list(zip(*(study.value(f"versions.*.{column}") for column in ("module", "name", "cost")), strict=True))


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
    ("table", "rows", "metric"),
    [
        (
            "Device type;Maker;Model;Price €;λDU (FIT);Proof test interval (y)\n"
            "Sensor;x;P1;12,5;120;1\nSensor;y;P2;9,5;300;1\nValve;x;V1;40,5;1500;1\n",
            [("Sensor", "P1", 12.5), ("Sensor", "P2", 9.5), ("Valve", "V1", 40.5)],
            "pfd_avg",
        ),
        (
            "Vendor,Implementation,Dev cost,Failure probability\nx,a,3,0.01\nx,b,2,0.02\ny,c,1,0.03\n",
            [(None, "a", 3), (None, "b", 2), (None, "c", 1)],
            "unreliability",
        ),
        (
            'Component,Option,Total price,Net price,Vendor MTBF (h)\ncpu,"A: #1, new",9,3,1e5\ncpu,B,6,2,1e4\n'
            "psu,B,3,1,1e4\n",
            [("cpu", "A: #1, new", 3), ("cpu", "B", 2), ("psu", "B", 1)],
            "mission_loss_probability",
        ),
        (
            "Tag,MTBF,Typical repair time\nu,100,1\nv,200,1\n",
            [(None, "u", 0), (None, "v", 0)],
            "service_unreliability",
        ),
    ],
)
def test_the_modules_names_costs_and_widest_metric_are_found(cli, table, rows, metric):
    study = first_study(cli, table)
    assert rows_of(study) == rows
    assert study.value("minimize")[1] == metric
    answer = nvpopt.solve(study).to_dict()
    assert (answer["status"], answer["unread"]) == ("optimal", [])


@pytest.mark.parametrize(
    ("table", "subject"),
    [
        ("name,cost,mtbf,mttr,Field failures\na,1,100,1,3\n", "Field failures"),
        ("name,cost,mtbf,mttr\na,1,100,1\nb,,100,1\n", "cost"),
    ],
)
def test_what_may_decide_the_answer_is_never_ignored_for_the_user(cli, table, subject):
    study = first_study(cli, table)
    assert [entry["subject"] for entry in nvpopt.solve(study).to_dict()["unread"]] == [subject]


@pytest.mark.parametrize(
    "table",
    [
        "id,label,a,b,c\nq1,X,X,X,Y\nq2,Y,Y,X,Y\nq3,Z,X,Z,Z\nq4,X,X,X,X\n",
        "test,a,b,c\nt1,pass,pass,fail\nt2,pass,fail,pass\nt3,fail,pass,pass\nt4,pass,pass,pass\n",
    ],
)
def test_a_table_of_answers_or_verdicts_gives_the_front_of_size_and_share_missed(cli, table):
    front = nvpopt.solve(first_study(cli, table)).to_frame()
    assert front[["version_count", "observed_unreliability"]].to_numpy().tolist() == [[1, 0.25], [3, 0]]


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


def test_a_folder_of_logs_gives_the_front_and_stays_where_it_is(cli):
    for model, answers in {"a": "XYXX", "b": "XXZX", "c": "YYZX"}.items():
        samples = [
            {
                "doc_id": item,
                "target": truth,
                "filtered_resps": [answer],
                "filter": name,
                "exact_match": answer == truth,
            }
            | {"doc": {}, "resps": [[answer]], "metrics": ["exact_match"]}
            for name in ("strict", "loose")
            for item, (truth, answer) in enumerate(zip("XYZX", answers, strict=True))
        ]
        Path("logs", model).mkdir(parents=True)
        Path("logs", model, "samples_quiz_2026-01-05T10-00-00.0.jsonl").write_text("\n".join(map(json.dumps, samples)))
    assert "nvpopt init logs" in cli("solve", "logs", code=2).stderr
    assert "outside logs" in cli("init", "logs", "logs/study", code=2).stderr
    cli("init", "logs")
    assert [path.name for path in Path("logs-study").iterdir()] == ["study.yaml"]
    front = nvpopt.solve(nvpopt.load("logs-study/study.yaml")).to_frame()
    assert front[["version_count", "observed_unreliability"]].to_numpy().tolist() == [[1, 0.25], [3, 0]]
