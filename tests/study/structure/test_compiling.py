"""Compiling large structures: the frontier construction, the refusals, the clock and the progress."""

import itertools
import json
import random
from math import comb
from pathlib import Path

import numpy as np
import pytest
from helpers import near
from studies.structures import works

from nvpopt import clock
from nvpopt.study.structure import compiling, networks
from nvpopt.study.structure.shapes import Gate, Link, Structure


def network(pairs, start, end):
    links = [Link(str(first), str(second), f"l{number}") for number, (first, second) in enumerate(pairs)]
    return Structure(links=tuple(links), ends=(str(start), str(end)))


def grid_pairs(size):
    points = list(itertools.product(range(size), repeat=2))
    return [((x, y), onward) for x, y in points for onward in ((x + 1, y), (x, y + 1)) if max(onward) < size]


def grid(size):
    return network(grid_pairs(size), (0, 0), (size - 1, size - 1))


def reliability(compiled):
    """With each block up nine times in ten."""
    return compiled.diagram.evaluate([np.array([0.9, 0.1]).reshape(2, 1, 1)] * len(compiled.order))[0].item()


@pytest.fixture(autouse=True)
def nothing_compiled_yet():
    compiling.compiled.cache_clear()
    yield
    compiling.compiled.cache_clear()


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


def test_a_network_that_outgrows_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(compiling, "_ROOMS", (500, 1000, 5000))
    assert compiling.compiled(grid(7)) is None


def test_an_oversized_vote_is_refused_before_any_step(monkeypatch):
    monkeypatch.delattr(compiling.Builder, "_step")
    assert compiling.compiled(Structure((Gate(2000, tuple(f"b{number}" for number in range(4000))),))) is None


@pytest.mark.parametrize("structure", [grid(7), Structure((Gate(150, tuple(map(str, range(300)))),))])
def test_compiling_stops_at_the_time_limit_and_reports_its_progress(structure):
    with pytest.raises(clock.Stopped), clock.allowing(0):
        compiling.compiled(structure)
    told = []
    token = compiling.progress.set(lambda *news: told.append(news))
    try:
        assert compiling.compiled(structure) is not None
    finally:
        compiling.progress.reset(token)
    assert any(0 < done < total for _, done, total in told)


def test_the_time_limit_of_the_command_holds_while_it_compiles(cli):
    links = grid(7).links
    study = {
        "versions": [{"module": "l0", "name": "v", "reliability": 0.9}],
        "fixed": [{"name": link.block} for link in links[1:]],
        "structure": {"from": "(0, 0)", "to": "(6, 6)", "links": links},
    }
    Path("s.json").write_text(json.dumps(study))
    assert "while the structure was compiled" in cli("solve", "s.json", "--time-limit", "1e-9", code=4).stderr
