"""Curves are shared between like parts, and grids between like tests."""

import numpy as np
from helpers import batch_of, near

from nvpopt.models.parts import curve_book as module
from nvpopt.models.parts.curve_book import curve_book, curve_numbers


def with_intervals(*intervals):
    rows = [{"name": f"v{i}", "hidden_rate": 1e-3, "test_interval": t} for i, t in enumerate(intervals)]
    return batch_of({"versions": {"v0": 1}}, versions=rows, horizon=60, choose={"maintenance": [1, 2]})


def test_parts_with_the_same_laws_share_a_curve():
    batch = with_intervals(10, 20, 15)
    first, tested_twice, other = curve_numbers(batch.subsystem, np.arange(3), np.array([1, 2, 1]))
    assert first == tested_twice != other


def test_tests_that_coincide_count_once():
    batch = with_intervals(20, 30)
    numbers = curve_numbers(batch.subsystem, np.arange(2), np.ones(2, dtype=int))
    assert curve_book(batch.system).test_times(numbers) == near([20, 30, 40])


def test_the_grid_that_was_used_longest_ago_is_dropped(monkeypatch):
    batch = with_intervals(7, 11)
    book = curve_book(batch.system)
    first, second = curve_numbers(batch.subsystem, np.arange(2), np.ones(2, dtype=int))[:, None]
    grid = book.around_tests(first)
    assert book.around_tests(first) is grid
    monkeypatch.setattr(module, "_KEPT_NODES", 0)
    book.around_tests(second)
    assert book.around_tests(first) is not grid
