"""A genetic algorithm for one objective and NSGA-II for several, with DEAP's selection. It never proves anything.

Variation works on whole matrices of designs. A fixed number of islands evolve apart, and a local search ends the run.
"""

from __future__ import annotations

import copy
import random
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

import numpy as np
from deap import base, tools

from .. import clock
from ..clock import Stopped
from ..evaluators.base import Array
from ..problems.problem import Problem
from ..running.options import Options
from .archive import ranks
from .bounds.quick import QuickBounds
from .search import Search
from .variation import coordinates, cross, improve, mutate, unseen

ISLANDS = 4
POPULATION = 120
EVALUATIONS = 200_000
_ISLAND_SHARE = 0.02
_ELITE = 256
_LOCK = threading.Lock()

KeysByDesign = dict[bytes, Array]


def refusal(problem: Problem, options: Options) -> str | None:
    return None


class _Individual:
    __slots__ = ("fitness", "row")

    def __init__(self, row: int, fitness: Any) -> None:
        self.row, self.fitness = row, fitness


@cache
def _fitness(goals: int) -> Any:
    return type("Fitness", (base.Fitness,), {"weights": (-1.0,) * goals})


def _individuals(rows: Array, values: Array) -> list[_Individual]:
    kind = _fitness(values.shape[1])
    return [_Individual(row, kind(value)) for row, value in zip(rows.tolist(), values[rows].tolist(), strict=True)]


@contextmanager
def _seeded(rng: np.random.Generator) -> Iterator[None]:
    """DEAP draws from the global generator, whose state belongs to the caller."""
    with _LOCK:
        state = random.getstate()
        random.seed(int(rng.integers(2**62)))
        try:
            yield
        finally:
            random.setstate(state)


def _select(search: Search, keys: Array, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """The survivors, and twice as many parents. A feasible design beats any other; then the smaller violation wins."""
    goals = search.archive.goals
    violation = search.problem.violation(keys[:, :-1])
    # Ranks make selection blind to rounding.
    places = ranks(np.column_stack([np.round(violation, 9) + (violation > 0), np.nan_to_num(keys[:, [*goals, -1]])]))
    if len(goals) == 1:
        survivors = tools.selBest(_individuals(np.arange(len(keys)), places), size)
    else:
        feasible = _individuals(np.flatnonzero(violation == 0), coordinates(search, keys).round(12))
        survivors = tools.selNSGA2(feasible, min(size, len(feasible)), nd="log") if feasible else []
        level = np.zeros(len(keys))
        level[[each.row for each in survivors]] = [-min(each.fitness.crowding_dist, 1e9) for each in survivors]
        rest = tools.selBest(_individuals(np.flatnonzero(violation > 0), places), size - len(survivors))
        rows = np.array([each.row for each in survivors + rest])
        survivors = _individuals(rows, np.column_stack([places[:, 0], level]))
    with _seeded(rng):
        parents = tools.selTournament(survivors, 2 * size, 2)
    return np.array([each.row for each in survivors]), np.array([each.row for each in parents])


def _evolve(search: Search, scores: KeysByDesign, own: KeysByDesign, budget: int, rng: np.random.Generator) -> None:
    space, size = search.problem.space, max(4, min(POPULATION, budget // 8))
    population, keys = np.zeros((0, search.width), dtype=np.int16), np.zeros((0, len(search.limits)))
    children, stalls = np.vstack([search.archive.held.designs[: size // 4], space.sample(2 * size, rng)]), 0
    while len(own) < budget and stalls < 5:
        clock.check()
        children = unseen(children, own, budget - len(own))
        stalls = 0 if len(children) > size // 20 else stalls + 1
        if len(new := unseen(children, scores, len(children))):
            scores.update(zip(map(np.ndarray.tobytes, new), search.keys(new), strict=True))
        found = {code: scores[code] for code in map(np.ndarray.tobytes, children)}
        own.update(found)
        population, keys = np.vstack([population, children]), np.vstack([keys, *found.values()])
        survivors, parents = _select(search, keys, size, rng)
        mothers, fathers = population[parents[:size]], population[parents[size:]]
        population, keys = population[survivors], keys[survivors]
        children = np.where(rng.random((size, 1)) < 0.7, cross(space, mothers, fathers, rng), mothers)
        children = mutate(space, children, np.minimum(rng.geometric(0.5, size) - (rng.random(size) < 0.3), 6), rng)


def _island(shared: tuple[Search, KeysByDesign, int, float], seed: list[int]) -> tuple[KeysByDesign, bool]:
    """Every design that one island saw, with its keys; and whether Ctrl-C cut it short."""
    search, scores, budget, end = shared
    own: KeysByDesign = {}
    try:
        with suppress(Stopped), clock.limit(end - time.time()):
            _evolve(search, scores, own, budget, np.random.default_rng(seed))
    except KeyboardInterrupt:
        return own, True
    return own, False


def run(search: Search) -> bool:
    options = search.options
    budget = options.evaluations or EVALUATIONS
    share = int(budget * (_ISLAND_SHARE if options.evaluations is None else 0.1))
    snapshot = copy.copy(search)
    snapshot.options, snapshot.archive = Options(), copy.copy(search.archive)
    # Islands in one process share their scores, which changes no island's course.
    shared: tuple[Search, KeysByDesign, int, float] = (
        snapshot,
        {},
        max(share, 1),
        time.time() + 0.7 * clock.seconds_left(),
    )
    seeds = [[options.seed, island] for island in range(min(ISLANDS, budget))]
    # The local search starts from many good designs, since the optimum may be several changes away from the best.
    keep, search.archive.keep = search.archive.keep, _ELITE
    try:
        _islands_and_local_search(search, shared, seeds, budget)
    finally:
        search.archive.shorten(keep)
    return False


def _islands_and_local_search(search: Search, shared: Any, seeds: list[list[int]], budget: int) -> None:
    options, seen = search.options, set[bytes]()
    for number, (scores, interrupted) in enumerate(options.workers.map(_island, shared, seeds, len(seeds)), 1):
        if fresh := [code for code in scores if code not in seen]:
            designs = np.frombuffer(b"".join(fresh), dtype=np.int16).reshape(len(fresh), -1)
            search.enter(designs, np.array([scores[code] for code in fresh]))
            search.tally[0] += len(fresh)
            seen.update(fresh)
        if interrupted:
            raise KeyboardInterrupt
        search.check("islands", number, len(seeds))
    improve(search, QuickBounds(search), seen, budget - len(seen), np.random.default_rng([options.seed, ISLANDS]))
