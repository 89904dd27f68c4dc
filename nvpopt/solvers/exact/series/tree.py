"""The tree of modules in series. Each depth picks the option of one module.

A node is the sum of its options' features. Four tests keep the nodes few, and each is sound on its own:

- Its features, with the least that each open module adds to each, bound its scores (options/features.py).
- Its surrogates, with the least that each open module adds, must stay under their ceilings (surrogates.py).
- Where the scores separate, it goes if another node of its depth is no worse in any feature. Both have the same
  completions, so this is dynamic programming by dominance.
- Where they do not, its goal and its priced requirements must both be within reach (staircase.py).
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ....evaluators.base import Array, pieces
from ...branch_and_bound import Tree
from ...nodes import count_of, joined, take
from ...options.dominance import Dominance
from ...options.features import Features
from ...options.tables import OptionTable, designs_of, some_module_is_empty
from ...search import Refusal, Search
from .staircase import Staircases
from .surrogates import Surrogates, choose_surrogates

_MOST_PRICINGS = 6
_WORTH_NEW_PRICES = 0.7
"""If less than this share of the options stays, the bounds of the rest are tighter, and they are priced again."""
_BEAM_GROWTH = 8
_LEAP = 100
"""A beam that improves the goal by this factor is repeated as it is, since its prices were far off."""
_MOST_UNDOMINATED = 3_000_000
_ROUNDING = 1e-14

# Memory, in numbers
_CHILDREN_AT_ONCE = 4_000_000
_DESIGNS_AT_ONCE = 2**22
_WAITING_CHILDREN = 30_000_000
_WAITING_UNDOMINATED = 20_000_000
_LEAF_ENTRIES = 4_000
_PRICED_OUT = 8
"""Surrogates leave about one child in so many."""


class PartialSystems(NamedTuple):
    features: Array
    """Summed over the options so far."""
    chosen: Array
    """The option of each module so far, in the order in which the modules are taken."""


class SeriesTree(Tree[PartialSystems]):
    def __init__(self, search: Search, features: Features, tables: list[OptionTable]) -> None:
        self.search = search
        self.features = features
        self.tables = tables
        self.goal = search.goal
        self.leaf_depth = len(tables)
        self.surrogates = Surrogates.none(features)
        self._beam_width = search.tuning.series_beam

    def corners(self) -> Array:
        """Every design that matters has no score above one of these rows."""
        return self.search.ceilings()[None]

    def choose_surrogates(self) -> Surrogates | None:
        goal = None if self.search.archive.is_front else self.goal
        return choose_surrogates(self.features, self.tables, goal, self.search.ceilings())

    def tighten(self) -> bool:
        """Drop the options that no design that matters can hold, and price those that are left."""
        for pricings in range(_MOST_PRICINGS + 1):
            self.search.check()
            if pricings:
                self.surrogates = self.choose_surrogates() or self.surrogates
            share_kept = self._drop_hopeless_options()
            if some_module_is_empty(self.tables):
                return False
            if pricings and share_kept >= _WORTH_NEW_PRICES:
                break

        # Modules with few options go first, which keeps the tree narrow for longest.
        self._order = sorted(range(len(self.tables)), key=lambda module: len(self.tables[module].designs))
        self._options = [self.tables[module].features for module in self._order]
        self._option_values = [options @ self.surrogates.weights for options in self._options]
        self._least_features = _least_from_each_depth(self._options)
        self._least_values = _least_from_each_depth(self._option_values)
        self._dominance = Dominance(np.vstack(self._options)) if self.features.separable else None
        self._staircases: Staircases | None = None
        return True

    def next_beam(self) -> int | None:
        if self.search.archive.is_front or self._beam_width > self.search.tuning.widest_series_beam:
            return None
        return self._beam_width

    def hunt(self, width: int) -> bool:
        before = self.search.archive.cutoff
        was_complete = super().hunt(width)
        has_leapt = 0 < self.search.archive.cutoff < before / _LEAP
        if not has_leapt:
            self._beam_width *= _BEAM_GROWTH
        return was_complete

    def root(self) -> PartialSystems:
        return PartialSystems(np.zeros((1, self.features.width)), np.zeros((1, 0), dtype=np.int32))

    def prune(self, depth: int, nodes: PartialSystems) -> PartialSystems:
        """Nodes are tested as they are made. A second test finds too little to pay for itself."""
        return nodes

    def lower_bounds(self, depth: int, nodes: PartialSystems) -> Array:
        by_features = self._score_bounds(depth, nodes.features)[:, self.goal]
        if depth == self.leaf_depth:
            return by_features
        least_values = nodes.features @ self.surrogates.weights + self._least_values[depth]
        return np.maximum(by_features, self.surrogates.goal_bounds(self.goal, least_values, self.search.limits))

    def branch(self, depth: int, nodes: PartialSystems) -> Iterator[tuple[int, PartialSystems]]:
        groups: list[PartialSystems] = []
        for piece in pieces(count_of(nodes), _CHILDREN_AT_ONCE // self._entries_of_children(depth)):
            self.search.check("modules merged", depth, self.leaf_depth)
            groups.append(self._children(depth, take(nodes, piece)))
            if self._dominance and len(groups) > 1:
                groups = [self._undominated(joined(groups))]
        yield depth + 1, joined(groups)

    def offer(self, leaves: PartialSystems) -> None:
        lower_bounds = self.features.lower_bounds(leaves.features)
        depth_of_module = np.argsort(self._order)
        for piece in pieces(count_of(leaves), _DESIGNS_AT_ONCE // self.search.problem.space.width):
            options = [leaves.chosen[piece, depth] for depth in depth_of_module]
            self.search.offer(designs_of(self.tables, options), lower_bounds[piece])

    def batch_size(self, depth: int) -> int:
        if self._dominance:
            # Only nodes of one batch are compared, so a batch should hold a whole depth.
            return _WAITING_UNDOMINATED // (self.leaf_depth + 2 * self.features.width)
        entries = _LEAF_ENTRIES if depth == self.leaf_depth else self._entries_of_children(depth)
        return max(4, _WAITING_CHILDREN // (entries * self.leaf_depth))

    def _score_bounds(self, depth: int, summed: Array) -> Array:
        """Nodes × scores."""
        return self.features.lower_bounds(summed + self._least_features[depth])

    def _drop_hopeless_options(self) -> float:
        """Test each option beside the least of every other module. Returns the share that stays."""
        all_options = [table.features for table in self.tables]
        summed = _beside_least_of_others(all_options)
        lower_bounds = self.features.lower_bounds(summed)
        values = _beside_least_of_others([options @ self.surrogates.weights for options in all_options])
        ceilings = self.surrogates.ceilings(self.corners()).max(axis=0)
        stays = self.search.may_matter(lower_bounds) & np.all(values <= ceilings, axis=1)

        if not self.search.archive.is_front:
            by_surrogates = self.surrogates.goal_bounds(self.goal, values.min(axis=0)[None], self.search.limits)
            self.bound = max(self.bound, lower_bounds[:, self.goal].min(), by_surrogates[0])

        ends = np.cumsum([len(options) for options in all_options])
        self.tables = [take(table, kept) for table, kept in zip(self.tables, np.split(stays, ends[:-1]), strict=True)]
        return float(stays.mean())

    def _children(self, depth: int, nodes: PartialSystems) -> PartialSystems:
        """Each node with each option of the next module, as far as those can still matter."""
        options = self._options[depth]
        pair_count = count_of(nodes) * len(options)
        may_be_dominated = self._dominance is not None
        if self.surrogates.weights.any():
            parent, option = self._pairs_under_the_ceilings(depth, nodes)
            pair_count = len(parent)
        elif self._dominance and self.search.archive.places == 1:
            parent, option = np.divmod(self._dominance.undominated_sums(nodes.features, options), len(options))
            may_be_dominated = False
        else:
            parent, option = np.divmod(np.arange(pair_count), len(options))
        self.search.effort.examined += pair_count

        summed = nodes.features.take(parent, axis=0) + options.take(option, axis=0)
        kept = np.flatnonzero(self.search.may_matter(self._score_bounds(depth + 1, summed)))
        if self._dominance and may_be_dominated:
            kept = kept[self._dominance.undominated(summed[kept], self.search.archive.places)]
        chosen = np.column_stack([nodes.chosen[parent[kept]], option[kept].astype(np.int32)])
        return PartialSystems(summed[kept], chosen)

    def _pairs_under_the_ceilings(self, depth: int, nodes: PartialSystems) -> tuple[Array, Array]:
        """The pairs of a node and an option of the next module that no surrogate rules out, and no staircase."""
        ceilings = self.surrogates.ceilings(self.corners())
        node_values = nodes.features @ self.surrogates.weights
        option_values = self._option_values[depth]
        room = ceilings.max(axis=0) - self._least_values[depth + 1] - node_values

        # The first surrogate rules out most pairs, so only it sees all of them.
        parent, option = np.nonzero(option_values[:, 0] <= room[:, :1])
        fits = np.all(option_values[option] <= room[parent], axis=1)
        parent, option = parent[fits], option[fits]

        # Dominance does all that a staircase could.
        if self._dominance or not self.surrogates.has_goal:
            return parent, option
        tuning = self.search.tuning
        two_parts = slice(-2, None)
        if self._staircases is None:
            if len(parent) < tuning.staircase_children:
                return parent, option
            modules = [values[:, two_parts] for values in self._option_values]
            self._staircases = Staircases(modules, ceilings[:, two_parts], tuning.staircase_steps)
        sums = node_values[parent, two_parts] + option_values[option, two_parts]
        fits = self._staircases.can_reach(depth + 1, sums, ceilings[:, two_parts])
        return parent[fits], option[fits]

    def _undominated(self, nodes: PartialSystems) -> PartialSystems:
        assert self._dominance is not None
        nodes = take(nodes, self._dominance.undominated(nodes.features, self.search.archive.places))
        if count_of(nodes) > _MOST_UNDOMINATED:
            raise Refusal(
                f"the front has over {_MOST_UNDOMINATED:,} points. Add requirements, or use --solver genetic."
            )
        return nodes

    def _entries_of_children(self, depth: int) -> int:
        """About how many numbers the children of one node hold."""
        entries = self._options[depth].size
        if self.surrogates.weights.any() and not self._dominance:
            return max(entries // _PRICED_OUT, self.features.width)
        return entries


def _least_from_each_depth(modules: list[Array]) -> Array:
    """Depths × columns: the least sum over the modules from there on. Each module is options × columns."""
    least = [options.min(axis=0) for options in modules]
    none_is_open = np.zeros_like(least[0])
    return np.cumsum([none_is_open, *least[::-1]], axis=0)[::-1]


def _beside_least_of_others(modules: list[Array]) -> Array:
    """All options × columns: the least sum of a system that holds the option. Each module is options × columns."""
    least = np.array([options.min(axis=0) for options in modules])
    total = least.sum(axis=0)
    of_others = total - least - _ROUNDING * np.abs(total)
    return np.vstack([options + others for options, others in zip(modules, of_others, strict=True)])
