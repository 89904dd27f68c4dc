"""A front of two goals over modules in series that is nearly right, and quick to find. It proves nothing.

One linear bound stands in for each goal. Both then add over the modules, and dominance alone gives their front.
"""

from __future__ import annotations

import numpy as np

from ....evaluators.base import Array
from ...options.features import Features
from ...options.tables import OptionTable, designs_of, feature_range
from ...pareto import staircase_order, undominated
from ...search import Search

_MOST_SKETCHES = 4
_SUMS_AT_ONCE = 2_000_000


def sketch_front(search: Search, features: Features, tables: list[OptionTable]) -> None:
    """Offer a few sketches. Each takes the untried pair of linear bounds that is most often tightest on the last."""
    low, high = feature_range(tables)
    goals = [features.linear_bounds(goal, low, high, is_goal=True) for goal in search.archive.goals]
    if not all(len(bounds.offsets) for bounds in goals):
        return

    summed = low[None]
    tried: set[tuple[int, ...]] = set()
    for _ in range(_MOST_SKETCHES):
        tightest = np.transpose([(summed @ bounds.weights.T + bounds.offsets).argmax(axis=1) for bounds in goals])
        pairs, counts = np.unique(tightest, axis=0, return_counts=True)
        untried = [pair for pair in map(tuple, pairs[np.argsort(-counts)].tolist()) if pair not in tried]
        if not untried:
            return
        tried.add(untried[0])
        weights = np.transpose([bounds.weights[row] for bounds, row in zip(goals, untried[0], strict=True)])
        summed = offer_sketch(search, features, tables, weights)


def offer_sketch(search: Search, features: Features, tables: list[OptionTable], weights: Array) -> Array:
    """Offer the front of two weighted sums, given as features × 2. Returns the summed features of its designs."""
    options = _front_of_sums(search, tables, weights)
    summed = np.sum([table.features[chosen] for table, chosen in zip(tables, options, strict=True)], axis=0)
    search.offer(designs_of(tables, options), features.lower_bounds(summed))
    return summed


def _front_of_sums(search: Search, tables: list[OptionTable], weights: Array) -> list[Array]:
    """For each module, the option that each point has. A front with too many points is thinned out evenly."""
    front = np.zeros((1, 2))
    chosen: list[Array] = []
    for table in tables:
        search.check()
        values = table.features @ weights
        options = undominated(values)
        options = options[:: 1 + len(options) * len(front) // _SUMS_AT_ONCE]

        sums = (front[:, None] + values[options]).reshape(-1, 2)
        order = staircase_order(sums)
        evenly = np.linspace(0, len(order) - 1, search.tuning.sketch_points).astype(int)
        order = order[np.unique(evenly)]

        front = sums[order]
        point, option = np.divmod(order, len(options))
        chosen = [*(earlier[point] for earlier in chosen), options[option]]
    return chosen
