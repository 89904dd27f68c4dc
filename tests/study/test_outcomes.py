"""The same test results as a wide table, a long one and JUnit XML."""

import subprocess
import sys
from pathlib import Path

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
