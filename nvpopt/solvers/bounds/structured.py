"""Choosing one option of each module where the modules are not in series.

The walk has two halves. The first gives each module a family of options, and bounds what the later ones can still do by
the tables of `completions`. The second gives each module one member of its family.

A *purse* is one limited sum, such as a cost, or a mix of all of them. Each purse gives a bound of its own.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple

import numpy as np

from ...evaluators.base import Array, Chance, pieces
from ..archive import undominated
from ..search import Search
from .completions import Completions, Layers, Offer, mixed
from .families import Families, heads_of
from .features import KeyFeatures
from .options import OptionTable, module_options
from .walk import some, walk

_STEPS = 256
_FIRST_BEAM, _LAST_BEAM = 48, 30_000
_ENTRIES = 1_000_000


class PartialSystems(NamedTuple):
    features: Array
    """Of the entries chosen, with the least that the other modules add."""
    chosen: Array
    """The entry of each module so far, in the order in which the modules are taken."""
    mass: Array
    keys: Array


class Structured:
    """One study's options and layers, for any number of searches with one goal each."""

    def __init__(self, search: Search, key_features: KeyFeatures, tables: list[OptionTable]) -> None:
        self.key_features, options = key_features, module_options(search.problem, tables)
        bounds = [build(options) for build in key_features.on_structure.values()]
        self.layers = Layers(search.problem.system.arrangement, Chance(*np.concatenate([b.fixed for b in bounds], -1)))
        ends = np.cumsum([[0, 0], *(bound.weights.shape for bound in bounds)], axis=0)
        self.weights = np.zeros(ends[-1])
        """Cases × means, for all keys together."""
        for bound, (row, column), (last_row, last_column) in zip(bounds, ends, ends[1:], strict=False):
            self.weights[row:last_row, column:last_column] = bound.weights
        self.columns, self.first_means = list(key_features.on_structure), ends[:-1, 1]
        self.column_of_mean = np.repeat(self.columns, np.diff(ends[:, 1]))
        self.tables, self.chances, self.risks = [], [], []
        decisive = all(bound.decisive for bound in bounds) and key_features.known_but_for_structure
        for module, table in enumerate(tables):
            risks = np.minimum(np.hstack([bound.risks[module] for bound in bounds]), 1e300)
            rows = _worth_keeping(table.features, risks) if decisive else slice(None)
            self.tables.append(some(table, rows))
            self.chances.append(Chance(*np.concatenate([bound.modules[module] for bound in bounds], -1)).take(rows))
            self.risks.append(risks[rows])
        self.low, self.high = (
            np.sum([end(table.features, axis=0) for table in self.tables], axis=0) for end in (np.min, np.max)
        )
        self.room: Array | None = None
        """How far each limited sum could rise above its least when the tables were made."""

    def _ceilings(self, search: Search) -> Array:
        """What each scaled key may reach in a design that matters."""
        limits = search.limits.copy()
        limits[self.goal] = min(limits[self.goal], search.archive.cutoff)
        return np.array([self.key_features.scaled(column, limit) for column, limit in enumerate(limits)])

    def _prepare(self, search: Search) -> bool:
        """Make the families and the tables, unless the old ones still suit. Returns whether any design is left."""
        keys, self.ceilings = len(search.limits), self._ceilings(search)
        if not search.alive(self.key_features.keys(self.low[None]))[0]:
            return False
        room = self.ceilings - self.key_features.floors(self.low[None])[0]
        spread = (self.high - self.low)[:keys] * search.linear.has_sum
        limited = (spread > 0) & ((room < spread) | (np.arange(keys) == self.goal))
        limited[-1] = not limited.any()
        room = np.where(limited, np.maximum(np.minimum(room, spread), 1e-7 * np.abs(self.low[:keys]) + 1e-300), 0.0)
        if self.room is None or (room > self.room).any() or (room < self.room / 2).any():
            self._tabulate(room)
        return True

    def _tabulate(self, room: Array) -> None:
        self.room, self.limited = room, np.flatnonzero(room)
        self.purses = np.eye(len(self.limited))
        """Limited sums × purses. The first purse is the one that makes the families."""
        if len(self.limited) > 1:
            self.purses = np.column_stack([room[self.limited].min() / room[self.limited], self.purses])
        self.families, width = [], self.key_features.width
        for table, chances, risks in zip(self.tables, self.chances, self.risks, strict=True):
            features = table.features - table.features.min(axis=0)
            money = features[:, self.limited] @ self.purses
            features = np.hstack([features, money - money.min(axis=0)])
            self.families.append(Families.of(heads_of(money[:, 0], risks), features, chances))
        cheapest = [
            ((t.features - t.features.min(axis=0))[:, self.limited] @ self.purses).min(axis=0) for t in self.tables
        ]
        self.spent_at_least = np.sum(cheapest, axis=0) + self.low[self.limited] @ self.purses
        spans = (room + self.low[: len(room)])[self.limited] @ self.purses - self.spent_at_least
        self.completions = [
            Completions(
                self.layers,
                [
                    Offer(own.chances.take(slice(own.size)), own.features[: own.size, width + purse])
                    for own in self.families
                ],
                max(span, 0.0) * (1 + 1e-8),
                _STEPS,
            )
            for purse, span in enumerate(spans)
        ]

    def _money_left(self, features: Array, floors: Array) -> Array:
        """Systems × purses."""
        besides = floors[:, self.limited] - features[:, self.limited]
        allowed = np.minimum(self.ceilings[self.limited] - besides, 1e200) @ self.purses
        return allowed - self.spent_at_least - features[:, self.key_features.width :]

    def _terms(self, means: Array, axis: int = 1) -> Array:
        """What the structure adds to each of its keys."""
        if means.shape[axis] == len(self.first_means):
            return means
        return np.stack([own.max(axis=axis) for own in np.split(means, self.first_means[1:], axis=axis)], axis=axis)

    def _least_cost(self, level: int, mass: Array, floors: Array) -> Array:
        """For a goal that is a sum: the least that a completion adds to it, which meets the requirements."""
        completions = self.completions[-len(self.limited) :][self.limited.tolist().index(self.goal)]
        terms = self._terms(completions.by_money(level, mass, self.weights), axis=0)
        added = np.tile(np.arange(completions.steps + 1) * completions.step, (len(mass), 1))
        for column, term in zip(self.columns, terms, strict=True):
            if column == self.goal:
                added += term
            else:
                added[term + floors[:, [column]] > self.ceilings[column]] = np.inf
        return added.min(axis=1)

    def _hopeful_pairs(self, level: int, nodes: PartialSystems, split: Array) -> tuple[Array, Array]:
        """The systems and families that pass the first purse. Most do not, so nothing else is computed for them."""
        own, floors = self.families[self.layers.order[level]], self.key_features.floors(nodes.features)
        money = self._money_left(nodes.features, floors)[:, :1] - own.features[: own.size, self.key_features.width]
        up, down = self.completions[0].least_for_each(level, split, money)
        good, bad = (side[: own.size].T[:, None] for side in own.chances)
        means = (self.weights.T @ (good * up + bad * down).reshape(len(self.weights), -1)).reshape(-1, *money.shape)
        fits = money >= 0
        for column, mean in zip(self.column_of_mean, means, strict=True):
            fits &= mean <= self.ceilings[column] - floors[:, [column]]
        parents, options = np.nonzero(fits)
        return parents, options

    def _with_family(self, search: Search, level: int, nodes: PartialSystems) -> PartialSystems:
        own, (up, down) = self.families[self.layers.order[level]], (split := self.layers.split(level, nodes.mass))
        search.tally[0] += len(nodes.keys) * own.size
        parent, family = self._hopeful_pairs(level, nodes, split)
        features, mass = (
            nodes.features[parent] + own.features[family],
            mixed(own.chances.take(family), up[parent], down[parent]),
        )
        floors = self.key_features.floors(features)
        money = self._money_left(features, floors)
        each = [
            self._terms(tables.least(level, mass, left) @ self.weights)
            for tables, left in zip(self.completions, money.T, strict=True)
        ]
        terms = reduce(np.maximum, each)
        pairs = np.flatnonzero(
            (money >= 0).all(axis=1) & (terms + floors[:, self.columns] <= self.ceilings[self.columns]).all(axis=1)
        )
        mass, terms = mass[pairs], terms[pairs]
        sums = floors[pairs]
        floors = sums.copy()
        floors[:, self.columns] += terms
        if self.goal in self.limited and len(pairs):
            floors[:, self.goal] = np.maximum(
                floors[:, self.goal], sums[:, self.goal] + self._least_cost(level, mass, sums)
            )
        parent, family = parent[pairs], family[pairs]
        return PartialSystems(
            features[pairs], np.column_stack([nodes.chosen[parent], family]), mass, self.key_features.keys_of(floors)
        )

    def _with_member(self, search: Search, level: int, nodes: PartialSystems) -> PartialSystems:
        own = self.families[self.layers.order[level]]
        parent, member = own.members(nodes.chosen[:, level])
        chosen, mass = nodes.chosen[parent], np.zeros((len(parent), 0))
        features = nodes.features[parent] + (own.features[member] - own.features[chosen[:, level]])
        chosen[:, level] = member
        search.tally[0] += len(parent)
        floors = self.key_features.floors(features)
        fits = (self._money_left(features, floors) >= 0).all(axis=1)
        features, chosen, mass, floors = features[fits], chosen[fits], mass[fits], floors[fits]
        entries = dict(zip(self.layers.order, chosen.T, strict=True))
        failing = self.layers.failing([each.chances.take(entries[module]) for module, each in enumerate(self.families)])
        floors[:, self.columns] += self._terms(failing @ self.weights)
        return PartialSystems(features, chosen, mass, self.key_features.keys_of(floors))

    def _offer(self, search: Search, nodes: PartialSystems) -> None:
        for rows in pieces(len(nodes.keys), 2**22 // search.width):
            entries = dict(zip(self.layers.order, nodes.chosen[rows].T, strict=True))
            options = (own.options[entries[module]] for module, own in enumerate(self.families))
            search.offer(
                np.hstack([table.designs[own] for table, own in zip(self.tables, options, strict=True)]),
                nodes.keys[rows],
            )
        self.ceilings = self._ceilings(search)

    def _batch(self, level: int) -> int:
        layer = self.layers.layers[self.layers.places[level % len(self.families)]]
        own = self.families[layer.block]
        children = own.size if level < len(self.families) else len(own.options) // own.size
        return max(4, _ENTRIES // (children * (len(self.weights) * layer.width + own.features.shape[1])))

    def prove(self, search: Search) -> None:
        """Beams of growing width find an incumbent and a bound. The last walk is complete."""
        (self.goal,), modules, width = search.archive.goals, len(self.tables), _FIRST_BEAM
        left_out: list[float] = []

        def expand(level: int, nodes: PartialSystems) -> Iterator[tuple[int, PartialSystems]]:
            search.check("partial systems", search.tally[0])
            if level == 2 * modules:
                self._offer(search, nodes)
                return
            step = self._with_family if level < modules else self._with_member
            for rows in pieces(len(nodes.keys), self._batch(level)):
                children = step(search, level % modules, some(nodes, rows))
                yield level + 1, some(children, search.alive(children.keys))

        def beam(level: int) -> int:
            return width

        def best(level: int, nodes: PartialSystems) -> Array:
            order = np.argsort(nodes.keys[:, self.goal], kind="stable")
            left_out.append(nodes.keys[order[width], self.goal])
            return order

        while self._prepare(search):
            features = np.append(self.low, np.zeros(len(self.completions)))[None]
            root = PartialSystems(
                features,
                np.zeros((1, 0), dtype=np.intp),
                np.ones((1, len(self.weights), 1)),
                self.key_features.keys(features),
            )
            if width > _LAST_BEAM or width > 64 * min(map(self._batch, range(modules))):
                walk(0, root, expand, self._batch)
                return
            left_out.clear()
            if walk(0, root, expand, beam, best):
                return
            search.bound = max(search.bound, min(left_out))
            width *= 16


def _worth_keeping(features: Array, risks: Array) -> Array:
    """The options that no other matches in every feature and merit."""
    points = np.hstack([np.clip(features[:, np.ptp(features, axis=0) > 0], -1e300, 1e300), risks])
    if points.shape[1] <= 8:
        return undominated(points)
    return np.unique(heads_of(points[:, 0], points))
