"""Summing over the joint states of the fixed parts. Given those, all rows fail independently again."""

from __future__ import annotations

from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...evaluators.base import Array, Chance, OutOfReach, pieces
from ...problems.metrics.batch import Batch
from ...problems.system import System
from ...study.limits import FIXED_PARTS

_ENTRIES = 100_000


class Lost(NamedTuple):
    """Designs × rows: how many copies of each are certain to be bad."""

    versions: Array
    hardware: Array


def lost_with(batch: Batch, down: Array | None) -> Lost | None:
    """What one module's designs lose while those fixed parts are down. `down` is designs × parts."""
    if down is None:
        return None
    versions, units = (down @ batch.subsystem.depends[table].T for table in Lost._fields)
    return Lost(batch.columns.versions * versions, batch.columns.hardware * units)


class States(NamedTuple):
    """Some designs, each repeated once for every joint state of the fixed parts that it uses."""

    batch: Batch
    down: Array | None
    """Repeats × parts."""
    weights: Array
    """Repeats × cases: the chance of the state."""
    firsts: Array
    """Where each design's repeats begin."""
    steps: Array
    """Repeats × parts: for a part that is up, how much further on is the same state with it down; otherwise 0."""

    def mean(self, figures: Array) -> Array:
        """Fields × designs × cases, from fields × repeats × cases."""
        return (
            figures
            if len(self.firsts) == len(self.batch)
            else np.add.reduceat(figures * self.weights, self.firsts, axis=1)
        )


def states_of(batch: Batch, used: Array, chances: Chance, down: Array | None) -> States:
    sizes = 1 << used.sum(axis=1)
    firsts, design = np.cumsum(sizes) - sizes, np.repeat(np.arange(len(batch)), sizes)
    steps = (used * (1 << (np.cumsum(used, axis=1) - used)))[design]
    failed = (np.arange(len(design)) - firsts[design])[:, None] & steps > 0
    weights = np.ones((len(design), chances.good.shape[1]))
    for part in np.flatnonzero(used.any(axis=0)):
        factors = np.array([np.ones_like(weights[0]), chances.good[part], chances.bad[part]])
        weights *= factors[used[design, part].astype(int) + failed[:, part]]
    return States(
        batch.take(design), failed if down is None else failed | down[design], weights, firsts, steps * ~failed
    )


def over_states(
    batch: Batch, parts: Array, chances: Chance, down: Array | None, figures: Callable[[States], Array]
) -> Array:
    """Fields × designs × cases, from `figures` on the states of those `parts`. `down` holds parts that are settled."""
    if not (parts := parts & (chances.bad > 0).any(axis=1)).any():
        rows = np.arange(len(batch))
        return figures(States(batch, down, np.ones((1, 1)), rows, np.zeros((len(batch), len(parts)), dtype=int)))
    if (
        most := int((batch.fixed_in_use & (parts | batch.system.fixed.shared)).sum(axis=1).max(initial=0))
    ) > FIXED_PARTS:
        raise OutOfReach(
            f"the rows of a design depend on {most} fixed parts, and the limit is {FIXED_PARTS}. "
            "Merge parts on which the same rows depend, or allow fewer versions."
        )
    used = batch.fixed_in_use & parts
    size = _ENTRIES // (chances.good.shape[1] << int(used.sum(axis=1).max(initial=0)))
    found = [
        figures(states_of(batch.take(rows), used[rows], chances, None if down is None else down[rows]))
        for rows in pieces(len(batch), size)
    ]
    return np.concatenate(found, axis=1)


def series_chance(system: System, chances: Chance) -> Chance | None:
    """For each case: all fixed parts that are in series work. None if there are none."""
    in_series = system.fixed.in_series
    return Chance.of_hazard(chances.take(in_series).hazard().sum(axis=0)) if in_series.any() else None


def likely_states(parts: Array, chances: Chance, most: int) -> tuple[Array, Array]:
    """States × parts: which are down; and states × cases: their chances. A bound may leave out the other states."""
    failing = np.flatnonzero(parts & (chances.bad > 0).any(axis=1))
    sizes = range(len(failing) + 1 if len(failing) <= 5 else 3 if len(failing) <= 30 else 2)
    sets = [list(chosen) for size in sizes for chosen in combinations(failing, size)]
    down = np.zeros((len(sets), len(parts)), dtype=bool)
    for state, chosen in enumerate(sets):
        down[state, chosen] = True
    weights = np.array(
        [np.where(row[failing, None], chances.bad[failing], chances.good[failing]).prod(axis=0) for row in down]
    )
    kept = np.argsort(-weights.mean(axis=1), kind="stable")[:most]
    return down[kept], weights[kept]
