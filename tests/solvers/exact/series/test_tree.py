"""At every node of modules in series, no bound passes the scores of any completion."""

import numpy as np
import pytest
from studies.nodes import (
    assert_at_most,
    bounded_criteria,
    fresh_search,
    has_proof_tests,
    has_several_schedules,
    is_smooth,
    nth_problem,
    problem_with_demand,
)
from studies.options import every_system, listed_options

from nvpopt.solvers.exact.series.tree import PartialSystems, SeriesTree
from nvpopt.solvers.options.tables import some_module_is_empty


def check_every_node(problem):
    search = fresh_search(problem)
    features, tables = listed_options(search)
    if some_module_is_empty(tables):
        return
    systems = every_system(tables)
    scores = search.scores(systems.designs)
    assert_at_most(features.lower_bounds(systems.features), scores, problem.objectives[0].measure.label)

    tree = SeriesTree(search, features, tables)
    feasible = search.is_feasible(scores)
    if not tree.tighten():
        assert not feasible.any()
        return
    systems = every_system([tree.tables[module] for module in range(len(tables))])
    scores = search.scores(systems.designs)
    assert search.is_feasible(scores).sum() == feasible.sum(), "an option of a feasible design was dropped"

    feasible = search.is_feasible(scores)
    assert_at_most(np.full(feasible.sum(), tree.bound), scores[feasible, 0], "the tree's bound")
    summed = np.zeros_like(systems.features)
    for depth, module in enumerate(tree._order):
        nodes = PartialSystems(summed, np.zeros((len(summed), depth)))
        assert_at_most(tree.lower_bounds(depth, nodes)[feasible], scores[feasible, 0], f"depth {depth}")
        assert_at_most(tree._score_bounds(depth, summed), scores, f"depth {depth}")
        summed = summed + tree.tables[module].features[systems.options[module]]


@pytest.mark.parametrize("number", range(24))
def test_under_the_question_of_a_random_study(number):
    problem = nth_problem("series", number)
    check_every_node(problem.variant(problem.objectives[:1], problem.constraints))


@pytest.mark.parametrize(
    ("kind", "number"),
    [
        *((is_smooth, number) for number in range(10)),
        (has_several_schedules, 0),
        *((has_proof_tests, n) for n in range(4)),
    ],
)
def test_for_every_metric_that_declares_a_bound(kind, number):
    check_every_bound(nth_problem("series", number, kind))


@pytest.mark.parametrize("number", range(6))
def test_with_a_demand(number):
    check_every_bound(problem_with_demand(number, 2))


def check_every_bound(problem):
    for criterion in bounded_criteria(problem):
        if criterion.bound.in_series:
            check_every_node(problem.variant([criterion], []))
