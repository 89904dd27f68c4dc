"""The nodes that wait in a search."""

from typing import NamedTuple

import numpy as np
import pytest

from nvpopt.solvers.nodes import Waiting, bytes_of


class Nodes(NamedTuple):
    number: np.ndarray
    twice: np.ndarray


def nodes(start, stop):
    return Nodes(np.arange(start, stop), 2 * np.arange(start, stop))


def test_each_node_comes_out_once_at_its_own_depth_and_in_its_turn():
    waiting = Waiting(most_bytes=10**6)
    for depth, start, stop in [(1, 0, 3), (2, 10, 12), (1, 3, 7), (3, 0, 0)]:
        waiting.add(depth, nodes(start, stop))
    assert waiting.counts == {1: 7, 2: 2}
    for depth, start, stop in [(1, 0, 5), (2, 10, 12), (1, 5, 7)]:
        assert np.array_equal(waiting.take(depth, 5), nodes(start, stop))
    assert waiting.counts == {}


def test_only_the_nodes_that_still_wait_count_against_the_memory():
    waiting = Waiting(most_bytes=bytes_of(nodes(0, 10)))
    waiting.add(0, nodes(0, 10))
    waiting.take(0, 4)
    waiting.add(1, nodes(0, 4))
    with pytest.raises(MemoryError):
        waiting.add(1, nodes(0, 1))
