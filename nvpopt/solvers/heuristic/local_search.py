"""Local search: trying the designs that are a few changes away from some in hand.

`improve` goes on from the best designs of a search. `descend` is for designs that are not feasible yet.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from math import ceil

import numpy as np

from ...evaluators.base import Array, distinct_rows
from ...problems.designs.space import Space
from ..search import Search
from .variation import MOST_MOVES, cross, mutate, unseen

_MOST_STALLS = 4
"""So many rounds in a row with no better design end the search."""
_NEIGHBOURS = 3_000
_FEWEST_NEIGHBOURS_OF_FRONT = 400
_ENTRIES_AT_ONCE = 2**23
_OTHER_PARENTS_SHARE = 0.25
_MATE_DISTANCE = 20
"""Points within so many places of each other on a front are alike enough to combine well."""
_CELLS_PER_GOAL = 12
_END_OF_FRONT = 0.05
_SIDESTEP = 0.05
"""The chance that a descent takes a worse design, which lets it leave a local minimum."""


def improve(
    search: Search, seen: set[bytes], budget: int, rng: np.random.Generator, other_parents: Array | None = None
) -> None:
    """Offer neighbours of the best designs that are not in `seen`, until that stops helping or `budget` are tried.

    `other_parents` are designs whose neighbours are worth a try too.
    """
    stalls = 0
    while budget > 0 and stalls < _MOST_STALLS and len(search.leaders()):
        scores_before = search.archive.members.scores
        if search.archive.is_front:
            neighbours = _neighbours_of_front(search, rng)
        else:
            neighbours = _neighbours_of_best(search, other_parents, rng)

        fresh = unseen(neighbours, seen, budget)
        seen.update(design.tobytes() for design in fresh)
        budget -= len(fresh)
        search.offer(fresh)

        has_stalled = np.array_equal(scores_before, search.archive.members.scores)
        stalls = stalls + 1 if has_stalled else 0
        search.check("local search", search.effort.examined)


def descend(
    space: Space, designs: Array, shortfalls_of: Callable[[Array], Array], tries: int, rng: np.random.Generator
) -> Iterator[tuple[Array, Array]]:
    """Round by round, the designs and their shortfalls. It ends when all of those are 0.

    A round tries about `tries` neighbours in all, and each design that still falls short moves to the best of its own.
    """
    designs = designs.copy()
    shortfalls = shortfalls_of(designs)
    yield designs, shortfalls
    while shortfalls.any():
        short = np.flatnonzero(shortfalls)
        tries_each = ceil(tries / len(short))
        parents = np.repeat(designs[short], tries_each, axis=0)
        neighbours = mutate(space, parents, rng.integers(1, 3, len(parents)), rng)
        of_neighbours = shortfalls_of(neighbours)

        best = of_neighbours.reshape(len(short), tries_each).argmin(axis=1) + tries_each * np.arange(len(short))
        moves = (of_neighbours[best] <= shortfalls[short]) | (rng.random(len(short)) < _SIDESTEP)
        designs[short[moves]] = neighbours[best[moves]]
        shortfalls[short[moves]] = of_neighbours[best[moves]]
        yield designs, shortfalls


def coordinates(search: Search, scores: Array) -> Array:
    """The goals on scales from 0 to 1 on which distance means something. A probability counts by its nines."""
    points = np.clip(np.nan_to_num(scores[:, search.archive.goals]), -1e300, 1e300)
    for odds, goal in zip(points.T, search.archive.goals, strict=True):
        if search.criteria[goal].measure.metric.probability:
            least_positive = odds[odds > 0].min(initial=1.0)
            odds[:] = np.log(np.maximum(odds, least_positive / 2))
    return (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-300)


def _neighbours_of_best(search: Search, other_parents: Array | None, rng: np.random.Generator) -> Array:
    space = search.problem.space
    count = min(_NEIGHBOURS, _ENTRIES_AT_ONCE // space.width)
    parents = rng.choice(search.leaders(), count)
    if other_parents is not None:
        others = int(_OTHER_PARENTS_SHARE * count)
        parents[:others] = rng.choice(other_parents, others)
    moves = np.minimum(rng.geometric(0.4, count), MOST_MOVES)
    return mutate(space, parents, moves, rng)


def _neighbours_of_front(search: Search, rng: np.random.Generator) -> Array:
    space, members = search.problem.space, search.archive.members
    count = min(max(_FEWEST_NEIGHBOURS_OF_FRONT, len(members.designs)), _ENTRIES_AT_ONCE // space.width)
    places = rng.choice(len(members.designs), count, p=_odds_of_members(search))
    parents = members.designs[places]

    if len(space.modules) > 1:
        crossed = count // 2
        mates = places[:crossed] + rng.integers(-_MATE_DISTANCE, _MATE_DISTANCE + 1, crossed)
        mates = np.clip(mates, 0, len(members.designs) - 1)
        parents[:crossed] = cross(space, parents[:crossed], members.designs[mates], rng)

    moves = np.minimum(rng.geometric(0.6, count), MOST_MOVES)
    moves[: count // 3] -= 1  # so that some of the crossed designs are tried as they are
    return mutate(space, parents, moves, rng)


def _odds_of_members(search: Search) -> Array:
    """Each cell of a grid gets the same share, so that no thin part of a front is neglected. Its ends get more."""
    points = coordinates(search, search.archive.members.scores)
    _, cell = distinct_rows((points * _CELLS_PER_GOAL).astype(np.int64))
    is_at_an_end = np.any(points < _END_OF_FRONT, axis=1)
    odds = np.where(is_at_an_end, 4.0, 1.0) / np.bincount(cell)[cell]
    return odds / odds.sum()
