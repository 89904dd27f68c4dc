"""The laws of basic events, against SCRAM."""

import math
from pathlib import Path

import pytest
from helpers import near
from scram import by_scram
from studies.structures import write_tree
from support.trees import TIME, basic, events, floats, study

import nvpopt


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


@pytest.mark.parametrize(
    ("value", "chance"),
    [
        (floats(0.25), 0.25),
        ('<parameter name="p"/>', 0.03),
        (f"<div><sub>{floats(1, 0.5)}</sub>{floats(4)}</div>", 0.125),
        (f"<lognormal-deviate>{floats(0.02, 3, 0.95)}</lognormal-deviate>", 0.02),
        (f"<lognormal-deviate>{floats(-5, 1)}</lognormal-deviate>", math.exp(-4.5)),
        (f"<beta-deviate>{floats(1, 9)}</beta-deviate>", 0.1),
        (f"<histogram>{floats(0)}<bin>{floats(3, 0.2)}</bin><bin>{floats(4, 0.4)}</bin></histogram>", 0.25),
        (f"<exponential>{floats(1e-3, 24)}</exponential>", -math.expm1(-0.024)),
        (f"<exponential>{floats(1e-3)}{TIME}</exponential>", -math.expm1(-0.048)),
        (f'<exponential>{floats(1e-3)}<mul><int value="20"/>{TIME}</mul></exponential>', -math.expm1(-0.96)),
    ],
)
def test_an_event_has_the_probability_of_its_expression_in_a_mission_of_two_days(value, chance):
    data = basic("b", value) + f'<define-parameter name="p"><mul>{floats(0.1, 0.3)}</mul></define-parameter>'
    tree = study({"file": write_tree({"top": f"<and>{events('a', 'b')}</and>"}, data)}, time_unit="d", mission_time=2)
    found = nvpopt.evaluate(tree.replace({"versions.v.failure_probability": 0}))
    assert found.mission_loss_probability.iloc[0] == near(-math.expm1(-2e-3) * chance)


def test_the_histogram_of_the_standard_has_its_mean_and_a_warning():
    bins = [(170, 0.7e-4), (200, 1.1e-4), (210, 1.3e-4), (230, 1e-4), (280, 0.5e-4)]
    histogram = f"<histogram>{floats(100)}{''.join(f'<bin>{floats(*pair)}</bin>' for pair in bins)}</histogram>"
    tree = write_tree({"top": f"<and>{events('a', 'b')}</and>"}, basic("b", histogram))
    result = nvpopt.solve(study(tree))
    assert result.best.metrics["unreliability"] == near(0.1 * 0.014 / 180)
    assert "tree.xml:4: this <histogram> is read as the standard says" in " ".join(result.warnings)
