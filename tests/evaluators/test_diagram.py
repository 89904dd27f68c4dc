"""Decision diagrams and their cut sets, against all states of the blocks."""

from itertools import product

import numpy as np
import pytest
from helpers import near
from support.diagrams import SYSTEM

from nvpopt.evaluators.diagram import ALWAYS, WORKS, difference

STATES = list(product([True, False], repeat=4))


def works(up):
    return sum(up[:3]) >= 2 and up[3]


def chance_of(event, bad):
    return sum(np.where(up, 1 - bad, bad).prod() for up in STATES if event(up))


def is_critical(block):
    return lambda up: works((*up[:block], True, *up[block + 1 :])) and not works((*up[:block], False, *up[block + 1 :]))


@pytest.mark.parametrize("scale", [1.0, 1e-20])
def test_chances_importances_and_the_frequency_of_failure_are_sums_over_the_states(scale):
    bad = np.array([0.1, 0.2, 0.3, 0.05 * scale]) * scale
    frequencies = np.array([1.0, 2.0, 3.0, 4.0 * scale])
    blocks = list(np.array([1 - bad, bad, frequencies]).T[..., None, None])
    importances = [chance_of(is_critical(block), bad) for block in range(4)]

    assert SYSTEM.criticality(blocks).ravel() == near(importances)
    expected = [chance_of(works, bad), chance_of(lambda up: not works(up), bad), frequencies @ importances]
    assert SYSTEM.evaluate(blocks).ravel() == near(expected)


def test_the_diagram_fails_in_just_the_states_that_the_system_does():
    for up in STATES:
        assert SYSTEM.fails_with({block for block in range(4) if not up[block]}) != works(up)
    assert not SYSTEM.is_series
    assert ALWAYS.in_series_with(np.array([0, 1])).is_series


def test_the_layers_lead_each_state_to_its_end():
    layers, ends = SYSTEM.layers(chosen=4, most_nodes=100)
    for up in STATES:
        position = 0
        for layer in layers:
            position = (layer.if_up if up[layer.block] else layer.if_down)[position]
        assert (ends[position] == WORKS) == works(up)
    assert SYSTEM.layers(chosen=4, most_nodes=3) is None


def test_chances_that_differ_by_rounding_alone_make_no_difference():
    failure = 0.1 + 0.2
    assert difference(np.array([0.7, 0.3]), np.array([0.7, failure])) == 0 != failure - 0.3
    assert difference(np.array([1.0, 1e-40]), np.array([1.0, 3e-40])) == pytest.approx(2e-40, rel=1e-12, abs=0)
