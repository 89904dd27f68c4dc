"""`alternatives`, against a listing of every design in plain Python."""

import json
from itertools import combinations_with_replacement, product
from math import prod
from pathlib import Path

import pytest
from helpers import config, error_of, example, near, voters, with_costs
from hypothesis import given, settings
from hypothesis import strategies as st

import nvpopt

LAYOUTS = {
    "one module": ([None], None, lambda risks: risks[0]),
    "series": (["x", "y"], None, lambda risks: risks[0] + risks[1] - prod(risks)),
    "structure": (["x", "y"], {"any": ["x", "y"]}, prod),
}


def listing(rows, modules, system_risk):
    """The cost, the risk and the parts of each design. A module works while one of its one or two versions does."""
    options = [*combinations_with_replacement(rows, 1), *combinations_with_replacement(rows, 2)]
    for design in product(options, repeat=len(modules)):
        cost = sum(row["cost"] for option in design for row in option)
        risk = system_risk([prod(row["failure_probability"] for row in option) for option in design])
        used = zip(modules, design, strict=True)
        parts = {f"{module}.{row['name']}" if module else row["name"] for module, option in used for row in option}
        yield {"total_cost": cost, "unreliability": risk, "parts": parts}


@pytest.mark.parametrize(("layout", "solver"), [*product(["one module", "series"], ["exact"]), ("structure", "auto")])
@settings(max_examples=6)
@given(
    costs=st.lists(st.integers(1, 12), min_size=3, max_size=3),
    risks=st.lists(st.sampled_from([0.3, 0.11, 0.047, 0.013]), min_size=3, max_size=3),
    within=st.sampled_from([0, 0.07, 0.33, 0.91]),
    by_cost=st.booleans(),
)
def test_the_list_and_the_parts_are_those_of_a_listing(layout, solver, costs, risks, within, by_cost):
    modules, structure, system_risk = LAYOUTS[layout]
    rows = with_costs(voters(*risks, max_count=2), *costs)
    keys = {"versions": rows, "choose": {"versions": [1, 2], "votes": 1}}
    if modules[0]:
        keys |= {"modules": [{"name": name} for name in modules]} | ({"structure": structure} if structure else {})
    goal, limited, limit = ("total_cost", "unreliability", 0.05) if by_cost else ("unreliability", "total_cost", 17)
    keys |= {"minimize": goal} if by_cost else {"maximize": "reliability"}
    study = nvpopt.Study(**keys, subject_to=f"{limited} <= {limit}")
    answer = nvpopt.alternatives(study, within, solver=solver).to_dict()

    feasible = [design for design in listing(rows, modules, system_risk) if design[limited] <= limit]
    values = sorted(design[goal] for design in feasible)
    if values and not by_cost and values[0] > 0.5:
        return  # The small side is then the other one.
    expected = [value for value in values if value <= values[0] * (1 + within) * (1 + 1e-12)]
    assert [design["metrics"][goal] for design in answer["designs"]] == near(expected)
    assert answer["complete"]
    assert len(answer["parts"]) == 3 * len(modules)
    for (name, part), side in product(answer["parts"].items(), ["with", "without"]):
        best = min((each[goal] for each in feasible if (name in each["parts"]) == (side == "with")), default=None)
        assert part[f"{side}_status"] == ("infeasible" if best is None else "optimal")
        assert part[side] == (best and near(best if by_cost else 1 - best))


def test_a_list_that_is_cut_at_most_is_not_complete():
    rows = with_costs(voters(0.1, 0.1, 0.1), 100, 101, 102)
    study = nvpopt.Study(versions=rows, minimize="total_cost")
    cut, whole = (nvpopt.alternatives(study, most=most).to_dict() for most in (2, 3))
    assert (len(cut["designs"]), cut["complete"], cut["more"]) == (2, False, True)
    assert (len(whole["designs"]), whole["complete"]) == (3, True)


def test_a_heuristic_claims_nothing():
    answer = nvpopt.alternatives(example("xie-2014"), solver="genetic", evaluations=60).to_dict()
    assert not answer["complete"]
    assert {part["with_status"] for part in answer["parts"].values()} <= {"feasible", "unknown"}


def test_a_run_that_is_out_of_time_claims_nothing_that_it_has_not_searched():
    answer = nvpopt.alternatives(example("xie-2014"), time_limit=1e-6).to_dict()
    assert (answer["stopped"], answer["complete"]) == ("time limit", False)
    assert {part["without_status"] for part in answer["parts"].values()} <= {"feasible", "unknown"}


def test_the_command_groups_the_designs_and_prices_the_parts(cli):
    rows = with_costs(voters(0.01, 0.01, 0.01, 0.9), 100, 104, 150, 1)
    named = {"ours": {"versions": {"c": 1}}}
    study = {"versions": rows, "choose": {"versions": 1}, "subject_to": ["unreliability <= 0.1"], "designs": named}
    Path("study.yaml").write_text(json.dumps(study))
    text = " ".join(cli("alternatives", "study.yaml").stdout.split())
    assert "2 designs meet the requirements and are within 5% of the optimum" in text
    assert "'ours' meets the requirements, but costs 50 more (+50.0%)" in text
    assert "a 100 104 (+4.0%) b 104 (+4.0%) 100 c 150 (+50.0%) 100 d no design 100" in text
    assert "No design meets" in cli("alternatives", "study.yaml", "--set", "subject_to.unreliability=0", code=3).stdout


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"within": 5}, "5%"),
        ({"within": "-1%"}, "0 or more"),
        ({"within": "near"}, "such as 5%"),
        ({"most": 0}, "from 1"),
    ],
)
def test_bad_arguments_are_refused(keys, words):
    assert words in error_of(nvpopt.alternatives, example("xie-2014"), **keys)


def test_two_objectives_are_refused_with_their_line(cli):
    message = cli("alternatives", config("modules"), code=2).stderr
    assert "study.yaml:" in message and "needs one objective" in message
