"""Each kind of rule allows just the designs that its words do."""

import itertools

import numpy as np
import pytest
from helpers import inner_problem, near
from support.ruled_study import BY_NAME, PARTS, RULES, study_with

import nvpopt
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


TRIPLES = [used for used in itertools.combinations_with_replacement(BY_NAME, 3) if len(set(used)) > 1]


def cost(used):
    return sum(BY_NAME[name]["cost"] for name in used)


@pytest.mark.parametrize("solver", ["exhaustive", "exact", "milp", "genetic"])
@pytest.mark.parametrize("chosen", [[0], [1], [2], [3], [0, 1, 2, 3]])
def test_every_solver_finds_the_cheapest_design_that_can_be_built(solver, chosen):
    expected = min(cost(used) for used in TRIPLES if all(RULES[i][1](used) for i in chosen))
    result = nvpopt.solve(study_with([RULES[i][0] for i in chosen]), solver=solver, jobs=1, evaluations=500)
    assert result.best.metrics["total_cost"] == near(expected)
    assert not [text for text in result.warnings if "is not known" in text and len(chosen) > 1]


@pytest.mark.parametrize("solver", ["exhaustive", "exact", "milp"])
def test_a_rule_reaches_across_modules_or_stays_within_one(solver):
    modules = [{"name": "m", "rules": [RULES[0][0]]}, {"name": "n"}]
    rules = [{"never_together": ["m.a", "n.a"]}, {"if": "n.b", "then_one_of": ["m.e"]}]
    expected = min(
        cost(m + n)
        for m, n in itertools.product(TRIPLES, repeat=2)
        if RULES[0][1](m) and not ("a" in m and "a" in n) and ("b" not in n or "e" in m)
    )
    study = nvpopt.Study(versions=PARTS, modules=modules, choose={"versions": 3}, rules=rules)
    assert nvpopt.solve(study, solver=solver, jobs=1).best.metrics["total_cost"] == near(expected)


def test_a_named_design_that_breaks_a_rule_is_infeasible():
    assert not nvpopt.evaluate(study_with([RULES[0][0]]), {"versions": {"a": 2, "c": 1}}).feasible.iloc[0]
