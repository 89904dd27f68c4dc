"""Structures that are written out in a study."""

from pathlib import Path

import pytest
from helpers import error_of, near
from studies.structures import write_tree
from support.trees import events, study

import nvpopt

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


def test_groups_that_are_nested_too_deeply_are_refused_also_from_python_and_through_aliases():
    structure = "a"
    for _ in range(600):
        structure = {"all": [structure]}
    assert "nested more than 200 deep" in error_of(study, structure)
    aliases = "".join(f"- &g{number + 1} {{all: [*g{number}]}}\n" for number in range(600))
    Path("s.yaml").write_text(f"groups:\n- &g0 a\n{aliases}structure: *g600")
    assert "s.yaml:18: values are nested more than 32 deep" in error_of(nvpopt.load, "s.yaml")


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
