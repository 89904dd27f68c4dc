"""Where the levels of two rows of a group cross in time, the smaller of them has a kink, and so has the system's curve.

No polynomial follows a kink. So those times are found first, and become edges of the design's grid.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import combinations

import numpy as np

from ...evaluators.availability import Curves
from ...evaluators.base import Array, distinct_rows
from ...problems.metrics.batch import Batch
from ...problems.system import Subsystem, System
from ..parts.curve_book import curve_numbers
from ..parts.grids import Grid, by_grid, smooth_grid
from .group_states import ties_of

Levels = Callable[[Grid, Subsystem, Array, Array], Array]
"""Takes rows and their maintenance, and gives kinds of level × rows × the times of the grid."""
_Option = tuple[Subsystem, int, int]
"""A row of a module, and its maintenance."""

_SLIVER = 1e-9
"""A panel that is narrower than this, relative to its time, has nodes with too few digits."""


def _crossings(system: System, levels: Levels, first: _Option, second: _Option) -> Array:
    """The times at which two rows change places. They are found on a grid of their own, once."""
    key = "crossings", levels, first, second
    if key not in system.memo:
        pair = [(subsystem, np.array([row]), np.array([factor])) for subsystem, row, factor in (first, second)]
        grid = smooth_grid(system, [curve_numbers(*option) for option in pair])
        at_nodes = [levels(grid, *option)[:, 0, :-1] for option in pair]
        system.memo[key] = grid.curves.panels(grid.level).crossings(*at_nodes)
    return system.memo[key]


def _with_kinks(curves: Curves, kinks: Array) -> Curves:
    edges = curves.panels(0).edges
    kinks = np.unique(kinks)
    after = np.searchsorted(edges, kinks)
    room = np.minimum.reduce([edges[after] - kinks, kinks - edges[after - 1], np.diff(kinks, prepend=0.0)])
    kinks = kinks[room > _SLIVER * kinks]
    return curves.with_edges(kinks) if len(kinks) else curves


def _by_kinks(batch: Batch, ties: list[Array], levels: Levels) -> Iterator[tuple[Array, Array]]:
    """The positions of the designs in which the same rows cross, and the times at which they do."""
    rows: list[tuple[Subsystem, int]] = [
        (subsystem, row) for subsystem in batch.subsystems for row in range(len(subsystem.groups))
    ]
    maintenance = np.hstack([module.columns.maintenance for module in batch.modules])
    factors = [maintenance[np.arange(len(batch)), tie] * (tie >= 0) for tie in ties]
    examples, example_of = distinct_rows(np.vstack([*(tie + 1 for tie in ties), *factors]).T)

    examples_by_pairs: dict[tuple[tuple[_Option, _Option], ...], list[int]] = {}
    for number, design in enumerate(examples.tolist()):
        crossing = []
        for tie in ties:
            used = [row for row in map(int, tie[:, design]) if row >= 0]
            options: list[_Option] = [(*rows[row], int(maintenance[design, row])) for row in used]
            crossing += [pair for pair in combinations(options, 2) if len(_crossings(batch.system, levels, *pair))]
        examples_by_pairs.setdefault(tuple(crossing), []).append(number)

    for pairs, numbers in examples_by_pairs.items():
        kinks = [_crossings(batch.system, levels, *pair) for pair in pairs]
        yield np.flatnonzero(np.isin(example_of, numbers)), np.concatenate([np.zeros(0), *kinks])


def by_smooth_grid(batch: Batch, levels: Levels) -> Iterator[tuple[Array, Curves]]:
    """`by_grid`, with an edge at each kink of the designs' curves."""
    for designs, curves in by_grid(batch):
        ties = ties_of(batch.take(designs)) if batch.system.has_groups else []
        if not ties:
            yield designs, curves
            continue
        for alike, kinks in _by_kinks(batch.take(designs), ties, levels):
            yield designs[alike], _with_kinks(curves, kinks)
