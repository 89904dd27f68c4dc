"""The tree of modules on a structure. It has two halves, each with a depth for every module.

The first half gives each module a family of options, and bounds what the open modules can still do by the tables of
completions.py. The second gives each module one member of its family, and bounds a node by the chance that the system
fails with the heads of the families that are still open.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ....evaluators.base import Array, pieces
from ...branch_and_bound import Tree, parents_that_fit
from ...heuristic.first_design import find_good_design
from ...nodes import count_of, take
from ...options.tables import designs_of
from ...search import Search
from .families import Families
from .layers import weighted
from .relaxation import StructureRelaxation

_BEAM_GROWTH = 16
_BYTES_AT_ONCE = 8_000_000
"""The children that one step makes may take so much. More would leave the processor's cache for no gain."""
_DESIGN_ENTRIES_AT_ONCE = 2**22


class PartialSystems(NamedTuple):
    features: Array
    """Of the entries chosen, with the least that the other modules add; and then their prices in each budget."""
    chosen: Array
    """The entry of each module so far, in the order in which the modules are taken."""
    mass: Array
    """Nodes × cases × states. It is empty in the second half."""
    lower_bounds: Array
    """Nodes × scores."""


class StructureTree(Tree[PartialSystems]):
    def __init__(self, search: Search, relaxation: StructureRelaxation) -> None:
        self.search = search
        self.goal = search.goal
        self.relaxation = relaxation
        self.features = relaxation.features
        self.layers = relaxation.layers
        self._module_count = len(relaxation.tables)
        self.leaf_depth = 2 * self._module_count
        self._beam_width = search.tuning.structure_beam

    def tighten(self) -> bool:
        if not self.search.may_matter(self.features.lower_bounds(self.relaxation.low[None]))[0]:
            return False
        self._take_ceilings()
        self._budgets = self.relaxation.budgets(self.goal, self._ceilings)
        return True

    def next_beam(self) -> int | None:
        tuning, width = self.search.tuning, self._beam_width
        # A beam holds all children of one depth at once. One that memory would keep as narrow as the last is no gain.
        widest_that_fits = tuning.waiting_bytes // (2 * max(map(self._bytes_of_children, range(self.leaf_depth))))
        if width > tuning.widest_structure_beam or widest_that_fits <= width // _BEAM_GROWTH:
            return None
        self._beam_width *= _BEAM_GROWTH
        return min(width, widest_that_fits)

    def hunt(self, width: int) -> bool:
        if super().hunt(width):
            return True
        if not len(self.search.archive):
            # A beam follows the bounds, and where those are loose it ends among designs that are not feasible.
            find_good_design(self.search)
        return False

    def root(self) -> PartialSystems:
        nothing_spent = np.zeros(len(self._budgets.completions))
        features = np.append(self.relaxation.low, nothing_spent)[None]
        mass = np.ones((1, len(self.relaxation.weights), 1))
        return PartialSystems(features, np.zeros((1, 0), dtype=np.int32), mass, self.features.lower_bounds(features))

    def prune(self, depth: int, nodes: PartialSystems) -> PartialSystems:
        return take(nodes, self.search.may_matter(nodes.lower_bounds))

    def lower_bounds(self, depth: int, nodes: PartialSystems) -> Array:
        return nodes.lower_bounds[:, self.goal]

    def branch(self, depth: int, nodes: PartialSystems) -> Iterator[tuple[int, PartialSystems]]:
        for piece in pieces(count_of(nodes), self.batch_size(depth)):
            self.search.check("partial systems", self.search.effort.examined)
            if depth < self._module_count:
                children = self._with_family(depth, take(nodes, piece))
            else:
                children = self._with_member(depth - self._module_count, take(nodes, piece))
            yield depth + 1, self.prune(depth + 1, children)

    def offer(self, leaves: PartialSystems) -> None:
        for piece in pieces(count_of(leaves), _DESIGN_ENTRIES_AT_ONCE // self.search.problem.space.width):
            self.search.check("partial systems", self.search.effort.examined)
            options = [families.options[entries] for families, entries in self._by_module(leaves.chosen[piece])]
            self.search.offer(designs_of(self.relaxation.tables, options), leaves.lower_bounds[piece])
        self._take_ceilings()

    def batch_size(self, depth: int) -> int:
        bytes_of_children = self._bytes_of_children(depth)
        fast = max(4, _BYTES_AT_ONCE // bytes_of_children)
        return min(fast, parents_that_fit(self, bytes_of_children))

    def _take_ceilings(self) -> None:
        """What each scaled score may reach in a design that matters."""
        ceilings = self.search.ceilings()
        self._ceilings = np.array([self.features.scaled(column, ceiling) for column, ceiling in enumerate(ceilings)])

    def _families_at(self, depth: int) -> Families:
        return self._budgets.families[self.layers.order[depth]]

    def _by_module(self, chosen: Array) -> list[tuple[Families, Array]]:
        """In the order of the study: each module's families, and the entry that each node has there."""
        depths = np.argsort(self.layers.order)
        return [(families, chosen[:, depth]) for families, depth in zip(self._budgets.families, depths, strict=True)]

    def _bytes_of_children(self, depth: int) -> int:
        """About what the children of one node take."""
        place = depth % self._module_count
        families = self._families_at(place)
        children = families.size if depth < self._module_count else len(families.options) // families.size
        mass = len(self.relaxation.weights) * self.layers.states_after(place)
        numbers = families.features.shape[1] + mass + len(self._ceilings)
        return children * (8 * numbers + 4 * min(depth + 1, self._module_count))

    def _with_family(self, depth: int, nodes: PartialSystems) -> PartialSystems:
        """Each node with each family of the next module, as far as every budget leaves it under the ceilings."""
        relaxation, budgets = self.relaxation, self._budgets
        families = self._families_at(depth)
        self.search.effort.examined += count_of(nodes) * families.size
        masses = self.layers.split(depth, nodes.mass)
        parent, family = self._pairs_within_first_budget(depth, nodes, masses)

        features = nodes.features[parent] + families.features[family]
        mass = weighted(families.chances.take(family), masses[0, parent], masses[1, parent])
        by_features = self.features.scaled_bounds(features)
        budgets_left = budgets.left(features, by_features, self._ceilings)
        terms_by_budget = [
            relaxation.terms(completions.least(depth, mass, left) @ relaxation.weights)
            for completions, left in zip(budgets.completions, budgets_left.T, strict=True)
        ]
        bounds = by_features.copy()
        bounds[:, relaxation.columns] += np.max(terms_by_budget, axis=0)

        is_under_ceilings = np.all(bounds[:, relaxation.columns] <= self._ceilings[relaxation.columns], axis=1)
        kept = np.flatnonzero(np.all(budgets_left >= 0, axis=1) & is_under_ceilings)
        bounds, mass = bounds[kept], mass[kept]
        by_spending = self._goal_after_spending(depth, mass, by_features[kept])
        bounds[:, self.goal] = np.maximum(bounds[:, self.goal], by_spending)
        chosen = np.column_stack([nodes.chosen[parent[kept]], family[kept].astype(np.int32)])
        return PartialSystems(features[kept], chosen, mass, self.features.unscaled(bounds))

    def _pairs_within_first_budget(self, depth: int, nodes: PartialSystems, masses: Array) -> tuple[Array, Array]:
        """The pairs of a node and a family that pass the first budget. Most do not, and get no further work."""
        relaxation, budgets = self.relaxation, self._budgets
        families = self._families_at(depth)
        heads = slice(families.size)
        by_features = self.features.scaled_bounds(nodes.features)
        left_before = budgets.left(nodes.features, by_features, self._ceilings)[:, :1]
        left = left_before - budgets.prices(families.features)[heads, 0]

        # These are cases × nodes × families.
        if_up, if_down = budgets.completions[0].least_for_budgets(depth, masses, left)
        chances = families.chances.take(heads)
        failure = chances.good.T[:, None] * if_up + chances.bad.T[:, None] * if_down

        means = (relaxation.weights.T @ failure.reshape(len(failure), -1)).reshape(-1, *left.shape)
        fits = left >= 0
        for column, mean in zip(relaxation.column_of_mean, means, strict=True):
            fits &= mean <= self._ceilings[column] - by_features[:, [column]]
        parent, family = np.nonzero(fits)
        return parent, family

    def _goal_after_spending(self, depth: int, mass: Array, by_features: Array) -> Array | float:
        """For a goal with a sum: a lower bound that counts what the open modules must spend to be feasible."""
        relaxation = self.relaxation
        completions = self._budgets.completions_under(self.goal)
        if completions is None or not len(mass):
            return -np.inf
        least_spent, means = completions.means_by_spending(depth, mass, relaxation.weights)
        terms = relaxation.terms(means, axis=0)
        added = np.tile(least_spent, (len(mass), 1))
        for column, term in zip(relaxation.columns, terms, strict=True):
            if column == self.goal:
                added += term
            else:
                added[term + by_features[:, [column]] > self._ceilings[column]] = np.inf
        return by_features[:, self.goal] + added.min(axis=1)

    def _with_member(self, place: int, nodes: PartialSystems) -> PartialSystems:
        """Each node with each member in place of one of its families."""
        relaxation = self.relaxation
        families = self._families_at(place)
        parent, member = families.members(nodes.chosen[:, place])
        self.search.effort.examined += len(parent)
        chosen = nodes.chosen[parent]
        features = nodes.features[parent] + (families.features[member] - families.features[chosen[:, place]])
        chosen[:, place] = member

        bounds = self.features.scaled_bounds(features)
        fits = np.all(self._budgets.left(features, bounds, self._ceilings) >= 0, axis=1)
        features, chosen, bounds = features[fits], chosen[fits], bounds[fits]

        modules = [of_module.chances.take(entries) for of_module, entries in self._by_module(chosen)]
        bounds[:, relaxation.columns] += relaxation.terms(self.layers.failure(modules) @ relaxation.weights)
        no_mass = np.zeros((len(chosen), 0))
        return PartialSystems(features, chosen, no_mass, self.features.unscaled(bounds))
