"""Where both goals add over the modules, the sketch is the front."""

from studies.options import listed_options
from support.two_modules import DESIGNS, search_for

from nvpopt.solvers.exact.fronts.sketch import sketch_front
from nvpopt.solvers.tuning import Tuning


def test_it_has_each_design_that_fails_less_than_all_cheaper_ones():
    search = search_for(minimize=["total_cost", "unreliability"])
    search.tuning = Tuning()  # with room for every point
    sketch_front(search, *listed_options(search))
    ordered = sorted(DESIGNS)
    front = [cost for place, (cost, wrong) in enumerate(ordered) if all(wrong < other for _, other in ordered[:place])]
    assert sorted(search.archive.members.scores[:, 0]) == front
