"""A study as objectives and constraints on rows of integers."""

import numpy as np
from helpers import error_of, inner_problem, near, voters, with_costs

from nvpopt.problems import problem as problem_module

VERSIONS = with_costs(voters(0.1, 0.2, 0.3), 4, 2, 1)
A_ALONE = [1, 0, 0, 1, 0, 0, 1]
C_ALONE = [0, 0, 1, 0, 0, 1, 1]
ALL_THREE = [1, 1, 1, 1, 1, 1, 2]
DESIGNS = np.array([A_ALONE, C_ALONE, ALL_THREE])
TWO_FAIL = 0.1 * 0.2 + 0.1 * 0.3 + 0.2 * 0.3 - 2 * 0.1 * 0.2 * 0.3


def test_scores_are_costs_and_odds_however_the_designs_are_cut_into_batches(monkeypatch):
    monkeypatch.setattr(problem_module, "_BATCH_DESIGNS", 2)
    problem = inner_problem(versions=VERSIONS, minimize="total_cost", subject_to="reliability >= 0.9")
    costs, odds = problem.scores(DESIGNS, problem.criteria).T

    assert costs.tolist() == problem.spend(DESIGNS).tolist() == [4, 1, 7]
    assert odds == near([1 / 9, 3 / 7, TWO_FAIL / (1 - TWO_FAIL)])


def test_the_violation_is_0_just_for_a_feasible_design():
    problem = inner_problem(versions=VERSIONS, minimize="total_cost", subject_to="reliability >= 0.9")
    scores = problem.scores(DESIGNS, problem.criteria)
    assert (problem.violation(scores) == 0).tolist() == [True, False, True]

    least_miss = np.nextafter(problem.constraints[0].limit, np.inf)
    assert (problem.violation(np.array([[1.0, least_miss], [np.nan, 0.0], [1.0, np.nan]])) > 0).all()


def test_a_study_with_no_objective_asks_for_the_cheapest_design():
    problem = inner_problem(versions=VERSIONS)
    (objective,) = problem.with_objective().objectives
    assert (objective.measure.label, objective.sign, problem.objectives) == ("total_cost", 1, [])


def test_a_variant_for_one_module_has_that_modules_space():
    problem = inner_problem(modules=[{"name": "m1", "versions": VERSIONS}, {"name": "m2", "versions": VERSIONS[:2]}])
    assert problem.size == 7 * 3
    assert problem.variant([], [], module=1).size == 3
    assert problem.size == 7 * 3


def test_the_mistakes_in_all_criteria_are_told_together():
    requirements = ["reliability >= 99", "build_cost <= 3 h"]
    objectives = {"minimize": "total_cost", "maximize": "total_cost"}
    text = error_of(inner_problem, versions=VERSIONS, time_unit="h", subject_to=requirements, **objectives)
    assert "an objective twice" in text
    assert "is a probability" in text
    assert "is no time" in text
