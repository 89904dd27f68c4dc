import json
from pathlib import Path

import pytest
from helpers import config, error_of, example, near

import nvpopt

STUDY = """\
time_unit: h
horizon: 5 d
versions:
  - {name: v1.2, cost: 100, hazard_rate: 200 FIT, repair_rate: 2 /min, faults: 3}
  - {name: B, cost: 100, hazard_rate: 1e-5, repair_rate: 1, faults: 3}
minimise: total_cost
subject_to:
  - min_availability ≥ 99.9 %
  - downtime <= 30 s
"""


def loaded(text, settings=()):
    Path("study.yaml").write_text(text, encoding="utf-8")
    return nvpopt.load("study.yaml", settings)


def test_units_signs_and_spellings_are_read():
    study = loaded(STUDY)
    paths = ["horizon", 'versions."v1.2".hazard_rate', 'versions."v1.2".repair_rate', "versions.B.hazard_rate"]
    paths += ["subject_to.min_availability", "subject_to.downtime"]
    assert [*map(study.value, paths)] == near([120, 2e-7, 120, 1e-5, 0.999, 1 / 120])
    assert nvpopt.Problem(study).objectives == ["total_cost"]


def test_a_name_with_a_dot_is_said_to_need_quotes():
    assert "needs its quotes" in error_of(loaded, STUDY, {"versions.v1.2.cost": 1})


def test_json_with_tabs_is_a_study():
    assert loaded(json.dumps({"versions": [{"name": "a", "cost": 1e-5}]}, indent="\t")).value("versions.a.cost") == 1e-5


def test_all_errors_are_reported_together_with_their_lines():
    text = STUDY.replace("horizon", "horizen").replace("1e-5", "-0.1").replace("min_availability", "min_availabilty")
    lines = sorted(error_of(loaded, text).splitlines())
    assert [line.split(":")[1] for line in lines] == ["2", "5", "8"]
    assert "Did you mean 'horizon'?" in lines[0]
    assert "hazard_rate of B is -0.1; a rate cannot be negative." in lines[1]
    assert "Did you mean 'min_availability'?" in lines[2]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("time_unit: h", "time_unit: h\nhorizon: 4", "repeated from line 2"),
        ("time_unit: h", "format: 2", "Upgrade nvpopt"),
        ("time_unit: h", "name: x", "Add a line such as 'time_unit"),
        ("5 d", "5 /d", "it must be a time"),
        ("5 d", "!!python/object/apply:print [1]", "a study is plain data"),
        ("5 d", "[5", "not valid YAML"),
        ("≥", ">", "Only <= and >="),
        ("99.9 %", "99.9", "For a percentage, add %"),
        ("total_cost", "cost", "Did you mean 'total_cost'?"),
        ("minimise:", "resources: [mass]\nminimise:", "no table has the column 'mass'"),
        ("minimise:", "deadline: 2\nrun_period: 1\nminimise:", "runs could overlap"),
        ("minimise:", "confidence: 0.9\nminimise:", "needs an 'uncertain' block"),
        ("minimise:", "uncertain: {horizon: {distribution: gamma, shape: 2}}\nminimise:", "takes shape and scale"),
        ("minimise:", "profile: [{probability: 0.9, failure_rate: 1, execution_rate: 1}]\nminimise:", "sum to 0.9"),
        ("total_cost", "mttf", "mttf needs"),
        ("minimise:", "choose: {versions: 3}\nminimise:", "study.yaml:6"),
        ("minimise:", "designs: {today: {versions: {b: 1}}}\nminimise:", "Did you mean 'B'?"),
    ],
)
def test_a_mistake_is_named_with_its_remedy(old, new, words):
    assert words in error_of(lambda: nvpopt.solve(loaded(STUDY.replace(old, new))))


def test_settings_change_a_copy():
    study = example("modules")
    first = study.value("versions")[0]
    changed = study.replace({"versions.*.cost": 7, f"modules.{first.module}.versions.{first.name}.cost": 9})
    assert changed.value("versions.*.cost") == [9] + [7] * 8
    assert study.value("versions")[0].cost == first.cost != 9


def test_setting_one_share_of_the_profile_rescales_the_others():
    assert example("goseva-1995", {"profile.2.probability": 0.02}).value("profile.1.probability") == near(0.98)


def test_set_takes_another_file_and_a_new_requirement(cli):
    Path("other.csv").write_text("name,cost,reliability\nx,1,0.9\ny,2,0.99\n")
    Path("study.yaml").write_text("versions: [{name: a}]\n")
    result = cli(
        "solve", "study.yaml", "--set", "versions=other.csv", "--set", "subject_to.reliability=>=0.95", "--json"
    )
    assert json.loads(result.stdout)["designs"][0]["design"]["versions"] == {"y": 1}
    assert "has no row 'Z'" in cli("solve", config("xie-2014"), "--set", "versions.Z.cost=1", code=2).stderr


def test_returned_designs_paste_into_a_study():
    study = example("modules")
    best = nvpopt.solve(study).designs[-1]
    again = nvpopt.evaluate(study.replace({"designs": {"pasted": best.design}})).loc["pasted"]
    assert dict(again[list(best.metrics)]) == near(best.metrics)
