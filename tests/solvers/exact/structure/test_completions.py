"""The table of the open modules, against every choice that a budget can buy."""

from itertools import product

import numpy as np
from helpers import near
from support import backed_up

from nvpopt.evaluators.chance import Chance
from nvpopt.solvers.exact.structure.completions import Completions, Offers
from nvpopt.solvers.exact.structure.layers import weighted

BAD = np.array([0.3, 0.1, 0.02])
PRICES = np.array([0.0, 2.0, 5.0])


def test_it_is_never_above_the_best_choice_and_meets_it_with_no_budget_and_with_any():
    layers = backed_up.layers()
    offers = Offers(Chance.of_failure(BAD[:, None]), PRICES)
    completions = Completions(layers, [offers] * 3, span=10, steps=10)
    first, *open_modules = layers.order
    mass = weighted(Chance.of_failure([[0.2]]), *layers.split(0, np.ones((1, 1, 1))))

    def fails_with(options):
        bad = np.zeros(3)
        bad[first] = 0.2
        bad[open_modules] = BAD[options]
        return backed_up.fails(*bad)

    choices = np.array(list(product(range(3), repeat=2)))
    best = np.array(
        [min(fails_with(options) for options in choices if PRICES[options].sum() <= budget) for budget in range(11)]
    )
    bounds = np.array([completions.least(0, mass, np.array([budget])).item() for budget in range(11)])
    assert np.all(bounds <= best * (1 + 1e-12))
    assert bounds[[0, -1]] == near(best[[0, -1]])
