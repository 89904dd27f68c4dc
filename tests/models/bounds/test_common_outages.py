import numpy as np
import pytest
from studies.contract import problem_of, search_for
from studies.module_nodes import check_every_node
from studies.tunings import PROOF_ALONE
from support.whole_designs import bound_of, is_just_below

import nvpopt


def in_zones(seed, rows, **keys):
    rng = np.random.default_rng(seed)
    zones = [{"name": name, "mtbf": rng.uniform(1e4, 3e4), "mttr": 3} for name in "abc"]
    homes = [["a"], ["b"], ["c"], *([["a", "b"], []] if seed % 2 else [])]
    versions = [
        {"name": f"v{row}", "cost": 10 + row, "mtbf": rng.uniform(5e3, 9e3), "mttr": rng.choice([2, 4])}
        | {"max_count": 3, "common_cause": rng.choice([0, 0.05]), "depends_on": homes[row % len(homes)]}
        for row in range(rows)
    ]
    return nvpopt.Study(versions=versions, fixed=zones, horizon=2000, **keys)


@pytest.mark.parametrize("seed", range(4))
def test_the_bound_passes_no_completion(seed):
    choose = {"versions": [2, 3, 5], "votes": [1, 2, 3], "maintenance": [1, 2][: 1 + seed // 2]}
    problem = problem_of(in_zones(seed, 5 - seed // 2, choose=choose, minimize="outage_rate"))
    check_every_node(problem, problem.objectives, PROOF_ALONE)


def test_it_sees_at_the_root_that_three_zones_cannot_hold_seven_copies_apart():
    study = in_zones(0, 21, choose={"versions": [3, 5, 7]}, subject_to="outage_rate <= 3e-8")
    outcome = search_for(study, "exact")
    assert outcome.status == "infeasible"
    assert outcome.search.effort.examined < 3000 < outcome.search.problem.size / 100


@pytest.mark.parametrize("copies_in_a", [1, 2])
def test_two_zones_that_lose_the_vote_only_together(copies_in_a):
    """The versions hardly fail. Zone a alone takes down 3-of-4 with two copies in it, and is then in no pair."""
    rate, repair = 1e-6, 1.0
    zones = [{"name": name, "hazard_rate": rate, "repair_rate": repair} for name in "abc"]
    rows = [{"name": f"in-{name}", "mtbf": 1e15, "mttr": 1, "max_count": 2, "depends_on": name} for name in "abc"]
    design = {"versions": {"in-a": copies_in_a, "in-b": 1, "in-c": 1}, "votes": copies_in_a + 1}
    bound = bound_of("outage_rate", design, versions=rows, fixed=zones, horizon=1e4, choose={"votes": [2, 3]})

    of_a_pair = 2 * rate * rate / repair
    expected = 3 * of_a_pair if copies_in_a == 1 else rate + of_a_pair
    assert is_just_below(bound, expected, within=0.009)
