"""Mutation and crossover that keep designs valid, and the local search that is built on them."""

from __future__ import annotations

import numpy as np

from .. import clock
from ..evaluators.base import Array, distinct_rows
from ..problems.designs.layout import columns
from ..problems.designs.selections import draw
from ..problems.designs.space import ModuleSpace, Space
from .bounds.quick import QuickBounds
from .search import Search


def _mutate_module(space: ModuleSpace, designs: Array, moves: Array, rng: np.random.Generator) -> Array:
    """`moves` small changes to each design."""
    clock.check()
    designs = designs.copy()
    counts, levels, units, votes = columns(space.module, designs)
    sizes = np.searchsorted(space.sizes, counts.sum(axis=1))
    odds = {
        "swap": 3 * (len(space.module.versions) > 1),
        "level": 4 * (len(space.levels) > 1),
        "size": (1 + (len(space.levels) == 1)) * (len(space.sizes) > 1),
        "unit": 3 * bool(space.module.hardware),
        "vote": len(space.architectures) > len(space.sizes),
    }
    weights = np.array(list(odds.values()), dtype=float) + 1e-9
    for turn in range(int(moves.max(initial=0))):
        kinds = np.where(moves > turn, rng.choice(len(odds), len(designs), p=weights / weights.sum()), -1)
        swap, level, size, unit, vote = (np.flatnonzero(kinds == kind) for kind in range(len(odds)))
        signs = rng.choice([-1, 1], len(designs))

        old, new = draw(counts[swap] > 0, rng), draw(counts[swap] < space.software.high, rng)
        moved = counts[swap, old] if space.software.single else 1
        counts[swap, old] -= moved
        counts[swap, new] += moved
        inherits = (levels[swap, new] == 0) & (rng.random(len(swap)) < 0.6)
        levels[swap[inherits], new[inherits]] = levels[swap, old][inherits]

        row = draw(counts[level] > 0, rng)
        place = np.searchsorted(space.levels, levels[level, row]) + signs[level] * rng.geometric(0.75, len(level))
        levels[level, row] = space.levels[np.clip(place, 0, len(space.levels) - 1)]

        sizes[size] = np.clip(sizes[size] + signs[size], 0, len(space.sizes) - 1)
        votes[vote] += signs[vote]
        if len(unit) and space.module.hardware:
            change = rng.integers(3, size=len(unit))  # take one away, add one, or both
            old, new = draw(units[unit] > 0, rng), draw(units[unit] < space.hardware.high, rng)
            moved = units[unit, old] if space.lanes else 1
            units[unit, old] -= moved * (change != 1)
            units[unit, new] += moved * (change != 0)
    return space.repair(designs, rng, np.array(space.sizes)[sizes])


def mutate(space: Space, designs: Array, moves: Array, rng: np.random.Generator) -> Array:
    """Each design after its number of small changes, in modules drawn at random."""
    designs = designs.copy()
    shares = rng.multinomial(moves, np.full(len(space.modules), 1 / len(space.modules)))
    for module, span, own in zip(space.modules, space.spans, shares.T, strict=True):
        if len(rows := np.flatnonzero(own)):
            designs[rows, span] = _mutate_module(module, designs[rows, span], own[rows], rng)
    return designs


def cross(space: Space, mothers: Array, fathers: Array, rng: np.random.Generator) -> Array:
    """Children take whole modules from either parent or, if there is one module, each row with its maintenance."""
    if len(space.modules) > 1:
        widths = [module.width for module in space.modules]
        return np.where(np.repeat(rng.random((len(mothers), len(widths))) < 0.5, widths, axis=1), mothers, fathers)
    (module,) = space.modules
    chosen = rng.random(mothers.shape) < 0.5
    mask = columns(module.module, chosen)
    mask.maintenance[:] = mask.versions
    children = np.where(chosen, mothers, fathers)
    # A version that the repair adds takes a parent's maintenance, if either has one for it.
    levels = columns(module.module, children).maintenance
    levels[:] = np.where(levels > 0, levels, columns(module.module, np.maximum(mothers, fathers)).maintenance)
    return module.repair(children, rng, columns(module.module, mothers).versions.sum(axis=1))


def unseen(designs: Array, seen: set[bytes] | dict[bytes, Array], most: int) -> Array:
    """The first `most` distinct designs that are not in `seen`."""
    first = np.sort(distinct_rows(designs)[0])
    return designs[[row for row in first.tolist() if designs[row].tobytes() not in seen][:most]]


def coordinates(search: Search, keys: Array) -> Array:
    """The goals on scales from 0 to 1 on which distance means something: for a probability, that of its nines."""
    points = np.clip(np.nan_to_num(keys[:, search.archive.goals]), -1e300, 1e300)
    for axis, goal in enumerate(search.archive.goals):
        if search.criteria[goal].measure.metric.probability:
            points[:, axis] = np.log(
                np.maximum(points[:, axis], points[points[:, axis] > 0, axis].min(initial=1.0) / 2)
            )
    return (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-300)


def _loneliness(search: Search, keys: Array) -> Array:
    """Odds for drawing the members of a front, by which its thin parts and its ends get their share."""
    points = coordinates(search, keys)
    _, cell = distinct_rows((points * 12).astype(np.int64))
    odds = (1 + 3 * (points < 0.05).any(axis=1)) / np.bincount(cell)[cell]
    return odds / odds.sum()


def improve(search: Search, quick_bounds: QuickBounds, seen: set[bytes], budget: int, rng: np.random.Generator) -> None:
    """Try designs a few changes away from the archive's, until that stops helping or `budget` are tried."""
    space, stalls = search.problem.space, 0
    front = len(search.archive.goals) > 1
    while budget > 0 and stalls < 4 and len(search.archive):
        members, before, _ = search.archive.held
        count = min(max(400, len(members)) if front else 3000, 2**23 // search.width)
        spots = rng.choice(len(members), count, p=_loneliness(search, before) if front else None)
        parents = members[spots]
        if front and len(space.modules) > 1:  # neighbours on a front often combine well
            spots = spots[: count // 2]
            mates = np.clip(spots + rng.integers(-20, 21, len(spots)), 0, len(members) - 1)
            parents[: len(spots)] = cross(space, members[spots], members[mates], rng)
        moves = rng.geometric(0.6 if front else 0.4, count) - (front & (np.arange(count) < count // 3))
        fresh = unseen(mutate(space, parents, np.minimum(moves, 6), rng), seen, budget)
        seen.update(map(np.ndarray.tobytes, fresh))
        budget -= len(fresh)
        search.offer(fresh, quick_bounds.floor(search, fresh))
        after = search.archive.held.keys
        stalls = stalls + 1 if np.array_equal(before, after) else 0
        search.check("local search", search.tally[0])
