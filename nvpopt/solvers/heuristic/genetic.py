"""The solver `genetic`. It never proves anything.

A fixed number of islands evolve apart, so that the result does not depend on the workers. A local search from the best
of their designs ends the run.
"""

from __future__ import annotations

import time
from typing import NamedTuple

import numpy as np

from ... import clock
from ...clock import Stopped
from ...evaluators.base import Array
from ...problems.designs.layout import DTYPE
from ...problems.problem import Problem
from ...running.options import Options
from ..search import Search
from ..tuning import Tuning
from .local_search import improve
from .selection import select
from .variation import MOST_MOVES, cross, mutate, unseen

ISLANDS = 4
POPULATION = 120
EVALUATIONS = 200_000
"""Unless the user gives a number."""

_ISLAND_SHARE_OF_GIVEN_EVALUATIONS = 0.1
_ISLANDS_SHARE_OF_TIME = 0.7
_FEWEST_GENERATIONS = 8
_MOST_STALLS = 5
"""An island ends after so many generations in a row with hardly a new design."""
_CROSSOVER = 0.7
_ONE_MOVE_FEWER = 0.3
"""The chance that a child is spared a move, so that some are tried just as the crossover made them."""
_ELITE = 256
"""The local search starts from so many designs, since the optimum may be several changes away from the best."""

ScoresByDesign = dict[bytes, Array]


class _Start(NamedTuple):
    """What every island starts from."""

    search: Search
    known: ScoresByDesign
    """The islands of one process share their scores, which changes no island's course."""
    budget: int
    end: float
    """In seconds since the epoch, which workers on other machines can read too."""


class _Island(NamedTuple):
    seen: ScoresByDesign
    stop: type[BaseException] | None
    """What cut it short, if anything did."""


def refusal(problem: Problem, options: Options, tuning: Tuning) -> str | None:
    return None


def run(search: Search) -> bool:
    options = search.options
    budget = options.evaluations or EVALUATIONS
    share = search.tuning.island_share if options.evaluations is None else _ISLAND_SHARE_OF_GIVEN_EVALUATIONS
    end = time.time() + _ISLANDS_SHARE_OF_TIME * clock.seconds_left()
    start = _Start(search.detached(), {}, max(int(share * budget), 1), end)

    keep, search.archive.keep = search.archive.keep, _ELITE
    try:
        seen, ran_out_of_time = _gather_islands(search, start, min(ISLANDS, budget))
        improve(search, seen, budget - len(seen), np.random.default_rng([options.seed, ISLANDS]))
    finally:
        search.archive.shorten(keep)
    if ran_out_of_time:
        raise Stopped  # the answer then says that it depends on the clock
    return False


def _gather_islands(search: Search, start: _Start, count: int) -> tuple[set[bytes], bool]:
    """Enter all that the islands found. Returns the designs that they saw, and whether any ran out of time."""
    seeds = [[search.options.seed, island] for island in range(count)]
    seen: set[bytes] = set()
    ran_out_of_time = False
    for done, island in enumerate(search.options.workers.map(_run_island, start, seeds, count), 1):
        fresh = [design for design in island.seen if design not in seen]
        if fresh:
            designs = np.frombuffer(b"".join(fresh), dtype=DTYPE).reshape(len(fresh), -1)
            search.enter(designs, np.array([island.seen[design] for design in fresh]))
            search.effort.examined += len(fresh)
            seen.update(fresh)
        if island.stop is KeyboardInterrupt:
            raise KeyboardInterrupt
        ran_out_of_time |= island.stop is Stopped
        search.check("islands", done, count)
    return seen, ran_out_of_time


def _run_island(start: _Start, seed: list[int]) -> _Island:
    seen: ScoresByDesign = {}
    try:
        with clock.limit(start.end - time.time()):
            _evolve(start, seen, np.random.default_rng(seed))
    except clock.STOPS as stop:
        return _Island(seen, type(stop))
    return _Island(seen, None)


def _evolve(start: _Start, seen: ScoresByDesign, rng: np.random.Generator) -> None:
    """Fill `seen` with the designs of one island."""
    search, space = start.search, start.search.problem.space
    size = int(np.clip(start.budget // _FEWEST_GENERATIONS, 4, POPULATION))
    population = np.zeros((0, space.width), dtype=DTYPE)
    scores = np.zeros((0, len(search.limits)))
    children = np.vstack([search.archive.members.designs[: size // 4], space.sample(2 * size, rng)])

    stalls = 0
    while len(seen) < start.budget and stalls < _MOST_STALLS:
        clock.check()
        children = unseen(children, seen, start.budget - len(seen))
        stalls = 0 if len(children) > size // 20 else stalls + 1
        scores_of_children = _scores_by_design(search, children, start.known)
        seen.update(scores_of_children)

        population = np.vstack([population, children])
        scores = np.vstack([scores, *scores_of_children.values()])
        survivors, parents = select(search, scores, size, rng)
        mothers, fathers = population[parents[:size]], population[parents[size:]]
        population, scores = population[survivors], scores[survivors]

        is_crossed = rng.random((size, 1)) < _CROSSOVER
        children = np.where(is_crossed, cross(space, mothers, fathers, rng), mothers)
        moves = rng.geometric(0.5, size) - (rng.random(size) < _ONE_MOVE_FEWER)
        children = mutate(space, children, np.minimum(moves, MOST_MOVES), rng)


def _scores_by_design(search: Search, designs: Array, known: ScoresByDesign) -> ScoresByDesign:
    new = unseen(designs, known)
    if len(new):
        known.update(zip((design.tobytes() for design in new), search.scores(new), strict=True))
    return {design.tobytes(): known[design.tobytes()] for design in designs}
