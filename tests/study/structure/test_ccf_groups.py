"""Open-PSA's common-cause groups, against SCRAM and by hand."""

import json
import math
from pathlib import Path

import pytest
from helpers import error_of, near
from scram import by_scram

import nvpopt

CONSTANT = '<float value="0.05"/>'
OVER_TIME = '<exponential><float value="1e-5"/><system-mission-time/></exponential>'
FACTORS = {
    "beta-factor": {4: 0.2},
    "MGL": {2: 0.2, 3: 0.3, 4: 0.5},
    "alpha-factor": {1: 0.9, 2: 0.06, 3: 0.04},
    "phi-factor": {1: 0.7, 2: 0.15, 3: 0.1, 4: 0.05},
}


def events(names):
    return "".join(f'<basic-event name="{name}"/>' for name in names)


def tree(model, factors, chance=CONSTANT, members="abcd", top=None, more=""):
    top = top or f'<atleast min="3">{events("abcd")}</atleast>'
    stated = "".join(f'<factor level="{level}"><float value="{value}"/></factor>' for level, value in factors.items())
    text = (
        f'<opsa-mef><define-fault-tree name="t"><define-gate name="top">{top}</define-gate></define-fault-tree>\n'
        f'<define-CCF-group name="fans" model="{model}">\n<members>{events(members)}</members>\n'
        f"<distribution>{chance}</distribution>\n<factors>{stated}</factors></define-CCF-group>\n{more}</opsa-mef>"
    )
    Path("t.xml").write_text(text)
    return text


def figures(**keys):
    return nvpopt.evaluate(nvpopt.Study(structure="t.xml", **keys)).iloc[0]


@pytest.mark.parametrize("model", FACTORS)
def test_each_model_gives_the_figure_of_scram(model):
    expected = by_scram(tree(model, FACTORS[model]), "--ccf", "true")
    assert figures().unreliability == near(expected, 1e-5)


@pytest.mark.parametrize("model", ["beta-factor", "MGL"])
def test_a_law_over_time_is_shared_out_as_a_chance_and_not_as_a_rate(model):
    expected = by_scram(tree(model, FACTORS[model], OVER_TIME), "--ccf", "true", "--mission-time", "30000")
    assert figures(horizon=30000).final_unavailability == near(expected, 1e-5)


@pytest.mark.parametrize(("chance", "total"), [(CONSTANT, 0.05), (OVER_TIME, -math.expm1(-0.1))])
def test_a_module_replaces_the_own_event_of_a_member_and_the_shared_one_stays(chance, total, cli):
    tree("beta-factor", {2: 0.2}, chance, "ab", f"<and>{events('ab')}</and>")
    keys = {"structure": "t.xml", "horizon": 10000, "designs": {"it": {"modules": {"a": {"versions": {"new": 1}}}}}}
    keys["versions"] = [{"name": "new", "module": "a", "hazard_rate": 1e-6, "repair_rate": 0}]
    expected = 0.2 * total + (1 - 0.2 * total) * -math.expm1(-0.01) * 0.8 * total

    Path("s.json").write_text(json.dumps(keys))
    cli("evaluate", "s.json", "--out", "results")
    for study in ("s.json", "results/study.yaml"):
        assert nvpopt.evaluate(nvpopt.load(study)).final_unavailability.iloc[0] == near(expected, 1e-9)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("beta", {4: 0.1}), "t.xml:2: the model 'beta' is unknown"),
        (("beta-factor", {2: 0.1}), "t.xml:5: this <factor> has the level '2'"),
        (("beta-factor", {4: 1.5}), "t.xml:5: the value of 'a factor of fans' is no probability"),
        (("MGL", {3: 0.1}), "no <factor> for level 2"),
        (("MGL", {}), "no <factor> for level 2"),
        (("alpha-factor", {1: 0}), "all 0"),
        (("phi-factor", {1: 0.5, 2: 0.1}), "sum to 0.6"),
        (("MGL", {2: 0.1}, CONSTANT, "abcda"), "t.xml:3: 'a' is a member of 'fans' already"),
        (("MGL", dict.fromkeys(range(2, 12), 0.5), CONSTANT, "abcdefghijk"), "2,036 events, and the limit is 1,023"),
        (
            ("MGL", {2: 0.1}, CONSTANT, "abcd", None, f'<define-basic-event name="b">{CONSTANT}</define-basic-event>'),
            "t.xml:6: 'b' is defined here, and by the group 'fans' too",
        ),
    ],
)
def test_a_faulty_group_is_refused_with_its_line(arguments, message):
    tree(*arguments)
    assert message in error_of(figures)
