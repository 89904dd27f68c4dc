import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nvpopt.problems.metrics.cache import Cache


def ask(cache, name, numbers):
    """The squares and cubes of some numbers, and which of them had to be computed."""
    rows = np.array(numbers, dtype=np.int16)[:, None]
    computed = []

    def compute(missing):
        chosen = rows[missing, 0].astype(float)
        computed.extend(chosen.tolist())
        return np.array([chosen**2, chosen**3]) + name

    return cache.get(name, rows, compute), computed


def test_only_new_rows_are_computed():
    cache = Cache(most_bytes=10**6)
    assert ask(cache, 0, [1, 2, 256])[1] == [1, 2, 256]
    assert ask(cache, 0, [256, 0, 1])[1] == [0]
    assert ask(cache, 1, [1])[1] == [1]


def test_the_shelf_that_was_used_longest_ago_goes_first():
    cache = Cache(most_bytes=3000)
    for name in (0, 1, 0, 2):
        ask(cache, name, [5])
    assert ask(cache, 0, [5])[1] == []
    assert ask(cache, 1, [5])[1] == [5]


def test_work_that_is_stopped_leaves_nothing_behind():
    def stopped(missing):
        raise KeyboardInterrupt

    cache = Cache(most_bytes=10**6)
    ask(cache, 0, [1])
    with pytest.raises(KeyboardInterrupt):
        cache.get(0, np.array([[1], [2]], dtype=np.int16), stopped)
    assert ask(cache, 0, [1, 2])[0].tolist() == [[1, 4], [1, 8]]


_QUESTIONS = st.tuples(st.integers(0, 2), st.lists(st.integers(0, 30), min_size=1, max_size=20, unique=True))


@given(st.sampled_from([0, 3000, 8000, 10**6]), st.lists(_QUESTIONS, max_size=12))
def test_figures_are_right_and_the_size_is_bounded_whatever_was_asked_before(most_bytes, questions):
    cache = Cache(most_bytes)
    for name, numbers in questions:
        figures, _ = ask(cache, name, numbers)
        assert figures.tolist() == [[number**power + name for number in numbers] for power in (2, 3)]
        figures[:] = np.nan  # what a caller does to them stays with the caller
        assert cache.size <= most_bytes
