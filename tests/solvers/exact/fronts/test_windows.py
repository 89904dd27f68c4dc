"""A window must keep every design of its stretch that the points in hand do not beat."""

import numpy as np
import pytest
from studies.nodes import assert_at_most, fresh_search, nodes_by_depth, nth_problem, positions_in
from studies.options import every_system, listed_options

from nvpopt.solvers.exact.fronts.windows import Window
from nvpopt.solvers.options.tables import designs_of


@pytest.mark.parametrize("number", range(8))
def test_every_unbeaten_design_is_under_a_corner_and_is_a_leaf(number):
    search = fresh_search(nth_problem("front", number))
    features, tables = listed_options(search)
    systems = every_system(tables)
    scores = search.scores(systems.designs)

    # Every other point of the true front, so that each corner has a design just under it.
    search.enter(systems.designs, scores)
    front = search.archive.members
    search.archive.members = front._make(field[::2] for field in front)
    points = search.archive.members.scores
    low, high = points[0, 0], points[-1, 0]
    unbeaten = search.may_matter(scores) & (low < scores[:, 0]) & (scores[:, 0] <= high)
    assert unbeaten.any()

    window = Window(search, features, tables, low, high)
    assert window.tighten()
    is_under = np.all(scores[unbeaten, None] <= window.corners(), axis=2)
    assert is_under.any(axis=1).all()
    own_corners = window.corners()[is_under.argmax(axis=1)]
    assert_at_most(systems.features[unbeaten] @ window.surrogates.weights, window.surrogates.ceilings(own_corners))

    chosen = nodes_by_depth(window)[window.leaf_depth].chosen
    leaves = designs_of(window.tables, [chosen[:, depth] for depth in np.argsort(window._order)])
    assert (positions_in(leaves, systems.designs[unbeaten]) >= 0).all()
