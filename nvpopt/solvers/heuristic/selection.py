"""Who survives a generation, and who breeds, by DEAP's operators. For several goals this is NSGA-II.

A feasible design beats any other. Of two that are not feasible, the one with the smaller violation wins.
"""

from __future__ import annotations

import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from deap import base, tools

from ...evaluators.base import Array
from ..pareto import ranks
from ..search import Search
from .local_search import coordinates

_GLOBAL_GENERATOR = threading.Lock()
_MOST_CROWDING = 1e9
"""The ends of a front have an infinite crowding distance, and a fitness must be finite."""


class _Individual(NamedTuple):
    position: int
    fitness: Any


def select(search: Search, scores: Array, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """The positions of `size` survivors, and of twice as many parents."""
    violation = search.problem.violation(scores[:, :-1])
    # Rounding must not decide, and yet the least violation must lose to none.
    rounded_violation = np.round(violation, 9) + (violation > 0)
    goals_and_spend = np.nan_to_num(scores[:, [*search.archive.goals, -1]])
    standing = ranks(np.column_stack([rounded_violation, goals_and_spend]))

    if search.archive.is_front:
        survivors = _survivors_of_front(coordinates(search, scores), violation, standing, size)
    else:
        survivors = tools.selBest(_individuals(np.arange(len(scores)), standing), size)
    with _seeded(rng):
        parents = tools.selTournament(survivors, 2 * size, 2)
    return _positions(survivors), _positions(parents)


def _survivors_of_front(points: Array, violation: Array, standing: Array, size: int) -> list[_Individual]:
    """Their fitness is for the tournament: first the violation, and then how crowded they are."""
    feasible = _individuals(np.flatnonzero(violation == 0), points.round(12))
    best_feasible = tools.selNSGA2(feasible, min(size, len(feasible)), nd="log") if feasible else []
    infeasible = _individuals(np.flatnonzero(violation > 0), standing)
    best_infeasible = tools.selBest(infeasible, size - len(best_feasible))

    crowdedness = np.zeros(len(points))
    for individual in best_feasible:
        crowdedness[individual.position] = -min(individual.fitness.crowding_dist, _MOST_CROWDING)
    return _individuals(_positions(best_feasible + best_infeasible), np.column_stack([standing[:, 0], crowdedness]))


def _individuals(positions: Array, values: Array) -> list[_Individual]:
    fitness = _fitness_class(values.shape[1])
    return [_Individual(position, fitness(values[position].tolist())) for position in positions.tolist()]


def _positions(individuals: list[_Individual]) -> Array:
    return np.array([individual.position for individual in individuals])


@cache
def _fitness_class(value_count: int) -> Any:
    return type("Fitness", (base.Fitness,), {"weights": (-1.0,) * value_count})


@contextmanager
def _seeded(rng: np.random.Generator) -> Iterator[None]:
    """DEAP draws from the global generator, whose state belongs to the caller."""
    with _GLOBAL_GENERATOR:
        state = random.getstate()
        random.seed(int(rng.integers(2**62)))
        try:
            yield
        finally:
            random.setstate(state)
