import pytest
from helpers import error_of
from support.study_file import STUDY, loaded

import nvpopt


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
