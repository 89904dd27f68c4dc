"""Cutting a batch into parts, against plain Python."""

import numpy as np
import pytest

from nvpopt.evaluators.arrays import by_shape, distinct_rows, pieces


@pytest.mark.parametrize("size", [0, 1, 3, 7, 99])
def test_the_pieces_cover_each_item_once_and_in_order(size):
    items = list(range(7))
    parts = [items[piece] for piece in pieces(len(items), size)]
    assert [item for part in parts for item in part] == items
    assert max(map(len, parts)) <= max(size, 1)


@pytest.mark.parametrize(("width", "largest"), [(3, 2), (200, 1), (12, 10**6)], ids=["small", "wide", "large entries"])
def test_rows_are_told_apart_even_if_they_do_not_fit_one_integer(width, largest):
    rng = np.random.default_rng(width)
    matrix = rng.integers(0, largest + 1, (10, width))[rng.integers(0, 10, 60)]
    matrix[::7, 0] = 0  # twins that differ in their highest digit alone
    matrix[::5, -1] = 0  # or in their lowest
    first, equals = distinct_rows(matrix)
    assert len(first) == len(set(map(tuple, matrix)))
    assert np.array_equal(matrix[first][equals], matrix)


def test_designs_are_grouped_by_their_size_and_their_vote():
    groups = by_shape(np.array([3, 1, 3, 3, 300]), np.array([2, 1, 1, 2, 151]))
    assert {(n, m): positions.tolist() for positions, n, m in groups} == {
        (3, 2): [0, 3],
        (1, 1): [1],
        (3, 1): [2],
        (300, 151): [4],
    }
