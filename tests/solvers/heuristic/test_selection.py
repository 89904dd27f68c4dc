"""Who survives a generation."""

import numpy as np
from helpers import inner_problem, voters
from studies.nodes import fresh_search

from nvpopt.solvers.heuristic.selection import select


def survivors(goals, scores, size):
    """The columns are the goals, then the count of versions, which may be 3, and last the spend."""
    search = fresh_search(inner_problem(versions=voters(0.1), minimize=goals, subject_to="version_count <= 3"))
    kept, parents = select(search, np.array(scores, dtype=float), size, np.random.default_rng(0))
    assert len(parents) == 2 * size and set(parents) <= set(kept)
    return sorted(kept)


def test_a_feasible_design_beats_any_other_and_then_the_smaller_violation_wins():
    scores = [[1, 9, 1], [50, 3, 50], [2, 4, 2], [40, 1, 40], [3, 5, 3]]
    assert [survivors("total_cost", scores, size) for size in (1, 2, 3)] == [[3], [1, 3], [1, 2, 3]]


def test_of_a_front_the_ends_and_the_loneliest_point_survive():
    points = [(1, 100), (2, 99), (3, 98), (50, 50), (100, 1), (60, 60)]
    scores = [[first, second, 1, first] for first, second in points]
    assert survivors(["total_cost", "build_cost"], scores, 3) == [0, 3, 4]
