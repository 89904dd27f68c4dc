"""On a structure every feasible system of the options is a leaf, and no node above it has a bound past its scores."""

from dataclasses import replace

import numpy as np
import pytest
from studies.nodes import (
    assert_at_most,
    bounded_criteria,
    fresh_search,
    has_proof_tests,
    has_several_schedules,
    is_smooth,
    nodes_by_depth,
    nth_problem,
    positions_in,
    problem_with_demand,
)
from studies.options import every_system, listed_options
from studies.tunings import PROOF_ALONE

from nvpopt.solvers.exact.structure.relaxation import StructureRelaxation
from nvpopt.solvers.exact.structure.tree import StructureTree
from nvpopt.solvers.options.tables import some_module_is_empty


def entries_of(families, options):
    """The entry of each option's family, and its own."""
    own = families.size + np.argsort(families.options[families.size :])[options]
    return np.searchsorted(families.starts, own, side="right") - 1, own


def check_every_node(problem, steps):
    search = fresh_search(problem, replace(PROOF_ALONE, structure_steps=steps))
    features, tables = listed_options(search)
    if not features.on_structure or some_module_is_empty(tables):
        return
    tree = StructureTree(search, StructureRelaxation(features, tables, search.tuning))
    systems = every_system(tree.relaxation.tables)
    scores = search.scores(systems.designs)
    feasible = search.is_feasible(scores)
    if not feasible.any():
        return
    assert tree.tighten()

    order = tree.layers.order
    entries = [entries_of(tree._budgets.families[module], systems.options[module][feasible]) for module in order]
    family, member = np.transpose(entries, (1, 2, 0))
    by_depth = nodes_by_depth(tree)
    for depth in range(1, tree.leaf_depth + 1):
        with_members = max(depth - len(order), 0)
        path = np.hstack([member[:, :with_members], family[:, with_members:depth]])
        above = positions_in(by_depth[depth].chosen, path)
        assert (above >= 0).all(), f"a feasible system has no node at depth {depth}"
        assert_at_most(by_depth[depth].lower_bounds[above], scores[feasible], problem.objectives[0].measure.label)


def has_modules(keys):
    return len(keys.get("modules", "m")) > 1


@pytest.mark.parametrize("number", range(24))
def test_under_the_question_of_a_random_study(number):
    problem = nth_problem("structure", number, has_modules)
    check_every_node(problem.variant(problem.objectives[:1], problem.constraints), steps=[256, 5][number % 2])


@pytest.mark.parametrize(
    ("kind", "number"),
    [
        *((is_smooth, number) for number in range(6)),
        (has_several_schedules, 0),
        *((has_proof_tests, n) for n in range(3)),
    ],
)
def test_for_every_metric_that_declares_a_bound(kind, number):
    check_every_bound(nth_problem("structure", number, lambda keys: has_modules(keys) and kind(keys)))


@pytest.mark.parametrize("number", range(6))
def test_with_a_demand(number):
    check_every_bound(problem_with_demand(number, 2, structured=True))


def check_every_bound(problem):
    for criterion in bounded_criteria(problem):
        if criterion.bound.on_structure:
            check_every_node(problem.variant([criterion], []), steps=256)
        elif criterion.bound.in_series:  # the tree of a series takes these
            search = fresh_search(problem.variant([criterion], []))
            features, tables = listed_options(search)
            systems = every_system(tables)
            assert_at_most(features.lower_bounds(systems.features), search.scores(systems.designs))
