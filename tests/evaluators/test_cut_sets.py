"""The cut sets of a small diagram, worked out by hand."""

import numpy as np
from support.diagrams import SYSTEM

from nvpopt.evaluators.cut_sets import likeliest_cut_sets, single_points


def test_the_cut_sets_are_minimal_and_the_likeliest_come_first():
    assert likeliest_cut_sets(SYSTEM, np.array([0.1, 0.2, 0.3, 0.025]), most=9) == [{1, 2}, {0, 2}, {3}, {0, 1}]
    assert likeliest_cut_sets(SYSTEM, np.array([0.0, 1.0, 0.3, 0.4]), most=9) == [{3}, {1, 2}]
    assert single_points(SYSTEM) == [3]
