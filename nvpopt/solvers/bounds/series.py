"""Choosing one option of each module, one module after another.

A partial system is the sum of its options' features. Two things keep their number down. Where the keys separate, one
that is worse than another in every feature is dropped. And the requirements are folded into the objective at prices
(Lagrange multipliers): such a *surrogate* is a single sum, so its least value over the modules to come is the
sum of their least values, and that bounds the objective far better than each feature on its own.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...evaluators.base import Array, pieces
from ..search import Refusal, Search
from .dominance import Dominance
from .features import KeyFeatures
from .multipliers import multipliers
from .options import OptionTable
from .staircase import Staircases
from .walk import joined, some, walk

_MOST_STATES = 3_000_000
_MANY_CHILDREN = 1000


class PartialSystems(NamedTuple):
    features: Array
    chosen: Array
    """The option of each module so far, in the order in which the modules are taken."""


class Series:
    """A surrogate is `features @ weights + offsets`, and is at most a weighted sum of the scaled keys. All but the
    last give the goal the weight 1. The last two are the parts of the first: the goal, and the requirements."""

    def __init__(self, search: Search, key_features: KeyFeatures, tables: list[OptionTable]) -> None:
        self.search, self.key_features, self.tables = search, key_features, tables
        self.goal = search.archive.goals[0] if len(search.archive.goals) == 1 else None
        self.weights, self.offsets = np.zeros((key_features.width, 1)), np.zeros(1)
        self.key_prices = np.zeros((1, len(search.limits)))
        """Surrogates × keys: the weight of each scaled key."""

    def _limits(self) -> Array:
        """The keys for which the prices are chosen: the requirements' limits, and the goal's value to beat."""
        limits = self.search.limits.copy()
        if self.goal is not None:
            limits[self.goal] = self.search.archive.cutoff
        return limits

    def _corners(self) -> Array:
        """Every design that matters has keys that are no higher than one of these rows."""
        return self._limits()[None]

    def _ends(self) -> tuple[Array, Array]:
        """Modules × features: the least values, and the greatest."""
        least = np.array([table.features.min(axis=0) for table in self.tables])
        greatest = np.array([table.features.max(axis=0) for table in self.tables])
        return least, greatest

    def _rows(self, low: Array, high: Array) -> tuple[Array, ...]:
        """The linear rows that can bind: weights, offsets, right sides, and the key that each bounds."""
        key_features, found = (
            self.key_features,
            [(np.zeros((0, len(low))), np.zeros(0), np.zeros(0), np.zeros(0, dtype=int))],
        )
        for column, limit in enumerate(self._limits()):
            if column != self.goal and limit == np.inf:
                continue
            weights, offsets = key_features.rows(column, low, high, column == self.goal)
            if len(offsets):
                side, most = key_features.scaled(column, limit), weights @ high + offsets
                side, binds = (min(side, most.max()), most > -np.inf) if column == self.goal else (side, most > side)
                found.append((weights[binds], offsets[binds], np.full(binds.sum(), side), np.full(binds.sum(), column)))
        return tuple(map(np.concatenate, zip(*found, strict=True)))

    def _price(self) -> None:
        """Choose the surrogates. The duals suit the whole system; variations on them suit what a node has left."""
        lows, highs = self._ends()
        low, high = lows.sum(axis=0), highs.sum(axis=0)
        weights, offsets, sides, columns = self._rows(low, high)
        goal = columns == self.goal
        if not len(sides) or not np.isfinite(sides).all():
            return
        room = sides - (weights @ low + offsets)
        if goal.any():  # all rows of the goal share one scale
            room[goal] = room[goal].max()
        room = np.maximum(room, 1e-9 * np.abs(sides) + 1e-300)
        with np.errstate(over="ignore"):
            usage = (
                np.vstack(
                    [(table.features - least) @ weights.T for table, least in zip(self.tables, lows, strict=True)]
                )
                / room
            )
        if goal.any():
            usage[:, goal] += (
                ((weights @ low + offsets)[goal] - (weights @ low + offsets)[goal].min()) / room[goal] / len(lows)
            )
        starts = np.cumsum([0, *(len(table.designs) for table in self.tables[:-1])])
        duals = multipliers(np.minimum(usage, 1e6), starts, goal if goal.any() else ~goal) / room
        limits = np.where(goal, 0.0, duals)
        mixes = []
        if goal.any():
            aim = np.where(goal, duals + 1e-300, 0.0)
            limits, aim = limits / aim.sum() if aim.sum() > 1e-200 else 0 * limits, aim / aim.sum()
            mixes = [aim + limits * factor for factor in (1, 0.97, 1.03, 0.85, 1.2, 0.5, 2)]
            for row in np.argsort(-limits * room)[: 4 * (np.count_nonzero(limits) > 1)]:
                mixes += [aim + limits * np.where(np.arange(len(goal)) == row, factor, 1) for factor in (0.7, 1.4)]
            mixes.append(aim)
        mix = np.array([*mixes, limits])
        rounding = 1e-12 * (np.abs(sides) + np.abs(offsets) + np.abs(weights) @ np.abs(lows).sum(axis=0))
        self.weights, self.offsets = (mix @ weights).T, mix @ (offsets - rounding)
        self.key_prices = mix @ (columns[:, None] == np.arange(len(self.search.limits)))

    def _ceilings(self) -> Array:
        """Corners × surrogates: what each weighted sum may reach in a design that matters."""
        return self._priced(self._corners(), np.flatnonzero(self.key_prices.any(axis=0))) - self.offsets

    def _priced(self, corners: Array, columns: Array) -> Array:
        """Corners × surrogates: the weighted sums of these scaled keys."""
        total = np.zeros((len(corners), len(self.offsets)))
        for column in columns.tolist():
            counts = self.key_prices[:, column] > 0
            total[:, counts] += np.outer(
                self.key_features.scaled(column, corners[:, column]), self.key_prices[counts, column]
            )
        return total

    def _goal_floors(self, surrogates: Array) -> Array:
        """The least key of the goal, from the least weighted sums."""
        assert self.goal is not None
        limited = np.setdiff1d(np.flatnonzero(self.key_prices.any(axis=0)), [self.goal])
        floors = (surrogates + self.offsets - self._priced(self._limits()[None], limited))[:, :-1]
        return (
            self.key_features.unscaled(self.goal, floors.max(axis=1)) if floors.size else np.full(len(floors), -np.inf)
        )

    def _thin(self) -> bool:
        """Drop the options that no design that matters can hold. Returns whether many went."""
        lows = self._ends()[0]
        prices = [table.features @ self.weights for table in self.tables]
        cheapest = np.array([price.min(axis=0) for price in prices])
        room, low = self._ceilings().max(axis=0) - cheapest.sum(axis=0), lows.sum(axis=0)
        sizes = [len(price) for price in prices]
        features = np.vstack([table.features for table in self.tables]) + np.repeat(low - lows, sizes, axis=0)
        keys = self.key_features.keys(features - 1e-14 * np.abs(low))
        keep = self.search.alive(keys) & (np.vstack(prices) - np.repeat(cheapest, sizes, axis=0) <= room).all(axis=1)
        if len(self.search.archive.goals) == 1:
            priced = self._goal_floors(cheapest.sum(axis=0)[None])[0]
            self.search.bound = max(self.search.bound, keys[:, self.goal].min(), priced)
        self.tables = [
            some(table, own) for table, own in zip(self.tables, np.split(keep, np.cumsum(sizes)[:-1]), strict=True)
        ]
        return keep.sum() < 0.7 * len(keep)

    def _prepare(self) -> bool:
        """Thin the options and tabulate what the later modules add at least. Returns whether any design is left."""
        for turn in range(7):
            if not all(len(table.designs) for table in self.tables):
                return False
            self.search.check()
            if turn:
                self._price()
            if not self._thin() and turn:
                break
        if not all(len(table.designs) for table in self.tables):
            return False
        self.order = sorted(range(len(self.tables)), key=lambda module: len(self.tables[module].designs))
        self.prices = [self.tables[module].features @ self.weights for module in self.order]
        self.later, self.later_prices = (
            np.cumsum([0 * least[0], *least[::-1]], axis=0)[::-1]
            for least in (self._ends()[0][self.order], [price.min(axis=0) for price in self.prices])
        )
        self.dominance = (
            Dominance(np.vstack([table.features for table in self.tables])) if self.key_features.separable else None
        )
        self.staircases: Staircases | None = None
        return True

    def _worth_their_price(self, level: int, nodes: PartialSystems) -> tuple[Array, Array]:
        """The pairs of a partial system and an option of the next module that no surrogate rules out."""
        ceilings, so_far, prices = self._ceilings(), nodes.features @ self.weights, self.prices[level]
        room = ceilings.max(axis=0) - self.later_prices[level + 1] - so_far
        parent, option = np.nonzero(prices[:, 0] <= room[:, :1])
        fits = (prices[option] <= room[parent]).all(axis=1)
        parent, option = parent[fits], option[fits]
        if len(self.offsets) == 1 or self.dominance or (self.staircases is None and len(parent) < _MANY_CHILDREN):
            return parent, option
        if self.staircases is None:
            self.staircases = Staircases([each[:, -2:] for each in self.prices], ceilings[:, -2:])
        fits = self.staircases.reach(level + 1, so_far[parent, -2:] + prices[option, -2:], ceilings[:, -2:])
        return parent[fits], option[fits]

    def _children(self, level: int, nodes: PartialSystems) -> PartialSystems:
        """Each partial system with each option of the next module, as far as those can still matter."""
        options, places = self.tables[self.order[level]].features, self.search.archive.places
        dominance, examined = self.dominance, len(nodes.features) * len(options)
        if self.weights.any():
            parent, option = self._worth_their_price(level, nodes)
            examined = len(parent)
        elif dominance and places == 1:
            parent, option = np.divmod(dominance.of_sums(nodes.features, options), len(options))
            dominance = None
        else:
            parent, option = np.divmod(np.arange(examined), len(options))
        self.search.tally[0] += examined
        features = nodes.features.take(parent, axis=0) + options.take(option, axis=0)
        alive = np.flatnonzero(self.search.alive(self.key_features.keys(features + self.later[level + 1])))
        if dominance:
            alive = alive[dominance(features[alive], places)]
        return PartialSystems(
            features[alive], np.column_stack([nodes.chosen[parent[alive]], option[alive].astype(np.int32)])
        )

    def _expand(self, level: int, nodes: PartialSystems) -> Iterator[tuple[int, PartialSystems]]:
        if level == len(self.order):
            keys = self.key_features.keys(nodes.features)
            for rows in pieces(len(keys), 2**22 // self.search.width):
                chosen = dict(zip(self.order, nodes.chosen[rows].T, strict=True))
                designs = np.hstack([table.designs[chosen[module]] for module, table in enumerate(self.tables)])
                self.search.offer(designs, keys[rows])
            return
        groups: list[PartialSystems] = []
        for rows in pieces(len(nodes.chosen), 4_000_000 // self._entries(level)):
            self.search.check("modules merged", level, len(self.order))
            groups.append(self._children(level, some(nodes, rows)))
            if self.dominance and len(groups) > 1:
                merged = joined(groups)
                groups = [some(merged, self.dominance(merged.features, self.search.archive.places))]
                if len(groups[0].chosen) > _MOST_STATES:
                    raise Refusal(
                        f"the front has over {_MOST_STATES:,} points. Add requirements, or use --solver genetic."
                    )
        yield level + 1, joined(groups)

    def _best(self, level: int, nodes: PartialSystems) -> Array:
        """The nodes in order of their bounds, for a beam."""
        assert self.goal is not None
        direct = self.key_features.keys(nodes.features + self.later[level])[:, self.goal]
        if level == len(self.order):
            return np.argsort(direct, kind="stable")
        priced = self._goal_floors(nodes.features @ self.weights + self.later_prices[level])
        return np.argsort(np.maximum(direct, priced), kind="stable")

    def _entries(self, level: int) -> int:
        """About how many numbers the children of a node hold. Prices rule most of them out unseen."""
        size = self.tables[self.order[level]].features.size
        return max(size // 8, self.key_features.width) if self.weights.any() and not self.dominance else size

    def _batch(self, level: int) -> int:
        if self.dominance:
            return 20_000_000 // (len(self.order) + 2 * self.key_features.width)
        entries = self._entries(level) if level < len(self.order) else 4000
        return max(4, 30_000_000 // (entries * len(self.order)))

    def _root(self) -> PartialSystems:
        return PartialSystems(np.zeros((1, self.key_features.width)), np.zeros((1, 0), dtype=np.int32))

    def prove(self) -> None:
        """Beams of growing width find an incumbent, which sharpens the bounds for the complete walk."""
        root, width = self._root(), 24
        while self._prepare():
            if self.goal is None or width > 2000:
                walk(0, root, self._expand, self._batch)
                return
            before = self.search.archive.cutoff
            if walk(0, root, self._expand, lambda _, width=width: width, self._best):  # type: ignore[misc]
                return
            after = self.search.archive.cutoff
            width *= 1 if 0 < after < before / 100 else 8
