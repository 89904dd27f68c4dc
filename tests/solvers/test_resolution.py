"""Coarse fronts against a listing of all designs."""

from itertools import combinations

import numpy as np
import pytest
from helpers import error_of, near, voters, with_costs
from hypothesis import given
from hypothesis import strategies as st
from studies.nodes import nth_problem
from studies.oracle import covers, front_of
from studies.tunings import AS_SHIPPED, CRAMPED, PROOF_ALONE

import nvpopt
from nvpopt.running.options import Options
from nvpopt.solvers.resolution import Resolution
from nvpopt.solvers.run import attempt
from nvpopt.solvers.search import Refusal


def matches(found, others, objectives, shares):
    """Found × others, from the definition: within each share, and for a probability on its small side."""
    result = np.ones((len(found), len(others)), dtype=bool)
    for own, other, objective, share in zip(found.T[:, :, None], others.T, objectives, shares, strict=True):
        room = share + 1e-9
        with np.errstate(all="ignore"):
            if objective.measure.metric.probability:
                unwanted_is_near = 1 / (1 + 1 / own) <= (1 + room) / (1 + 1 / other)
                wanted_is_near = 1 / (1 + own) >= (1 - room) / (1 + other)
                is_near = np.where(other <= 1, unwanted_is_near, wanted_is_near)
            else:
                is_near = own <= other + room * np.abs(other)
        result &= is_near | (own <= other)
    return result


def has_several_objectives(keys):
    return len(keys.get("minimize", []) + keys.get("maximize", [])) > 1


@pytest.mark.parametrize(
    ("solver", "family", "is_front", "number"),
    [
        *(("exact", family, True, number) for family in ("one module", "series", "structure") for number in range(6)),
        *(("exact", "front", True, number) for number in range(6)),
        *(("exact", family, False, number) for family in ("one module", "series", "structure") for number in range(3)),
        *((solver, "series", True, number) for solver in ("exhaustive", "milp") for number in range(3)),
    ],
)
def test_every_feasible_design_is_matched(solver, family, is_front, number, tuned):
    tuned([PROOF_ALONE, CRAMPED, AS_SHIPPED][number % 3])
    problem = nth_problem(family, number, lambda keys: has_several_objectives(keys) == is_front)
    goals = len(problem.objectives)
    shares = np.roll([0.3, 0.05, 0.0, 1.0], number)[:goals] if number % 2 and is_front else np.full(goals, 0.1)
    try:
        outcome = attempt(problem, solver, Options(), resolution=shares.tolist())
    except Refusal:
        assert solver == "milp"
        return

    scores = problem.scores(problem.space.unrank(np.arange(problem.size)), problem.criteria)
    feasible = scores[problem.violation(scores) == 0, :goals]
    found = outcome.scores[:, :goals]
    assert outcome.proved and outcome.status == ("feasible" if len(feasible) else "infeasible")
    assert not problem.violation(problem.scores(outcome.designs, problem.criteria)).any()
    assert matches(found, feasible, problem.objectives, shares).any(axis=0).all()
    assert not any(covers(one, other) or covers(other, one) for one, other in combinations(found, 2))


@given(st.integers(0, 999), st.integers(2, 3))
def test_a_cover_matches_all_with_few_more_than_the_fewest(seed, goals):
    rng = np.random.default_rng(seed)
    points = np.array(front_of(np.exp(rng.dirichlet(np.ones(goals), 11))))
    resolution = Resolution(np.full(goals, 1.2), np.zeros(goals, dtype=bool))
    is_matched = np.all(points[:, None] <= 1.2 * points, axis=2)
    subsets = (some for size in range(1, 12) for some in combinations(range(len(points)), size))
    fewest = next(len(some) for some in subsets if is_matched[list(some)].any(axis=0).all())

    chosen = resolution.cover(points, range(goals))
    assert is_matched[chosen].any(axis=0).all()
    assert len(chosen) <= fewest * (1 if goals == 2 else 1.5)


@pytest.mark.parametrize("goals", [1, 2, 3])
def test_the_search_and_the_thinning_together_spend_just_the_share(goals):
    in_search, for_thinning = Resolution(np.array([1.25]), np.array([False])).split(goals)
    assert for_thinning.least_matched(in_search.least_matched(np.array([100.0]), [0]), [0]).tolist() == near([80])


def study(**keys):
    rows = with_costs(voters(*np.geomspace(0.3, 0.01, 9)), *np.geomspace(10, 40, 9))
    return nvpopt.Study(versions=rows, choose={"votes": 1}, minimize=["total_cost", "unreliability"], **keys)


def test_the_answer_says_what_was_proved():
    whole, coarse = nvpopt.solve(study()), nvpopt.solve(study(resolution={"total_cost": "10%", "unreliability": 0.5}))
    answer = coarse.to_dict()
    assert (answer["status"], answer["covered"], answer["gap"]) == ("feasible", True, 0.5)
    assert len(coarse.designs) < len(whole.designs) / 2
    assert "covered" not in whole.to_dict()


def test_a_search_that_proves_nothing_has_not_covered_the_front():
    answer = nvpopt.solve(study(resolution="10%"), solver="genetic", evaluations=200).to_dict()
    assert (answer["covered"], answer["gap"]) == (False, None)


@pytest.mark.parametrize(
    ("resolution", "message"),
    [(5, "Add a sign: 5%"), ("-1%", "cannot be negative"), ({"cost": "1%"}, "cost, which is no objective")],
)
def test_a_bad_resolution_is_an_error(resolution, message):
    assert message in error_of(lambda: nvpopt.solve(study(resolution=resolution)))
