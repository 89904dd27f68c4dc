"""Compiling large structures: the frontier construction, the refusals, the clock and the progress."""

import json
import random
from pathlib import Path

import pytest
from helpers import error_of
from support.networks import grid
from support.trees import study

from nvpopt import clock
from nvpopt.study.structure import compiling
from nvpopt.study.structure.shapes import Gate, Structure


@pytest.fixture(autouse=True)
def nothing_compiled_yet():
    compiling.compiled.cache_clear()
    yield
    compiling.compiled.cache_clear()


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


def test_a_diagram_that_outgrows_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(compiling, "_ROOMS", (1000, 5000))
    rng, names = random.Random(0), [f"p{i}" for i in range(80)]
    paths = [["a"], *(rng.sample(names, 4) for _ in range(200))]
    assert "too large" in error_of(study, {"paths": paths}, fixed=[{"name": name} for name in names])
