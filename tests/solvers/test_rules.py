"""Rules on what can be built."""

import itertools

import pytest
from helpers import near

import nvpopt

ROWS = [
    {
        "name": name,
        "cost": 2**number,
        "failure_probability": 0.01,
        "supplier": supplier,
        "language": language,
        "max_count": 2,
    }
    for number, (name, supplier, language) in enumerate(
        zip("abcde", "XXYZW", ["C", "Ada", "C", "C", "Rust"], strict=True)
    )
]
BY_NAME = {row["name"]: row for row in ROWS}
RULES = [
    ({"at_most": 1, "per": "supplier"}, lambda used: len({BY_NAME[name]["supplier"] for name in used}) == len(used)),
    ({"at_least": 2, "distinct": "language"}, lambda used: len({BY_NAME[name]["language"] for name in used}) > 1),
    ({"never_together": ["a", "b", "c"]}, lambda used: len(set(used) & set("abc")) < 2),
    ({"if": "a", "then_one_of": ["d", "e"]}, lambda used: "a" not in used or bool(set(used) & set("de"))),
]
TRIPLES = [used for used in itertools.combinations_with_replacement(BY_NAME, 3) if len(set(used)) > 1]


def cost(used):
    return sum(BY_NAME[name]["cost"] for name in used)


def study_with(rules):
    return nvpopt.Study(versions=ROWS, choose={"versions": 3}, rules=rules)


@pytest.mark.parametrize("solver", ["exhaustive", "exact", "milp", "genetic"])
@pytest.mark.parametrize("chosen", [[0], [1], [2], [3], [0, 1, 2, 3]])
def test_every_solver_finds_the_cheapest_design_that_can_be_built(solver, chosen):
    expected = min(cost(used) for used in TRIPLES if all(RULES[i][1](used) for i in chosen))
    result = nvpopt.solve(study_with([RULES[i][0] for i in chosen]), solver=solver, jobs=1, evaluations=500)
    assert result.best.metrics["total_cost"] == near(expected)
    assert not [text for text in result.warnings if "is not known" in text and len(chosen) > 1]


def test_sample_repair_and_the_pyomo_model_keep_the_rules():
    problem = nvpopt.Problem(study := study_with([rule for rule, _ in RULES]))
    free = nvpopt.Problem(study_with([])).sample(50)
    designs = [problem.decode(row) for row in (*problem.sample(50), *problem.repair(free))]
    for design in [*designs, nvpopt.solve(study, model=nvpopt.pyomo_model(study)).best.design]:
        used = [name for name, copies in design["versions"].items() for _ in range(copies)]
        assert all(holds(used) for _, holds in RULES)


@pytest.mark.parametrize("solver", ["exhaustive", "exact", "milp"])
def test_a_rule_reaches_across_modules_or_stays_within_one(solver):
    modules = [{"name": "m", "rules": [RULES[0][0]]}, {"name": "n"}]
    rules = [{"never_together": ["m.a", "n.a"]}, {"if": "n.b", "then_one_of": ["m.e"]}]
    expected = min(
        cost(m + n)
        for m, n in itertools.product(TRIPLES, repeat=2)
        if RULES[0][1](m) and not ("a" in m and "a" in n) and ("b" not in n or "e" in m)
    )
    study = nvpopt.Study(versions=ROWS, modules=modules, choose={"versions": 3}, rules=rules)
    assert nvpopt.solve(study, solver=solver, jobs=1).best.metrics["total_cost"] == near(expected)


def test_the_explanation_names_the_rules_that_conflict():
    result = nvpopt.solve(
        study_with([RULES[0][0], {"at_least": 3, "distinct": "language"}, {"never_together": ["b", "e"]}])
    )
    assert result.status == "infeasible"
    assert result.to_dict()["explanation"]["conflicts"] == [
        ["rule: at least 3 distinct language", "rule: never together b, e"]
    ]


def test_a_named_design_that_breaks_a_rule_is_infeasible():
    assert not nvpopt.evaluate(study_with([RULES[0][0]]), {"versions": {"a": 2, "c": 1}}).feasible.iloc[0]
