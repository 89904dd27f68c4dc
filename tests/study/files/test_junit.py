"""JUnit reports as test runners write them."""

import subprocess
import sys
from pathlib import Path

import pytest
from helpers import error_of
from recorded_files import recorded, said, write
from support.recorded_results import failures_and_warnings, holds_the_rule_for_gaps
from support.untidy_folders import REPORT, versions_and_notes


def read(file):
    """How often each version fails, and the warnings."""
    outcomes = recorded(file) if isinstance(file, str) else recorded(None, **file)
    return (outcomes.counts @ outcomes.failed / outcomes.counts.sum()).tolist(), said(outcomes)


def suite(*cases, name="s"):
    return f'<testsuite name="{name}">{"".join(cases)}</testsuite>'


ONE, TWO = '<testcase name="one"/>', '<testcase name="two"/>'


@pytest.mark.parametrize(
    ("report", "words"),
    [
        (suite(ONE, '<testcase name="two" status="failed"/>'), ""),
        (suite(ONE, '<testcase name="two" status="run" result="error"/>'), ""),
        (
            suite(
                ONE, '<testcase name="two" status="notrun"><skipped message="Unable to find executable"/></testcase>'
            ),
            "not start",
        ),
        (suite(ONE, '<testcase name="tests.more"><error/></testcase>'), "did not load tests.more"),
        (f'<testsuites>{suite(ONE)}<testsuite name="more" errors="1"/></testsuites>', "did not load the suite more"),
        (suite(ONE, '<testcase name="two"><failure>\x1b[31m&#27;[0m</failure></testcase>', TWO), "repeat a test"),
        (suite(ONE, '<testcase name="two"><failure>größer</failure></testcase>', name="A"), "Windows-1252"),
    ],
)
def test_a_runner_s_way_to_say_that_a_test_failed_is_understood(report, words):
    Path("A.xml").write_text(report, encoding="cp1252")
    Path("B.xml").write_text(suite(ONE, TWO))
    rates, warnings = read("*.xml")
    assert (rates, words in warnings) == ([0.5, 0], True)


@pytest.mark.parametrize("source", ["runs", "runs/*/target/*.xml", {"junit": {"A": "runs/A", "B": "runs/B/**/*.xml"}}])
def test_a_version_may_have_many_files_and_one_name_in_two_suites(source):
    for version, inner in (("A", "<failure/>"), ("B", "")):
        (folder := Path("runs", version, "target")).mkdir(parents=True)
        (folder / "TEST-add.xml").write_text(suite(f'<testcase name="zero">{inner}</testcase>', name="add"))
        (folder / "TEST-mul.xml").write_text(suite('<testcase name="zero"/>', name="mul"))
    assert read(source)[0] == [0.5, 0]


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
    versions, warnings = versions_and_notes(junit=given)
    assert versions == ("a", "b")
    assert ": README and pom.xml." in warnings
    write("xml/c.xml", "")
    assert "c.xml:1: this is not well-formed" in error_of(versions_and_notes, junit=given)


def test_reports_in_a_folder_that_is_not_read_are_not_dropped_silently():
    for name in ("a.xml", "b.xml", "later/c.xml"):
        write(f"xml/{name}", REPORT)
    assert "version: later." in versions_and_notes(junit="xml")[1]


SUITES = {
    "A": "def test_1(): pass\ndef test_2(): assert 0\ndef test_3(): assert 0\ndef test_4(): pass\ndef test_5(): pass\n",
    "B": "import pytest\ndef test_1(): pass\ndef test_2(): pass\ndef test_3(no): pass\ndef test_4(): pytest.skip()\n",
}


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
    assert failures_and_warnings("*.xml")[0] == [0.5, 0]
