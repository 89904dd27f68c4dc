"""The bounds that the metrics declare for a structure, gathered so that one set of tables serves them all.

Each metric names cases in which the blocks fail independently, and *means*: weights over its cases. Its *term* is the
largest of those means of the chance that the system fails. Then, on its scale,

    score  ≥  what the features give  +  term

The tables of completions.py bound the chances under a *budget*. That is one limited sum, such as a cost, or a mix of
all of them, which is their surrogate relaxation. Each budget gives a bound of its own.
"""

from __future__ import annotations

import numpy as np

from ....evaluators.base import Array, Chance
from ...nodes import take
from ...options.features import Features
from ...options.tables import OptionTable, feature_range, module_options
from ...pareto import dominators, undominated
from ...tuning import Tuning
from .completions import Completions, Offers
from .families import Families
from .layers import Layers

_TABLE_SHARE = 0.5
"""The share of the memory for tables that one budget may take."""
_MOST_SPREAD = 0.05
"""The share of a sum's room by which a member may need less than the head of its family."""
_SPAN_ROUNDING = 1 + 1e-8
_LEAST_ROOM = 1e-7
"""As a share of the least sum. A room of 0 would give a table a step of 0."""


class StructureRelaxation:
    """One study's options and layers. They serve any number of searches with one goal each, as a front needs."""

    def __init__(self, features: Features, tables: list[OptionTable], tuning: Tuning, places: int = 1) -> None:
        """An option that `places` others beat is in none of so many best designs."""
        self.features = features
        self.tuning = tuning
        options = module_options(features.problem, tables)
        bounds = [build(options) for build in features.on_structure.values()]

        fixed = _side_by_side([bound.fixed for bound in bounds])
        self.layers = Layers(features.problem.system.arrangement, fixed, int(_TABLE_SHARE * tuning.table_entries))
        self.columns = list(features.on_structure)
        """The scores that have a term."""
        self.weights = _block_diagonal([bound.weights for bound in bounds])
        """Cases × means, for all of those together."""
        mean_counts = [bound.weights.shape[1] for bound in bounds]
        self.column_of_mean = np.repeat(self.columns, mean_counts)
        self._mean_ends = np.cumsum(mean_counts)

        # A bound may tell less than its metric. An option can go only if the metrics themselves never prefer it.
        may_drop_dominated = features.follow_the_metrics and all(bound.decisive for bound in bounds)
        self.tables: list[OptionTable] = []
        self.chances: list[Chance] = []
        self.risks: list[Array] = []
        for module, table in enumerate(tables):
            risks = np.minimum(np.hstack([bound.risks[module] for bound in bounds]), 1e300)
            kept = _undominated(table.features, risks, places) if may_drop_dominated else np.arange(len(risks))
            self.tables.append(take(table, kept))
            self.chances.append(_side_by_side([bound.modules[module] for bound in bounds]).take(kept))
            self.risks.append(risks[kept])
        self.low, self.high = feature_range(self.tables)
        self._budgets: Budgets | None = None

    def terms(self, means: Array, axis: int = 1) -> Array:
        """What the structure adds to each score that has a term, from the means along one axis."""
        if means.shape[axis] == len(self.columns):
            return means
        by_score = np.split(means, self._mean_ends[:-1], axis=axis)
        return np.stack([of_score.max(axis=axis) for of_score in by_score], axis=axis)

    def budgets(self, goal: int, ceilings: Array) -> Budgets:
        """Tables that span all that a design can spend under these scaled ceilings. Old ones serve if they suit."""
        room = self._room(goal, ceilings)
        known = self._budgets
        if known is None or np.any(room > known.room) or np.any(room < known.room / 2):
            known = self._budgets = Budgets(self, room)
        return known

    def _room(self, goal: int, ceilings: Array) -> Array:
        """How far each sum can rise above its least. It is 0 for a sum that is to be no budget."""
        scores = slice(len(ceilings))
        room = ceilings - self.features.scaled_bounds(self.low[None])[0]
        spread = (self.high - self.low)[scores] * self.features.sums.has_sum

        # A sum needs a table of its own only if it differs between designs, and can bind.
        can_bind = (room < spread) | (np.arange(len(ceilings)) == goal)
        is_budget = (spread > 0) & can_bind
        is_budget[-1] = not is_budget.any()  # the spend stands in if there is no other

        useful_room = np.minimum(room, spread)
        least_room = _LEAST_ROOM * np.abs(self.low[scores]) + 1e-300
        return np.where(is_budget, np.maximum(useful_room, least_room), 0.0)


class Budgets:
    """The families of each module, and the tables for each budget.

    An entry's features count from the least of its module. After them comes its price in each budget, counted from
    that of the module's cheapest option.
    """

    def __init__(self, relaxation: StructureRelaxation, room: Array) -> None:
        self.room = room
        self._limited = np.flatnonzero(room)
        self._first_price = relaxation.features.width
        self._mix = np.eye(len(self._limited))
        """Limited sums × budgets. With several sums, the first budget gives the room of each the same weight."""
        if len(self._limited) > 1:
            self._mix = np.column_stack([room[self._limited].min() / room[self._limited], self._mix])

        self._least_spent = relaxation.low[self._limited] @ self._mix
        self.families: list[Families] = []
        for table, chances, risks in zip(relaxation.tables, relaxation.chances, relaxation.risks, strict=True):
            features = table.features - table.features.min(axis=0)
            prices = features[:, self._limited] @ self._mix
            cheapest = prices.min(axis=0)
            self._least_spent = self._least_spent + cheapest
            heads = _heads(prices[:, 0], risks, features[:, self._limited] / room[self._limited])
            self.families.append(Families.of(heads, np.hstack([features, prices - cheapest]), chances))

        most_spent = (relaxation.low[self._limited] + room[self._limited]) @ self._mix
        spans = np.maximum(most_spent - self._least_spent, 0.0) * _SPAN_ROUNDING
        self.completions = [
            Completions(relaxation.layers, self._offers(budget), span, relaxation.tuning.structure_steps)
            for budget, span in enumerate(spans)
        ]

    def completions_under(self, column: int) -> Completions | None:
        """The tables whose budget is the sum of this score alone, if it has any."""
        if column not in self._limited:
            return None
        of_single_sums = self.completions[-len(self._limited) :]
        return of_single_sums[self._limited.tolist().index(column)]

    def prices(self, features: Array) -> Array:
        """Entries or nodes × budgets."""
        return features[:, self._first_price :]

    def left(self, features: Array, scaled_bounds: Array, ceilings: Array) -> Array:
        """Nodes × budgets: what the open modules may spend beyond their least."""
        beyond_sums = scaled_bounds[:, self._limited] - features[:, self._limited]
        allowed = np.minimum(ceilings[self._limited] - beyond_sums, 1e200) @ self._mix
        return allowed - self._least_spent - self.prices(features)

    def _offers(self, budget: int) -> list[Offers]:
        offers = []
        for families in self.families:
            heads = slice(families.size)
            offers.append(Offers(families.chances.take(heads), self.prices(families.features)[heads, budget]))
        return offers


def _heads(prices: Array, risks: Array, shares_of_room: Array) -> Array:
    """For each option, the head of its family. That is no dearer in the first budget, and nowhere riskier.

    A family is bounded by the least of its members in each sum. So an option that needs far less of some sum than its
    head would make the whole family look too good. Such options form families among themselves.
    """
    heads = np.arange(len(prices))
    waiting = heads.copy()
    while len(waiting):
        heads[waiting] = waiting[dominators(prices[waiting], risks[waiting])]
        savings = shares_of_room[heads[waiting]] - shares_of_room[waiting]
        waiting = waiting[np.any(savings > _MOST_SPREAD, axis=1)]
    return heads


def _side_by_side(chances: list[Chance]) -> Chance:
    return Chance(*np.concatenate(chances, axis=-1))


def _block_diagonal(blocks: list[Array]) -> Array:
    matrix = np.zeros(np.sum([block.shape for block in blocks], axis=0))
    row = column = 0
    for block in blocks:
        height, width = block.shape
        matrix[row : row + height, column : column + width] = block
        row += height
        column += width
    return matrix


def _undominated(features: Array, risks: Array, places: int) -> Array:
    """The options that fewer than `places` others match in every feature and every risk."""
    telling = features[:, np.ptp(features, axis=0) > 0]
    return undominated(np.hstack([np.clip(telling, -1e300, 1e300), risks]), places)
