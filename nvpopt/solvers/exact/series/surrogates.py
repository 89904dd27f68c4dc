"""Lagrangian relaxation of modules in series.

The least cost of the open modules and their least hazard come from different options, so bounds on each alone are weak.
A *surrogate* folds the requirements into the goal, at prices λ ≥ 0. In every design that matters

    goal + Σ λ · requirement  ≤  goal to beat + Σ λ · limit

on the scales on which features add. With a linear bound in place of each score, the left side is a single sum over the
modules, so its least value over the open modules is just the sum of their least values. Any λ ≥ 0 is sound. The best
are the duals of the linear relaxation.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....evaluators.base import Array
from ...options.features import Features
from ...options.tables import OptionTable, feature_range
from .multipliers import multipliers

# The duals suit the whole system. A node that has spent more or less than its share is better served by other prices.
_FACTORS_ON_ALL_PRICES = (1, 0.97, 1.03, 0.85, 1.2, 0.5, 2)
_FACTORS_ON_ONE_PRICE = (0.7, 1.4)
_PRICES_VARIED_ALONE = 4

_ROUNDING = 1e-12
_MOST_USAGE = 1e6
"""An option that takes so many times the room is out of the question, and a larger number would only upset the LP."""


@dataclass(frozen=True, eq=False)
class Surrogates:
    """For every design, `summed features @ weights + offsets` is at most `scaled scores @ prices`.

    In each surrogate but the last, the goal has the price 1. The last two are the parts of the first: the goal alone,
    and the requirements alone. Where the goal has no linear bound, there is only the last.
    """

    features: Features
    weights: Array
    """Features × surrogates."""
    offsets: Array
    prices: Array
    """Scores × surrogates."""

    @classmethod
    def none(cls, features: Features) -> Surrogates:
        """One surrogate that is always 0, and so rules nothing out."""
        return cls(features, np.zeros((features.width, 1)), np.zeros(1), np.zeros((len(features.kinds), 1)))

    @property
    def has_goal(self) -> bool:
        return len(self.offsets) > 1

    def ceilings(self, corners: Array) -> Array:
        """Corners × surrogates: the most that `features @ weights` is in a design with no score above the corner's."""
        return self._priced(corners) - self.offsets

    def goal_bounds(self, goal: int, least_values: Array, limits: Array) -> Array:
        """A lower bound of the goal in designs that meet the limits, from nodes × surrogates of their least values."""
        if not self.has_goal:
            return np.full(len(least_values), -np.inf)
        scaled_bounds = least_values + self.offsets - self._priced(limits[None], but=goal)
        return self.features.scales[goal].least_scores(scaled_bounds[:, :-1].max(axis=1))

    def _priced(self, corners: Array, but: int | None = None) -> Array:
        """`scaled scores @ prices`, in which a score of ∞ at a price of 0 counts as 0."""
        total = np.zeros((len(corners), len(self.offsets)))
        for column, prices in enumerate(self.prices):
            is_priced = prices > 0
            if column != but and is_priced.any():
                total[:, is_priced] += np.outer(self.features.scaled(column, corners[:, column]), prices[is_priced])
        return total


class _Rows(NamedTuple):
    """Linear bounds of the scaled scores, each with the limit on its score."""

    weights: Array
    """Rows × features."""
    offsets: Array
    limits: Array
    columns: Array
    """The score that each bounds."""


def choose_surrogates(
    features: Features, tables: list[OptionTable], goal: int | None, ceilings: Array
) -> Surrogates | None:
    """Surrogates that suit designs with scores near `ceilings`, or None if no linear bound can bind."""
    rows = _binding_rows(features, tables, goal, ceilings)
    if not len(rows.limits) or not np.isfinite(rows.limits).all():
        return None
    is_goal = rows.columns == goal
    least_features = np.array([table.features.min(axis=0) for table in tables])
    duals, room = _duals(rows, is_goal, tables, least_features)
    row_prices = _variations(duals, is_goal, room)

    # A row is summed in another order than its score, and its terms may cancel.
    magnitudes = np.abs(rows.limits) + np.abs(rows.offsets) + np.abs(rows.weights) @ np.abs(least_features).sum(axis=0)
    safe_offsets = rows.offsets - _ROUNDING * magnitudes
    bounds_score = np.arange(len(ceilings))[:, None] == rows.columns
    return Surrogates(features, rows.weights.T @ row_prices, safe_offsets @ row_prices, bounds_score @ row_prices)


def _binding_rows(features: Features, tables: list[OptionTable], goal: int | None, ceilings: Array) -> _Rows:
    """The rows of the goal, and those of the requirements that some design would pass."""
    low, high = feature_range(tables)
    parts = [_Rows(np.zeros((0, len(low))), np.zeros(0), np.zeros(0), np.zeros(0, dtype=int))]
    for column, ceiling in enumerate(ceilings):
        if column != goal and ceiling == np.inf:
            continue
        weights, offsets = features.linear_bounds(column, low, high, column == goal)
        if not len(offsets):
            continue
        limit = float(features.scaled(column, ceiling))
        highest = weights @ high + offsets
        if column == goal:
            limit = min(limit, highest.max())  # there may be no design to beat yet
            binds = highest > -np.inf
        else:
            binds = highest > limit
        count = int(binds.sum())
        parts.append(_Rows(weights[binds], offsets[binds], np.full(count, limit), np.full(count, column)))
    return _Rows(*map(np.concatenate, zip(*parts, strict=True)))


def _duals(rows: _Rows, is_goal: Array, tables: list[OptionTable], least_features: Array) -> tuple[Array, Array]:
    """The price of each row, and the room that its limit leaves above its least value.

    Costs and hazards differ by many powers of ten, so the LP counts each row in shares of its room.
    """
    least_values = rows.weights @ least_features.sum(axis=0) + rows.offsets
    room = rows.limits - least_values
    if is_goal.any():
        room[is_goal] = room[is_goal].max()  # they are compared with one another, so they need one scale
    room = np.maximum(room, 1e-9 * np.abs(rows.limits) + 1e-300)

    above_least = np.vstack([table.features - least for table, least in zip(tables, least_features, strict=True)])
    with np.errstate(over="ignore"):
        usage = above_least @ rows.weights.T / room
    if is_goal.any():
        head_start = least_values[is_goal] - least_values[is_goal].min()
        usage[:, is_goal] += head_start / room[is_goal] / len(tables)

    starts = np.cumsum([0, *(len(table.designs) for table in tables[:-1])])
    # With no goal, the LP looks for the mix of requirements that is hardest to meet.
    minimised = is_goal if is_goal.any() else ~is_goal
    return multipliers(np.minimum(usage, _MOST_USAGE), starts, minimised) / room, room


def _variations(duals: Array, is_goal: Array, room: Array) -> Array:
    """Rows × surrogates: the price of each row, in the order that `Surrogates` promises."""
    requirements = np.where(is_goal, 0.0, duals)
    if not is_goal.any():
        return requirements[:, None]

    goal = np.where(is_goal, duals + 1e-300, 0.0)
    lp_has_failed = goal.sum() <= 1e-200
    requirements = 0 * requirements if lp_has_failed else requirements / goal.sum()
    goal = goal / goal.sum()

    variations = [goal + factor * requirements for factor in _FACTORS_ON_ALL_PRICES]
    if np.count_nonzero(requirements) > 1:
        for row in np.argsort(-requirements * room)[:_PRICES_VARIED_ALONE]:
            for factor in _FACTORS_ON_ONE_PRICE:
                varied = requirements.copy()
                varied[row] *= factor
                variations.append(goal + varied)
    return np.column_stack([*variations, goal, requirements])
