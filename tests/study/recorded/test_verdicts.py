from pathlib import Path

from helpers import error_of, near
from support.recorded_results import failures_and_warnings


def test_zeros_and_ones_need_their_meaning():
    Path("outcomes.csv").write_text("A,B,count\n0,0,7\n1,0,3\n")
    assert "failed: 1" in error_of(failures_and_warnings, "outcomes.csv")
    assert [failures_and_warnings({"file": "outcomes.csv", "failed": code})[0] for code in (1, 0)] == [
        near([0.3, 0]),
        near([0.7, 1]),
    ]
