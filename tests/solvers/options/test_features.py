"""Costs and hazards add over modules in series, and so give the scores themselves."""

import numpy as np
from helpers import near
from studies.options import every_system, listed_options
from support.two_modules import DESIGNS, search_for


def test_the_summed_features_give_the_cost_and_the_odds_of_failure():
    features, tables = listed_options(search_for(minimize=["total_cost", "unreliability"]))
    assert features.separable
    bounds = features.lower_bounds(every_system(tables).features)[:, :2]
    bounds = bounds[np.argsort(bounds[:, 1])]
    expected = [(cost, wrong / (1 - wrong)) for cost, wrong in sorted(DESIGNS, key=lambda design: design[1])]
    assert bounds == near(np.array(expected))
