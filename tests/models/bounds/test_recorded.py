"""On a whole design, the bounds on recorded answers are the counts."""

import pytest
from recorded_files import write
from support.whole_designs import bound_of, is_just_below

ANSWERS = """label,A,B,C
x,x,x,x
x,x,y,x
x,y,y,x
x,y,z,x
x,y,y,y
"""
"""The vote is right twice, wrong twice and undecided once."""


@pytest.mark.parametrize(
    ("metric", "share"),
    [
        ("observed_unreliability", 3 / 5),
        ("observed_wrong", 2 / 5),
        ("observed_undecided", 1 / 5),
        ("observed_risk", 2 / 4),
    ],
)
def test_each_share_of_the_items(metric, share):
    outcomes = {"file": write("answers.csv", ANSWERS), "truth": "label"}
    assert is_just_below(bound_of(metric, {"versions": dict.fromkeys("ABC", 1)}, outcomes=outcomes), share)
