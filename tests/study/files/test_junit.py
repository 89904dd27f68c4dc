"""JUnit reports as test runners write them."""

from pathlib import Path

import pytest
from recorded_files import recorded, said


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
