"""The frontier construction, against all states and against closed forms."""

import itertools
import random
from math import comb

import numpy as np
import pytest
from helpers import near
from studies.structures import works
from support.networks import grid, grid_pairs, network
from support.trees import figure

from nvpopt.study.structure import compiling, networks
from nvpopt.study.structure.shapes import Link, Structure


def test_a_ladder_with_astronomically_many_paths_is_compiled():
    links = [[f"p{i}", f"p{i + 1}", f"{side}{i}"] for i in range(100) for side in "uv"]
    fixed = [{"name": link[2], "failure_probability": 0.01} for link in links]
    network = {"from": "p0", "to": "end", "links": [*links, ["p100", "end", "a"]]}
    assert figure(network, "reliability", fixed=fixed) == near(0.9 * 0.9999**100)


def reliability(compiled):
    """With each block up nine times in ten."""
    return compiled.diagram.evaluate([np.array([0.9, 0.1]).reshape(2, 1, 1)] * len(compiled.order))[0].item()


@pytest.mark.parametrize("largest_code", [2**62, 8])
def test_the_frontier_gives_the_reduced_diagram_of_any_network_in_any_order(monkeypatch, largest_code):
    monkeypatch.setattr(networks, "_LARGEST_CODE", largest_code)
    rng, tried = random.Random(largest_code), 0
    while tried < 40:
        # With loops, twin links, dead ends, islands and shared blocks.
        links = [Link(*rng.choices("stuvwxyz", k=2), rng.choice("abcdefg")) for _ in range(rng.randint(2, 12))]
        structure = Structure(links=tuple(links), ends=("s", "t"))
        if "t" not in structure.steps_from("s"):
            continue
        tried += 1
        order = sorted({link.block for link in links})
        diagram = networks.network_diagram(structure, order, 1000, lambda *_: None)
        for states in itertools.product([False, True], repeat=len(order)):
            up = set(itertools.compress(order, states))
            down = {number for number, name in enumerate(order) if name not in up}
            assert diagram.fails_with(down) != works({"from": "s", "to": "t", "links": links}, up)
        assert len(diagram) == len(compiling._by_gates(structure, tuple(order), 1000).diagram)


def test_a_complete_network_has_the_reliability_of_gilberts_recursion():
    points, connected = 11, {1: 1.0}
    for n in range(2, points + 1):
        connected[n] = 1 - sum(comb(n - 1, k - 1) * connected[k] * 0.5 ** (k * (n - k)) for k in range(1, n))
    apart = sum(comb(points - 2, k - 1) * connected[k] * 0.5 ** (k * (points - k)) for k in range(1, points))
    diagram = compiling.compiled(network(itertools.combinations(range(points), 2), 0, 1)).diagram
    assert diagram.evaluate([np.full((2, 1, 1), 0.5)] * comb(points, 2))[1].item() == near(apart)


def test_a_dense_dead_end_costs_a_network_nothing():
    dead_end = itertools.combinations([(3, 3), *range(15)], 2)
    larger = network([*grid_pairs(7), *dead_end], (0, 0), (6, 6))
    assert reliability(compiling.compiled(larger)) == near(reliability(compiling.compiled(grid(7))))
