"""How few of a design's undecided versions can be bad: dynamic programming backwards over the rows, as for a knapsack.

With the rows from r on still open, s slots to fill and b steps of budget, T[r](s, t, b) is a lower bound in each case
on the chance that at least t of those s versions are bad:

    T[r](s, t, b)  =  min over c copies of row r, at each maintenance, of
                      Σ_j P(j of the c are bad) · T[r + 1](s − c, t − j, b − their price)

It holds by induction, since the weights are not negative and rows are independent within a case. It is only a bound
because each t and each case takes its own minimum, and no one design need reach all of those at once. Prices are
rounded down. NaN marks slots that the budget cannot fill.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .... import clock
from ....evaluators.base import Array, pieces
from ...bounds.relaxation import Relaxation
from ...bounds.steps import in_steps

# Many pairs of s and t need no numbers of their own. They point to one of three layers that every table starts with.
_ZERO, _ONE, _DEAD_END = range(3)
_CONSTANT_LAYERS = np.array([0.0, 1.0, np.nan])

_CACHED_ENTRIES = 40_000
"""So many numbers stay in the processor's cache."""


class TailTable(NamedTuple):
    """T[r], for one open row."""

    layers: Array
    """Layers × steps of budget × cases."""
    layer_of: Array
    """Free slots × t: which layer holds it."""

    def look_up(self, free_slots: Array, bad: Array, budget: Array) -> Array:
        """Nodes × the values of t in `bad` × cases."""
        layer_count, steps, cases = self.layers.shape
        entries = (self.layer_of[:, bad] * steps).take(free_slots, axis=0) + budget[:, None]
        return self.layers.reshape(layer_count * steps, cases).take(entries, axis=0)


def tail_tables(
    relaxation: Relaxation, charges: Array, n: int, tail_range: tuple[int, int], step: float, steps: int
) -> list[TailTable]:
    """A table for each open row, and one for none. `charges` is rows × maintenance levels.

    `tail_range` holds the fewest and the most bad versions in a whole design that a metric will ask about.
    """
    fewest_bad, most_bad = tail_range
    selections, cases = relaxation.subsystem.space.software, relaxation.cases
    constants = np.broadcast_to(_CONSTANT_LAYERS[:, None, None], (len(_CONSTANT_LAYERS), steps, len(cases)))

    # With no row left, only 0 slots can be filled, and of those none is bad.
    layer_of = np.full((n + 1, most_bad + 1), _DEAD_END)
    layer_of[0] = _ZERO
    layer_of[0, 0] = _ONE
    tables = [TailTable(constants, layer_of)]

    # No more can be bad than there are slots. And the n − s versions before bring at most n − s of those asked about.
    free_slots, bad = np.arange(n + 1), np.arange(most_bad + 1)
    is_asked = (bad <= free_slots[:, None]) & (bad >= fewest_bad - (n - free_slots[:, None]))
    most_in_earlier_rows = np.cumsum(selections.high) - selections.high

    for row in reversed(range(len(charges))):
        clock.check()
        later = tables[-1]
        can_take = {
            copies: (free_slots >= copies) & (later.layer_of[free_slots - copies, 0] != _DEAD_END)
            for copies in selections.counts(row, n)
        }
        can_fill = np.any([np.zeros(n + 1, dtype=bool), *can_take.values()], axis=0)
        occurs = can_fill & (free_slots >= n - most_in_earlier_rows[row])

        slots_of_layer, bad_of_layer = np.nonzero(occurs[:, None] & is_asked)
        layer_of = np.full((n + 1, most_bad + 1), _DEAD_END)
        layer_of[occurs] = _ZERO
        layer_of[slots_of_layer, bad_of_layer] = len(constants) + np.arange(len(slots_of_layer))
        layers = np.full((len(constants) + len(slots_of_layer), steps, len(cases)), np.nan)
        layers[: len(constants)] = constants

        for copies, takes in can_take.items():
            usable = takes[slots_of_layer]
            if not usable.any():
                continue
            # If j of the copies are bad, the later rows must bring the other t − j.
            still_needed = np.maximum(bad_of_layer - np.arange(copies + 1)[:, None], 0)
            later_layers = np.where(usable, later.layer_of[slots_of_layer - copies, still_needed], _DEAD_END)
            first, last = np.flatnonzero(usable)[[0, -1]]
            _lower_to_copies(
                layers[len(constants) + first : len(constants) + last + 1],
                later.layers,
                later_layers[:, first : last + 1],
                cases.bad_copies(row, copies),
                in_steps(copies * charges[row], step),
            )
        tables.append(TailTable(layers, layer_of))
    return tables[::-1]


def lower_to(table: Array, candidate: Array, price: int) -> None:
    """Lower a table to a candidate where that is less. Axis 1 is the budget, of which the candidate costs `price`."""
    affordable_steps = table.shape[1] - price
    if affordable_steps > 0:
        np.fmin(table[:, price:], candidate[:, :affordable_steps], out=table[:, price:])


def _lower_to_copies(layers: Array, later: Array, later_layers: Array, bad_copies: Array, prices: Array) -> None:
    """Lower some layers to what a number of copies gives at each maintenance level.

    `later_layers` is j × layers: the layer of `later` that counts if j of the copies are bad.
    """
    steps = layers.shape[1]
    # NumPy multiplies arrays of equal shape far faster than it broadcasts along a middle axis.
    weights_by_level = np.repeat(bad_copies[:, :, None], steps, axis=2)
    for piece in pieces(len(layers), _CACHED_ENTRIES // max(layers[0].size, 1)):
        later_tails = later[later_layers[:, piece]]
        # With no copies there is one level only.
        for price, weights in zip(prices.tolist(), weights_by_level, strict=False):
            if price >= steps:
                continue
            tails = later_tails[0, :, : steps - price] * weights[0, price:]
            for j in range(1, len(weights)):
                tails += later_tails[j, :, : steps - price] * weights[j, price:]
            lower_to(layers[piece], tails, price)
