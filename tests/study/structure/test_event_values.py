"""The laws of basic events, against SCRAM."""

from pathlib import Path

import pytest
from helpers import near
from scram import by_scram

import nvpopt

TIME = "<system-mission-time/>"


def weibull(name, scale, shape, delay, time):
    numbers = "".join(f'<float value="{value}"/>' for value in (scale, shape, delay))
    return f'<define-basic-event name="{name}"><Weibull>{numbers}{time}</Weibull></define-basic-event>'


@pytest.mark.parametrize(
    "second",
    [
        (4e4, 1, 0, TIME),
        (9e3, 3.5, 0, f'<mul><float value="0.5"/>{TIME}</mul>'),
        (9e3, 0.7, 100, '<float value="800"/>'),
    ],
)
def test_a_weibull_law_gives_the_figure_of_scram(second):
    top = '<define-gate name="top"><and><basic-event name="a"/><basic-event name="b"/></and></define-gate>'
    events = weibull("a", 2e4, 1.8, 0, TIME) + weibull("b", *second)
    tree = f'<opsa-mef><define-fault-tree name="t">{top}{events}</define-fault-tree></opsa-mef>'
    Path("t.xml").write_text(tree)
    found = nvpopt.evaluate(nvpopt.Study(structure="t.xml", horizon=5000)).iloc[0]
    expected = by_scram(tree, "--mission-time", "5000")
    assert [found.final_unavailability, found.mission_loss_probability] == near([expected] * 2, 1e-5)
