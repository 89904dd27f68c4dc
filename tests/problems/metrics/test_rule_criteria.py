"""Each kind of rule allows just the designs that its words do."""

import numpy as np
import pytest
from helpers import inner_problem

from nvpopt.problems.designs.layout import decode

SUPPLIERS = {"a": "north", "b": "north", "c": "south"}
VERSIONS = [{"name": name, "supplier": supplier, "max_count": 2} for name, supplier in SUPPLIERS.items()]


def verdicts(problem):
    """Each design, with whether it keeps the rules."""
    designs = problem.space.unrank(np.arange(problem.size))
    kept = problem.violation(problem.scores(designs, problem.criteria)) == 0
    assert kept.any() and not kept.all()
    return zip(decode(problem.system.modules, designs), kept.tolist(), strict=True)


@pytest.mark.parametrize(
    ("rule", "holds"),
    [
        ({"at_most": 2, "per": "supplier"}, lambda used: used.get("a", 0) + used.get("b", 0) <= 2),
        ({"at_least": 2, "distinct": "supplier"}, lambda used: len({SUPPLIERS[name] for name in used}) >= 2),
        ({"never_together": ["a", "c"]}, lambda used: not ("a" in used and "c" in used)),
        ({"if": "a", "then_one_of": ["b", "c"]}, lambda used: "a" not in used or "b" in used or "c" in used),
    ],
)
def test_a_rule_within_a_module(rule, holds):
    for design, kept in verdicts(inner_problem(versions=VERSIONS, rules=[rule])):
        assert kept == holds(design["versions"]), design


@pytest.mark.parametrize(
    ("rule", "holds"),
    [
        ({"never_together": ["m1.a", "m2.c"]}, lambda first, second: not ("a" in first and "c" in second)),
        ({"if": "m1.a", "then_one_of": ["m2.c"]}, lambda first, second: "a" not in first or "c" in second),
    ],
)
def test_a_rule_across_modules(rule, holds):
    modules = [{"name": name, "versions": VERSIONS} for name in ("m1", "m2")]
    for design, kept in verdicts(inner_problem(modules=modules, rules=[rule])):
        assert kept == holds(*(part["versions"] for part in design["modules"].values())), design
