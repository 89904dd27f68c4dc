"""Reading structures and fault trees."""

import json
import math
import random
from pathlib import Path

import pytest
from helpers import error_of, near
from studies.structures import write_tree

import nvpopt
from nvpopt.study.structure import compiling

ONE = {"versions": {"v": 1}}


def study(structure, modules="a", **keys):
    rows = [{"module": name, "name": "v", "failure_probability": 0.1, "hazard_rate": 1e-3} for name in modules]
    return nvpopt.Study(
        versions=rows, structure=structure, designs={"it": {"modules": dict.fromkeys(modules, ONE)}}, **keys
    )


def figure(structure, metric="unreliability", **keys):
    return nvpopt.evaluate(study(structure, **keys))[metric].iloc[0]


def events(*names):
    return "".join(f'<event name="{name}"/>' for name in names)


def basic(name, value):
    return f'<define-basic-event name="{name}">{value}</define-basic-event>'


def floats(*values):
    return "".join(f'<float value="{value}"/>' for value in values)


BRIDGE = [["s", "x", "a"], ["x", "t", "b"], ["s", "y", "c"], ["t", "y", "d"], ["x", "y", "e"]]


@pytest.mark.parametrize("q", [0.1, 1e-140])
def test_a_bridge_is_its_polynomial_in_every_form(q):
    cuts = "".join(f"<and>{events(*cut)}</and>" for cut in ("ac", "bd", "aed", "ceb"))
    for structure in (
        {"from": "s", "to": "t", "links": BRIDGE},
        {"paths": [list(path) for path in ("ab", "cd", "aed", "ceb")]},
        {"any": [{"all": ["e", {"any": ["a", "c"]}, {"any": ["b", "d"]}]}, {"all": ["a", "b"]}, {"all": ["c", "d"]}]},
        {"file": write_tree({"top": f"<or>{cuts}</or>"})},
    ):
        found = nvpopt.evaluate(study(structure, "abcde").replace({"versions.*.failure_probability": q}))
        assert found.unreliability.iloc[0] == near(2 * q**2 + 2 * q**3 - 5 * q**4 + 2 * q**5, 1e-12)


def test_a_ladder_with_astronomically_many_paths_is_compiled():
    links = [[f"p{i}", f"p{i + 1}", f"{side}{i}"] for i in range(100) for side in "uv"]
    fixed = [{"name": link[2], "failure_probability": 0.01} for link in links]
    network = {"from": "p0", "to": "end", "links": [*links, ["p100", "end", "a"]]}
    assert figure(network, "reliability", fixed=fixed) == near(0.9 * 0.9999**100)


TIME = "<system-mission-time/>"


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


def test_a_fixed_part_replaces_an_event_even_one_that_is_not_read():
    tree = write_tree(
        {"top": f"<and>{events('a', 'b')}</and>"}, basic("b", f"<Weibull>{floats(1, 0.5, 0)}{TIME}</Weibull>")
    )
    assert "tree.xml:4: <Weibull> is not read" in error_of(study, tree)
    assert figure(tree, fixed=[{"name": "b", "availability": 0.7}]) == near(0.03)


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


def test_the_histogram_of_the_standard_has_its_mean_and_a_warning():
    bins = [(170, 0.7e-4), (200, 1.1e-4), (210, 1.3e-4), (230, 1e-4), (280, 0.5e-4)]
    histogram = f"<histogram>{floats(100)}{''.join(f'<bin>{floats(*pair)}</bin>' for pair in bins)}</histogram>"
    tree = write_tree({"top": f"<and>{events('a', 'b')}</and>"}, basic("b", histogram))
    result = nvpopt.solve(study(tree))
    assert result.best.metrics["unreliability"] == near(0.1 * 0.014 / 180)
    assert "tree.xml:4: this <histogram> is read as the standard says" in " ".join(result.warnings)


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


def test_groups_that_are_nested_too_deeply_are_refused_also_from_python_and_through_aliases():
    structure = "a"
    for _ in range(600):
        structure = {"all": [structure]}
    assert "nested more than 200 deep" in error_of(study, structure)
    aliases = "".join(f"- &g{number + 1} {{all: [*g{number}]}}\n" for number in range(600))
    Path("s.yaml").write_text(f"groups:\n- &g0 a\n{aliases}structure: *g600")
    assert "s.yaml:18: values are nested more than 32 deep" in error_of(nvpopt.load, "s.yaml")


def test_entities_are_not_expanded():
    Path("tree.xml").write_text('<!DOCTYPE x [<!ENTITY a "aaaa">]>\n<opsa-mef>&a;</opsa-mef>')
    assert "tree.xml:1: XML entities are not expanded" in error_of(study, {"file": "tree.xml"})


@pytest.mark.parametrize(
    ("structure", "message"),
    [
        ("{any: [a, bb]}", "names 'bb', which is no module or fixed part. Did you mean 'b'?"),
        ("{any: [a]}", "never names the module 'b'"),
        ("{at_least: 3, of: [a, b]}", "at_least is 3; it must be from 1 to 2"),
        ("{anny: [a, b]}", "Did you mean 'any'?"),
        ("{any: [a, []]}", "holds a list where it needs a name"),
        ("[a, b]", "needs a mapping"),
        ("{from: s, to: t, links: [[s, x, a], [y, t, b]]}", "no route leads from 's' to 't'"),
        ("{from: s, to: t, links: [[s, a], [s, t, b]]}", "a link is a list of two points and a block"),
    ],
)
def test_a_wrong_structure_is_refused_with_its_line(cli, structure, message):
    Path("s.yaml").write_text(f"versions: [{{module: a, name: v}}, {{module: b, name: v}}]\nstructure: {structure}\n")
    error = cli("check", "s.yaml", code=2).stderr
    assert error.startswith("s.yaml:2: ") and message in error


def test_a_diagram_that_outgrows_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(compiling, "_ROOMS", (1000, 5000))
    rng, names = random.Random(0), [f"p{i}" for i in range(80)]
    paths = [["a"], *(rng.sample(names, 4) for _ in range(200))]
    assert "too large" in error_of(study, {"paths": paths}, fixed=[{"name": name} for name in names])


def test_a_saved_study_holds_its_tree(cli):
    tree = write_tree({"top": f"<and>{events('a', 'b')}</and>"}, basic("b", floats(0.25)))
    nvpopt.solve(study(tree), out="out")
    Path(tree).unlink()
    (best, *_) = json.loads(cli("solve", "out/study.yaml", "--set", "fixed.b.availability=0.5", "--json").stdout)[
        "designs"
    ]
    assert best["metrics"]["unreliability"] == near(0.05)


def test_times_add_only_in_series():
    rows = [{"module": name, "name": "v", "reliability": 0.9, "complexity": 2} for name in "ab"]
    keys = {"versions": rows, "hardware": [{"name": "u", "speed": 1}], "minimize": "expected_time"}
    assert nvpopt.solve(nvpopt.Study(**keys, structure={"all": ["a", "b"]})).best.metrics["expected_time"] == 4
    assert "for each module only" in error_of(nvpopt.solve, nvpopt.Study(**keys, structure={"any": ["a", "b"]}))
