"""Why a named design is not the answer."""

import json
from pathlib import Path

from helpers import voters, with_costs

import nvpopt

ROWS = with_costs(voters(1e-1, 1e-2, 1e-3, 5e-2, 1e-4), 10, 20, 30, 40, 50)
NAMED = {f"only {row['name']}": {"versions": {row["name"]: 1}} for row in ROWS}


def printed(cli, **keys):
    study = {"versions": ROWS, "choose": {"versions": 1}, "designs": NAMED} | keys
    Path("study.yaml").write_text(json.dumps(study))
    return " ".join(cli("solve", "study.yaml", "--nines", 0, "--details").stdout.split())


def test_a_named_design_is_beaten_by_the_points_that_are_as_good_in_every_objective():
    pairs = {f"{a}{b}": {"versions": {a: 1, b: 1}} for a in "abcde" for b in "abcde" if a < b}
    study = nvpopt.Study(versions=ROWS, designs=NAMED | pairs, minimize="total_cost", maximize="reliability")
    answer = nvpopt.solve(study).to_dict()
    assert len(answer["named_designs"]) == 15
    for named in answer["named_designs"]:
        expected = [
            point["name"]
            for point in answer["designs"]
            if all(point["metrics"][label] <= named["metrics"][label] for label in ("total_cost", "unreliability"))
        ]
        assert named["beaten_by"] == expected != []


def test_a_front_says_where_each_named_design_stands(cli):
    text = printed(cli, minimize=["total_cost", "unreliability"])
    assert "'only c' is on the front, as point 3." in text
    assert "'only d' is matched or beaten in every objective by 2 points: point 2 and point 3." in text


def test_an_optimum_says_what_each_named_design_misses_or_costs_more(cli):
    three = {"three": {"versions": {"a": 1, "b": 1, "c": 1}}}
    text = printed(cli, minimize="total_cost", subject_to=["unreliability <= 2e-3"], designs=NAMED | three)
    assert "'only b' misses unreliability ≤ 0.002, with 0.01." in text
    assert "'only e' meets the requirements, but costs 20 more (+66.7%)." in text
    assert "'three' is not one that the study allows, by its 'choose', min_count or max_count." in text


def test_a_broken_rule_is_named(cli):
    rows = [row | {"supplier": "north"} for row in ROWS]
    rules = [{"at_most": 1, "per": "supplier"}]
    pair = {"pair": {"versions": {"a": 1, "b": 1}}}
    text = printed(cli, versions=rows, rules=rules, choose={"versions": [1, 2]}, designs=pair, minimize="unreliability")
    assert "'pair' breaks the rule" in text
