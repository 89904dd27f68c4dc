"""Mutation and crossover, on whole matrices of designs. Every design that they return is one of the space."""

from __future__ import annotations

from collections.abc import Container

import numpy as np

from ... import clock
from ...evaluators.base import Array, distinct_rows
from ...problems.designs.layout import columns
from ...problems.designs.selections import draw
from ...problems.designs.space import ModuleSpace, Space

MOST_MOVES = 6
"""A design that is changed more often keeps too little of its parent."""
_INHERITS_MAINTENANCE = 0.6
"""The chance that a version takes over the maintenance of the one that it replaces."""
_ONE_LEVEL = 0.75
"""The chance that maintenance changes by just one level."""


def mutate(space: Space, designs: Array, moves: Array, rng: np.random.Generator) -> Array:
    """Each design after its number of small changes, in modules drawn at random."""
    designs = designs.copy()
    module_count = len(space.modules)
    moves_by_module = rng.multinomial(moves, np.full(module_count, 1 / module_count)).T
    for module, span, own_moves in zip(space.modules, space.spans, moves_by_module, strict=True):
        changed = np.flatnonzero(own_moves)
        if len(changed):
            clock.check()
            designs[changed, span] = _Mutation(module, designs[changed, span], rng).after(own_moves[changed])
    return designs


def cross(space: Space, mothers: Array, fathers: Array, rng: np.random.Generator) -> Array:
    """Children take whole modules from either parent or, if there is one module, each row with its maintenance."""
    if len(space.modules) > 1:
        module_is_mothers = rng.random((len(mothers), len(space.modules))) < 0.5
        widths = [module.width for module in space.modules]
        return np.where(np.repeat(module_is_mothers, widths, axis=1), mothers, fathers)

    (module_space,) = space.modules
    module = module_space.module
    is_mothers = rng.random(mothers.shape) < 0.5
    columns(module, is_mothers).maintenance[:] = columns(module, is_mothers).versions
    children = np.where(is_mothers, mothers, fathers)

    # A version that the repair adds takes a parent's maintenance, if either has one for it.
    maintenance = columns(module, children).maintenance
    of_either_parent = columns(module, np.maximum(mothers, fathers)).maintenance
    maintenance[:] = np.where(maintenance > 0, maintenance, of_either_parent)
    return module_space.repair(children, rng, columns(module, mothers).versions.sum(axis=1))


def unseen(designs: Array, seen: Container[bytes], most: int | None = None) -> Array:
    """The first `most` distinct designs whose bytes are not in `seen`."""
    distinct = np.sort(distinct_rows(designs)[0]).tolist()
    fresh = [position for position in distinct if designs[position].tobytes() not in seen]
    return designs[fresh[:most]]


class _Mutation:
    """Some designs of one module while they are changed. A move takes their positions, and a sign for each."""

    def __init__(self, space: ModuleSpace, designs: Array, rng: np.random.Generator) -> None:
        self.space = space
        self.rng = rng
        self.designs = designs.copy()
        self.counts, self.maintenance, self.units, self.votes = columns(space.module, self.designs)
        self.size_index = np.searchsorted(space.all_sizes, self.counts.sum(axis=1))
        """Which of the allowed numbers of versions each is to have. The repair adds or removes them."""

    def after(self, moves: Array) -> Array:
        space = self.space
        has_levels = len(space.levels) > 1
        odds_of_move = {
            self._swap_version: 3 if len(space.module.versions) > 1 else 0,
            self._change_maintenance: 4 if has_levels else 0,
            self._change_size: (1 if has_levels else 2) if len(space.all_sizes) > 1 else 0,
            self._change_units: 3 if space.module.hardware else 0,
            self._change_vote: 1 if len(space.architectures) > len(space.sizes) else 0,
        }
        odds = np.array(list(odds_of_move.values()))
        if not odds.any():
            return self.designs

        for turn in range(int(moves.max(initial=0))):
            drawn = self.rng.choice(len(odds), len(moves), p=odds / odds.sum())
            for number, move in enumerate(odds_of_move):
                which = np.flatnonzero((drawn == number) & (moves > turn))
                if len(which):
                    move(which, self.rng.choice([-1, 1], len(which)))
        return space.repair(self.designs, self.rng, np.array(space.all_sizes)[self.size_index])

    def _swap_version(self, which: Array, _: Array) -> None:
        counts, maintenance, selections = self.counts, self.maintenance, self.space.software
        leaves = draw(counts[which] > 0, self.rng)
        joins = draw(counts[which] < selections.high, self.rng)
        copies = counts[which, leaves] if selections.single else 1
        counts[which, leaves] -= copies
        counts[which, joins] += copies

        is_new = maintenance[which, joins] == 0
        inherits = is_new & (self.rng.random(len(which)) < _INHERITS_MAINTENANCE)
        maintenance[which[inherits], joins[inherits]] = maintenance[which, leaves][inherits]

    def _change_maintenance(self, which: Array, signs: Array) -> None:
        levels = self.space.levels
        row = draw(self.counts[which] > 0, self.rng)
        level = np.searchsorted(levels, self.maintenance[which, row])
        level += signs * self.rng.geometric(_ONE_LEVEL, len(which))
        self.maintenance[which, row] = levels[np.clip(level, 0, len(levels) - 1)]

    def _change_size(self, which: Array, signs: Array) -> None:
        self.size_index[which] = np.clip(self.size_index[which] + signs, 0, len(self.space.all_sizes) - 1)

    def _change_units(self, which: Array, _: Array) -> None:
        """Take one away, add one, or both. Lanes all have the same unit, so they change together."""
        leaves = draw(self.units[which] > 0, self.rng)
        joins = draw(self.units[which] < self.space.hardware.high, self.rng)
        copies = self.units[which, leaves] if self.space.lanes else 1
        change = self.rng.choice(["remove", "add", "swap"], len(which))
        self.units[which, leaves] -= copies * (change != "add")
        self.units[which, joins] += copies * (change != "remove")

    def _change_vote(self, which: Array, signs: Array) -> None:
        self.votes[which] += signs
