"""Rows that fail together: one random number U decides for a group, and strikes each row whose *level* exceeds it.

The level is βu for a row's chance to be struck, and βλ for the rate of shocks. So the rows that are struck together
are always those with the highest levels. Their shocks are comonotone, and two rows share the smaller of their levels.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .arrays import Array, distinct_rows
from .chance import Chance


class StruckSets(NamedTuple):
    """The sets of rows that can be struck together, sorted by design. The empty set is the first of each design."""

    owners: Array
    """The design of each set."""
    members: Array
    """Sets × slots."""
    weights: Array
    """Sets × cases: the chance, or the rate, that just this set is struck."""


def _nested_sets(levels: Array) -> tuple[Array, Array]:
    """The owners and members of each set that has the highest levels in some case. Those are as in `shock_sets`."""
    slots, designs, _ = levels.shape
    is_struck_with = levels[None] >= levels[:, None]  # slots × other slots × designs × cases

    # Levels seldom cross, so only the cases in which their order changes can add a set.
    is_new_order = np.ones(levels.shape[1:], dtype=bool)
    is_new_order[:, 1:] = np.any(is_struck_with[..., 1:] != is_struck_with[..., :-1], axis=(0, 1))
    design, case = np.nonzero(is_new_order)

    owners = np.append(np.arange(designs), np.repeat(design, slots))
    struck = is_struck_with[:, :, design, case].transpose(2, 0, 1).reshape(-1, slots)
    members = np.vstack([np.zeros((designs, slots), dtype=bool), struck])
    distinct, _ = distinct_rows(np.column_stack([owners, members]))
    return owners[distinct], members[distinct]


def _widths(levels: Array, owners: Array, members: Array, bottom: float, top: float) -> Array:
    """Sets × cases: how far the lowest level within each set lies above the highest outside it."""
    lowest_within = np.full((len(owners), levels.shape[2]), top)
    highest_outside = np.full(lowest_within.shape, bottom)
    for slot, is_member in enumerate(members.T[..., None]):
        level = levels[slot, owners]
        np.minimum(lowest_within, level, out=lowest_within, where=is_member)
        np.maximum(highest_outside, level, out=highest_outside, where=~is_member)
    return np.maximum(lowest_within - highest_outside, 0.0)


def struck_sets(spared: Chance) -> StruckSets:
    """The joint states of a group. `spared` is slots × designs × cases; an empty slot is spared for certain."""
    is_likely = spared.bad > 0.5
    some_are_likely = is_likely.any()
    owners, members = _nested_sets(spared.hazard() if some_are_likely else spared.bad)
    chances = _widths(spared.bad, owners, members, 0.0, 1.0)
    if some_are_likely:  # between two levels near 1, the chances to be spared have the digits
        lies_high = (~members.T[..., None] & is_likely[:, owners]).any(axis=0)
        chances = np.where(lies_high, _widths(-spared.good, owners, members, -1.0, 0.0), chances)

    is_empty = ~members.any(axis=1)
    chances[is_empty] = spared.good.min(axis=0)
    kept = is_empty | chances.any(axis=1)
    return StruckSets(owners[kept], members[kept], chances[kept])


def shock_sets(shock_rates: Array) -> StruckSets:
    """The sets that a shock can take, without the empty one. The rates are slots × designs × cases."""
    owners, members = _nested_sets(shock_rates)
    rates = _widths(shock_rates, owners, members, 0.0, float(shock_rates.max(initial=0.0)))
    kept = members.any(axis=1) & rates.any(axis=1)
    return StruckSets(owners[kept], members[kept], rates[kept])


def _after_shocks(exposures: Array, check: Callable[[int], None]) -> dict[tuple[bool, ...], float]:
    """The chance of each set of slots to be just those that shocks have taken. `exposures` is slots × stretches."""
    _, members, by_stretch = shock_sets(exposures[:, None])
    chances = {(False,) * len(exposures): 1.0}
    for is_taken, exposure in zip(members, by_stretch.sum(axis=1), strict=True):
        none_comes, some_comes = map(float, Chance.of_hazard(exposure))
        before, chances = chances, defaultdict(float)
        for struck, chance in before.items():
            chances[struck] += chance * none_comes
            chances[tuple((is_taken | struck).tolist())] += chance * some_comes
        check(len(chances))
    return chances


def struck_in_stretches(exposures: Array, rows: Array, check: Callable[[int], None]) -> StruckSets:
    """The joint states of a group after several stretches of time, between which its rows may change their order.

    `exposures` is rows × stretches, and `rows` is slots × designs, with −1 in an empty slot. The shocks that take each
    set are independent, and a row is struck if any has taken it: the model of Marshall and Olkin. There is one case.
    `check` is told how many states a design has so far, and may stop the work.
    """
    examples, example_of = distinct_rows(rows.T + 1)
    by_example = [_after_shocks(exposures[used] * (used >= 0)[:, None], check) for used in rows.T[examples]]
    by_design = [by_example[example] for example in example_of]
    return StruckSets(
        owners=np.repeat(np.arange(len(by_design)), [len(chances) for chances in by_design]),
        members=np.array([struck for chances in by_design for struck in chances]),
        weights=np.array([[chance] for chances in by_design for chance in chances.values()]),
    )


def ranked(levels: Array, rank: Array) -> Array:
    """Designs × cases: each design's `rank`-th highest level, counted from 1. `levels` is slots × designs × cases."""
    highest = np.full((int(rank.max()), *levels.shape[1:]), -np.inf)
    for seen, level in enumerate(levels):
        for place in highest[: seen + 1]:  # one pass of an insertion sort
            lower = np.minimum(place, level)
            np.maximum(place, level, out=place)
            level = lower
    return highest[rank - 1, np.arange(len(rank))]
