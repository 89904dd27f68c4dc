"""Fault trees as plant models have them: in several files, beside event trees, and switched by house events."""

import json
import math
from pathlib import Path

import pytest
from helpers import error_of, near

import nvpopt
from nvpopt.study.structure.fault_trees import read_fault_tree

GRID, LAMP = '<basic-event name="grid"/>', '<basic-event name="lamp"/>'
DATA = (
    '<define-basic-event name="grid"><float value="0.25"/></define-basic-event>'
    '<define-basic-event name="lamp"><float value="0.125"/></define-basic-event>'
)
EITHER = 1 - 0.75 * 0.875


def write(name, *parts, root="opsa-mef"):
    Path(name).write_text(f"<{root}>\n" + "\n".join(parts) + f"</{root}>")
    return name


def gate(formula=f"<or>{GRID}{LAMP}</or>", name="dark"):
    return f'<define-gate name="{name}">{formula}</define-gate>'


def top_probability(structure):
    return nvpopt.evaluate(nvpopt.Study(structure=structure)).unreliability.iloc[0]


@pytest.mark.parametrize("root", ["opsa-mef", "open-psa"])
def test_a_tree_is_evaluated_without_a_versions_table(root):
    assert top_probability(write("t.xml", gate(), DATA, root=root)) == near(EITHER)


def test_a_tree_in_several_files_is_read_and_saved(cli):
    files = [write("tree.xml", gate()), write("data.xml", f"<model-data>{DATA}</model-data>")]
    Path("s.json").write_text(json.dumps({"structure": {"file": files}}))
    cli("evaluate", "s.json", "--out", "results")
    assert Path("results/structure-2.xml").read_text() == Path("data.xml").read_text()
    assert nvpopt.evaluate(nvpopt.load("results/study.yaml")).unreliability.iloc[0] == near(EITHER)
    assert "list both" in error_of(top_probability, "tree.xml")
    again = write("again.xml", DATA)
    assert "again.xml:2: 'grid' is defined again, after data.xml:2" in error_of(
        top_probability, {"file": [*files, again]}
    )


def test_event_trees_are_passed_over_and_named_as_unread():
    event_tree = '<define-event-tree name="evening"><set-house-event name="h"/></define-event-tree>'
    write("t.xml", '<define-initiating-event name="dusk"/>', event_tree, gate(), DATA)
    assert top_probability("t.xml") == near(EITHER)
    (note,) = read_fault_tree([Path("t.xml")], None, None).notes
    assert (note.kind, note.place.line) == ("source", 2) and "House events keep" in note


def test_a_faulty_common_cause_group_is_refused_only_under_the_top_gate():
    group = '<define-CCF-group name="fans"><members><basic-event name="fan"/></members></define-CCF-group>'
    write("t.xml", gate(), gate('<basic-event name="fan"/>', "hot"), group, DATA)
    assert top_probability({"file": "t.xml", "top": "dark"}) == near(EITHER)
    assert "t.xml:4: <define-CCF-group> has no 'model'" in error_of(top_probability, {"file": "t.xml", "top": "hot"})


@pytest.mark.parametrize("is_set", [True, False])
@pytest.mark.parametrize("negation", ['<not><house-event name="day"/></not>', '<nand><gate name="sunny"/></nand>'])
def test_a_negated_house_event_switches_a_branch(negation, is_set):
    house = f'<define-house-event name="day"><constant value="{str(is_set).lower()}"/></define-house-event>'
    dark = gate(f"<or>{GRID}<and>{LAMP}{negation}</and></or>")
    write("t.xml", dark, gate('<house-event name="day"/>', "sunny"), house, DATA)
    assert top_probability({"file": "t.xml", "top": "dark"}) == near(0.25 if is_set else EITHER)


def test_a_negation_that_depends_on_a_basic_event_is_refused():
    write("t.xml", gate(f'<not><or>{GRID}<constant value="false"/></or></not>'), DATA)
    assert "no repair does harm" in error_of(top_probability, "t.xml")


def test_a_bare_tree_shows_no_figures_of_a_module(cli):
    tested = "".join(f'<float value="{value}"/>' for value in (1e-6, 1000, 1000)) + "<system-mission-time/>"
    lamp = f'<define-basic-event name="lamp"><periodic-test>{tested}</periodic-test></define-basic-event>'
    Path("s.json").write_text(json.dumps({"structure": write("t.xml", gate(LAMP), lamp), "horizon": 1000}))
    (design,) = json.loads(cli("evaluate", "s.json", "--json").stdout)["designs"]
    assert design["metrics"]["pfd_avg"] == near(1 + math.expm1(-1e-3) / 1e-3, rel=1e-6)
    assert not any("." in label or label == "unreliability" for label in design["metrics"])
    assert "horizon: 8760 h" in error_of(top_probability, "t.xml")
    assert [part["name"] for part in design["safety"]["parts"]] == ["lamp"]
