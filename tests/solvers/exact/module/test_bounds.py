"""At every node of a module's tree, for every completion: score ≥ sums(b) + rests(b), at the b that it spends."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from studies.module_nodes import bounds_above, check_every_node, trees_of
from studies.nodes import (
    assert_at_most,
    bounded_criteria,
    fresh_search,
    has_bounded_plugin,
    has_proof_tests,
    has_several_schedules,
    is_smooth,
    nodes_by_depth,
    nth_problem,
    problem_with_demand,
    wears_smoothly,
)
from studies.tunings import CRAMPED, PROOF_ALONE

from nvpopt.solvers.bounds.relaxation import Relaxation
from nvpopt.solvers.exact.module.bounds import first_true


def is_lone_module(keys):
    return len(keys.get("modules", "m")) == 1 and "modules" in keys


@pytest.mark.parametrize(
    ("family", "kind", "number"),
    [
        *(("one module", is_smooth, number) for number in range(24)),
        *(("one module", has_proof_tests, number) for number in range(4)),
        *(("one module", kind, number) for kind in (has_several_schedules, wears_smoothly) for number in range(2)),
        *(("one module", has_bounded_plugin, number) for number in range(8)),
        *(("structure", is_lone_module, number) for number in range(6)),
    ],
)
def test_no_bound_of_any_metric_passes_a_completion(family, kind, number):
    problem = nth_problem(family, number, kind)
    tuning = replace(CRAMPED, heuristics=False) if number % 3 == 2 else PROOF_ALONE
    check_every_node(problem, [problem.objectives[0], *bounded_criteria(problem)], tuning)


@pytest.mark.parametrize("number", range(6))
def test_nor_does_any_with_a_demand(number):
    problem = problem_with_demand(number, 1, structured=number == 4)
    check_every_node(problem, [problem.objectives[0], *bounded_criteria(problem), *problem.rules], PROOF_ALONE)


@pytest.mark.parametrize("number", range(16))
def test_pruning_keeps_each_feasible_completion_within_the_budget_and_above_the_bound(number):
    problem = nth_problem("one module", number)
    search = fresh_search(problem)
    for tree in trees_of(search, Relaxation.of(search.problem, search.sums, search.criteria)):
        for completions in bounds_above(tree, pruned=True):
            scores = search.scores(completions.leaves)
            feasible = search.is_feasible(scores)
            assert_at_most(completions.bounds[feasible], scores[feasible, 0])
        leaves = nodes_by_depth(tree).get(tree.leaf_depth)
        assert leaves is None or (leaves.free_slots == 0).all()


@given(st.lists(st.tuples(*[st.integers(0, 900)] * 3), min_size=1, max_size=500))
def test_bisection_finds_the_first_value_that_passes(triples):
    low, threshold, high = np.sort(triples, axis=1).T
    assert first_true(lambda which, values: values >= threshold[which], low, high).tolist() == threshold.tolist()
