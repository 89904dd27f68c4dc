"""Fault trees as plant models have them: in several files, beside event trees, and switched by house events."""

import json
import math
from pathlib import Path

import pytest
from helpers import error_of, near
from studies.structures import write_tree
from support.trees import basic, events, figure, floats, study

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
    answer = json.loads(cli("evaluate", "s.json", "--json").stdout)
    assert not any("never depends" in warning for warning in answer["warnings"])
    (design,) = answer["designs"]
    assert design["metrics"]["pfd_avg"] == near(1 + math.expm1(-1e-3) / 1e-3, rel=1e-6)
    assert not any("." in label or label == "unreliability" for label in design["metrics"])
    assert "horizon: 8760 h" in error_of(top_probability, "t.xml")
    assert [part["name"] for part in design["safety"]["parts"]] == ["lamp"]


def test_house_events_components_and_tops_are_resolved():
    Path("tree.xml").write_text(f"""<opsa-mef><define-fault-tree name="t">
        <define-gate name="top"><label>x</label>
        <atleast min="2">{events("a", "on", "off", "c.g")}</atleast></define-gate>
        <define-gate name="other"><not>{events("g")}</not></define-gate>{basic("g", floats(0.9))}
        <define-house-event name="on"><constant value="true"/></define-house-event><define-house-event name="off"/>
        <define-component name="c" role="private"><define-gate name="g">{events("x")}</define-gate>
        {basic("x", floats(0.2))}
        </define-component>{basic("x", floats(0.7))}</define-fault-tree></opsa-mef>""")
    assert "any of top and other could be the top gate" in error_of(study, {"file": "tree.xml"})
    assert figure({"file": "tree.xml", "top": "top"}) == near(1 - 0.9 * 0.8)


@pytest.mark.parametrize(
    ("gates", "data", "message"),
    [
        ({"top": f"<xor>{events('a', 'b')}</xor>"}, "", ":2: <xor> is not read: the proofs need"),
        ({"top": events("g"), "g": events("h"), "h": f"<or>{events('a', 'g')}</or>"}, "", "form a cycle"),
        ({"top": f"<or>{events('a', 'top')}</or>"}, "", "form a cycle: top → top"),
        ({"top": f"<or>{events('a', 'b')}</or>"}, "", ":2: the event 'b' is not defined"),
        ({"top": '<gate name="a"/>'}, "", ":2: no gate 'a' is defined"),
        ({"top": events("b")}, basic("b", floats(0.1)), "the module 'a' is no basic event"),
        ({"top": f"<atleast min='3'>{events('a', 'a')}</atleast>"}, "", ":2: min of <atleast> is 3"),
        ({"top": events("a")}, '<define-CCF-group name="g"/>', ":4: the group 'g' has no <members>"),
        ({"top": f"<or>{events('a', 'b')}</or>"}, basic("b", floats(2)), ":4: the value of 'b' is no probability"),
        ({"top": f"<or>{events('a', 'b')}</or>"}, basic("b", f"<div>{floats(1, 0)}</div>"), "no finite number"),
        ({"top": f"<or>{events('a')}<constant value='true'/></or>"}, "", "certain or impossible"),
        ({"top": events("h")}, f'<define-house-event name="h">{events("h")}</define-house-event>', "one <constant>"),
        (
            {"top": f"<or>{events('a', 'b')}</or>"},
            basic("b", f"<histogram>{floats(2)}<bin>{floats(1, 0.1)}</bin></histogram>"),
            ":4: the bounds of <histogram> must rise",
        ),
        ({"top": "<or>"}, "", ":2: this is not well-formed XML"),
    ],
)
def test_a_tree_that_is_not_read_exactly_is_refused_by_name_and_line(gates, data, message):
    assert message in error_of(study, {"file": write_tree(gates, data)})


def test_names_in_a_tree_are_normalised_like_those_of_the_study():
    decomposed, marked = "e&#x301;", "b&#x200b;"
    tree = write_tree({f"t{decomposed}": f"<and>{events(decomposed, marked)}</and>"}, basic("b", floats(0.25)))
    assert figure({"file": tree, "top": "te\u0301"}, modules="é") == near(0.025)


def test_a_long_chain_of_gates_is_solved_drawn_simulated_and_exported(cli):
    chain = {f"g{number}": events(f"g{number + 1}") for number in range(1200)}
    tree = write_tree(chain | {"g1200": f"<and>{events('a', 'b')}</and>"}, basic("b", floats(0.25)))
    assert nvpopt.solve(study(tree), out="out").best.metrics["unreliability"] == near(0.025)
    assert 'title="g0"' in Path("out/report.html").read_text()
    assert "g1200" in cli("export", "out/study.yaml").stdout
    cli("simulate", "out/study.yaml", "--samples", "2000")


def test_a_saved_study_holds_its_tree(cli):
    tree = write_tree({"top": f"<and>{events('a', 'b')}</and>"}, basic("b", floats(0.25)))
    nvpopt.solve(study(tree), out="out")
    Path(tree).unlink()
    (best, *_) = json.loads(cli("solve", "out/study.yaml", "--set", "fixed.b.availability=0.5", "--json").stdout)[
        "designs"
    ]
    assert best["metrics"]["unreliability"] == near(0.05)
