import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from studies.oracle import front_of

from nvpopt.solvers.pareto import dominators, ranks, staircase_order, undominated, undominated_sums


def front(points):
    return sorted(front_of(points))


def rows(points):
    return sorted(map(tuple, points))


@pytest.mark.parametrize("axes", [1, 2, 3, 5, 10])
@given(seed=st.integers(0, 999))
def test_the_filter_leaves_the_front_once(axes, seed):
    points = np.random.default_rng(seed).integers(0, 4, (50, axes)).astype(float)
    assert rows(points[undominated(points)]) == front(points)


def test_infinite_scores_are_ordered_like_any_others():
    points = np.array([[1, 1, np.inf], [1, 1, 5], [0, 2, np.inf], [-np.inf, 9, 9]])
    assert undominated(points).tolist() == [1, 2, 3]


@given(st.integers(0, 999), st.integers(1, 9))
def test_each_point_has_a_dominator_on_the_front(seed, other_axes):
    points = np.random.default_rng(seed).integers(0, 4, (40, 1 + other_axes)).astype(float)
    found = dominators(points[:, 0], points[:, 1:])
    assert (points[found] <= points).all()
    assert rows(points[np.unique(found)]) == front(points)


@pytest.mark.parametrize("whole_axes", [0, 1, 2])
@given(seed=st.integers(0, 999))
def test_the_front_of_sums_is_that_of_all_sums_written_out(whole_axes, seed):
    rng = np.random.default_rng(seed)
    first, second = np.dstack([rng.integers(0, 9, (2, 60, whole_axes)), rng.random((2, 60, 1))])
    sums = (first[:, None] + second).reshape(-1, whole_axes + 1)
    found = undominated_sums(first, second, np.arange(whole_axes + 1) < whole_axes)
    assert rows(sums[found]) == front(sums)


def test_a_staircase_rises_in_its_first_number():
    assert staircase_order(np.array([[3, 1], [1, 3], [3, 3], [2, 2]])).tolist() == [1, 3, 0]


def test_equal_numbers_have_one_rank():
    assert ranks(np.array([[0.5, 9], [0.1, 9], [0.5, -np.inf]])).tolist() == [[1, 1], [0, 1], [1, 0]]
