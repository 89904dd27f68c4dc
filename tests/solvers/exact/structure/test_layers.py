"""Forwards and backwards through the layers, against the structure's formula."""

import numpy as np
from helpers import near
from support import backed_up

from nvpopt.evaluators.chance import Chance
from nvpopt.solvers.exact.structure.layers import weighted


def test_both_ways_give_the_chance_to_fail():
    layers = backed_up.layers()
    bad = np.random.default_rng(0).uniform(size=(3, 5, 1))  # modules × systems × cases
    modules = [Chance.of_failure(module) for module in bad]
    assert layers.failure(modules) == near(backed_up.fails(*bad))

    mass = np.ones((5, 1, 1))
    for depth, module in enumerate(layers.order):
        mass = weighted(modules[module], *layers.split(depth, mass))
    assert (mass * layers.last_failure).sum(axis=2) == near(backed_up.fails(*bad))
