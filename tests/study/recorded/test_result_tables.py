"""The same test results as a wide table, a long one and JUnit XML."""

from pathlib import Path

import pandas as pd
import pytest
from helpers import error_of, near
from support.recorded_results import failures_and_warnings, holds_the_rule_for_gaps

import nvpopt

WIDE = "test,A,B\nt1,pass,pass\nt2,fail,pass\nt3,fail,fail\nt4,pass,skip\nt5,pass,\n"
LONG = "Test;Version;Result\n" + "".join(
    f"{test};{version};{result}\n"
    for test, *results in (line.split(",") for line in WIDE.split()[1:])
    for version, result in zip("AB", results, strict=True)
    if result
)


@pytest.mark.parametrize("text", [WIDE, LONG], ids=["wide", "long"])
def test_a_gap_in_a_table_is_reported_and_never_a_pass(text):
    Path("outcomes.csv").write_text(text)
    holds_the_rule_for_gaps("outcomes.csv")


def test_remarks_are_ignored_with_a_warning_and_a_count_may_have_thousands():
    Path("outcomes.csv").write_text('A,B,count,Remarks\npass,pass,"1,999",\nfail,pass,1,seen twice\n')
    rates, said = failures_and_warnings("outcomes.csv")
    assert rates == near([1 / 2000, 0])
    assert "the column 'Remarks' has no results" in said
    Path("outcomes.csv").write_text('A,B,count\npass,pass,"2,000"\n')
    assert "could mean 2000 or 2.000" in error_of(failures_and_warnings, "outcomes.csv")


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("o.csv", WIDE.replace("t3", "t1"), "o.csv:4: the test 't1' is repeated"),
        ("o.csv", WIDE.replace("skip", "maybe"), "o.csv:5: the result of B is 'maybe'"),
        ("o.csv", LONG + "t1;A;fail\n", "o.csv:11: A has a second result"),
        ("A.xml", "<testsuite>\n<testcase name='x'>\n</testsuite>", "A.xml:3: this is not well-formed"),
        ("A.xml", "<!DOCTYPE a [<!ENTITY e 'x'>]><testsuite>&e;</testsuite>", "entities"),
        ("A.xml", "<html/>", "no <testcase>"),
    ],
)
def test_doubtful_results_are_refused(name, text, words):
    Path(name).write_text(text)
    assert words in error_of(failures_and_warnings, name)


def test_the_name_of_a_version_stays_whole():
    Path("o.csv").write_text("GitHub(CNN),GitHub(SVM),majority\npass,fail,pass\n")
    study = nvpopt.Study(outcomes="o.csv", versions=[{"name": "majority"}])
    assert study.value("outcomes").versions == ("GitHub(CNN)", "GitHub(SVM)", "majority")


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ('"a\tb",c\npass,fail\nfail,pass\n', {}),
        ('label,"a\tb",c\nA,A,B\nB,B,B\n', {"truth": "label"}),
        ('id,label,model,prediction\nq1,A,"a\tb",A\nq1,A,c,B\n', {"truth": "label"}),
    ],
)
def test_a_recorded_version_whose_name_has_a_control_character_is_refused(text, keys):
    Path("o.csv").write_text(text)
    assert "o.csv calls a version 'a\\tb'" in error_of(nvpopt.Study, outcomes={"file": "o.csv"} | keys)


def test_a_long_table_with_other_headers_is_offered_a_mapping():
    Path("o.csv").write_text("x,who,how\n1,A,pass\n1,B,pass\n2,A,fail\n2,B,pass\n")
    assert "--column" in error_of(failures_and_warnings, "o.csv")
    assert failures_and_warnings({"file": "o.csv", "columns": {"test": "x", "version": "who", "result": "how"}})[0] == [
        0.5,
        0,
    ]


def test_a_dataframe_of_booleans_is_read_once_it_says_which_is_a_failure():
    frame = pd.DataFrame({"A": [True, False] * 200, "B": [True] * 400})
    assert "may be a DataFrame" in error_of(failures_and_warnings, frame)
    assert failures_and_warnings({"file": frame, "failed": False})[0] == [0.5, 0]
