from pathlib import Path

import pytest
from support.recorded_results import failures_and_warnings

import nvpopt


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
    assert failures_and_warnings("o.csv")[0] == [0.5, 0]


def test_a_sum_under_zeros_and_ones_is_no_test():
    Path("o.csv").write_text("test,A,B\nt1,0,0\nt2,1,0\nt3,0,0\nt4,0,0\nTotal,1,0\n")
    assert failures_and_warnings({"file": "o.csv", "failed": 1})[0] == [0.25, 0]
