"""The same test results as a wide table, a long one and JUnit XML."""

import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from helpers import error_of, near

import nvpopt

WIDE = "test,A,B\nt1,pass,pass\nt2,fail,pass\nt3,fail,fail\nt4,pass,skip\nt5,pass,\n"
LONG = "Test;Version;Result\n" + "".join(
    f"{test};{version};{result}\n"
    for test, *results in (line.split(",") for line in WIDE.split()[1:])
    for version, result in zip("AB", results, strict=True)
    if result
)
SUITES = {
    "A": "def test_1(): pass\ndef test_2(): assert 0\ndef test_3(): assert 0\ndef test_4(): pass\ndef test_5(): pass\n",
    "B": "import pytest\ndef test_1(): pass\ndef test_2(): pass\ndef test_3(no): pass\ndef test_4(): pytest.skip()\n",
}


def read(outcomes):
    """How often A fails, how often B does, and the warnings."""
    study = nvpopt.Study(outcomes=outcomes)
    table = nvpopt.evaluate(study, [{"versions": {name: 1}} for name in "AB"])
    return list(table.observed_unreliability), " ".join(nvpopt.solve(study).warnings)


def holds_the_rule_for_gaps(file):
    rates, said = read(file)
    assert rates == near([2 / 3, 1 / 3])
    assert "2 of 5 tests lack a result for some version (B: 2)" in said
    assert read({"file": file, "missing": "fail"})[0] == near([2 / 5, 3 / 5])


@pytest.mark.parametrize("text", [WIDE, LONG], ids=["wide", "long"])
def test_a_gap_in_a_table_is_reported_and_never_a_pass(text):
    Path("outcomes.csv").write_text(text)
    holds_the_rule_for_gaps("outcomes.csv")


def test_the_reports_that_pytest_writes_are_read():
    for name, suite in SUITES.items():
        Path("test_suite.py").write_text(suite)
        subprocess.run([sys.executable, "-B", "-m", "pytest", f"--junitxml=reports/{name}.xml"], capture_output=True)
    holds_the_rule_for_gaps("reports")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "shift_jis"])
def test_a_report_is_read_in_the_encoding_that_it_declares(encoding):
    text = f'<?xml version="1.0" encoding="{encoding}"?><s><testcase name="試験"/><testcase><error/></testcase></s>'
    Path("A.xml").write_text(text, encoding=encoding)
    Path("B.xml").write_text(text.partition("?>")[2].replace("<error/>", ""), encoding="utf-8")
    assert read("*.xml")[0] == [0.5, 0]


def test_remarks_are_ignored_with_a_warning_and_a_count_may_have_thousands():
    Path("outcomes.csv").write_text('A,B,count,Remarks\npass,pass,"1,999",\nfail,pass,1,seen twice\n')
    rates, said = read("outcomes.csv")
    assert rates == near([1 / 2000, 0])
    assert "the column 'Remarks' has no results" in said
    Path("outcomes.csv").write_text('A,B,count\npass,pass,"2,000"\n')
    assert "could mean 2000 or 2.000" in error_of(read, "outcomes.csv")


def test_zeros_and_ones_need_their_meaning():
    Path("outcomes.csv").write_text("A,B,count\n0,0,7\n1,0,3\n")
    assert "failed: 1" in error_of(read, "outcomes.csv")
    assert [read({"file": "outcomes.csv", "failed": code})[0] for code in (1, 0)] == [near([0.3, 0]), near([0.7, 1])]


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
    assert words in error_of(read, name)


@pytest.mark.parametrize(
    "text",
    [
        "Test #,A,B,Overall,Expected,Notes\n1,pass,pass,pass,pass,\n2,fail,pass,fail,pass,timeout\n",
        "Version, 2.1\nScenario,A,B\nversion,pass,pass\nsum,fail,pass\n",
        "test,A,B\nt1,pass,pass\nt2,fail,pass\nFailures,1,0\nPass rate,50%,100%\n",
        "A,B\npass,pass\nfail,pass\n1,0\n",
        "case,Implementation,Status\n1,A,pass\n1,B,pass\n2,A,fail\n2,B,pass\n\nRun on the old rig.\n",
    ],
)
def test_side_columns_titles_and_summaries_are_no_results(text):
    Path("o.csv").write_text(text)
    assert nvpopt.Study(outcomes="o.csv").value("outcomes").versions == ("A", "B")
    assert read("o.csv")[0] == [0.5, 0]


def test_a_sum_under_zeros_and_ones_is_no_test():
    Path("o.csv").write_text("test,A,B\nt1,0,0\nt2,1,0\nt3,0,0\nt4,0,0\nTotal,1,0\n")
    assert read({"file": "o.csv", "failed": 1})[0] == [0.25, 0]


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
    assert "--column" in error_of(read, "o.csv")
    assert read({"file": "o.csv", "columns": {"test": "x", "version": "who", "result": "how"}})[0] == [0.5, 0]


def test_a_dataframe_of_booleans_is_read_once_it_says_which_is_a_failure():
    frame = pd.DataFrame({"A": [True, False] * 200, "B": [True] * 400})
    assert "may be a DataFrame" in error_of(read, frame)
    assert read({"file": frame, "failed": False})[0] == [0.5, 0]
