"""Conditioning on the fixed parts that rows depend on. Given their joint state, all rows fail independently again.

A figure is then the mean over those states: the law of total probability.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ...evaluators.base import Array, Chance, OutOfReach, distinct_rows, pieces
from ...problems.metrics.batch import Batch
from ...problems.system import System
from ...study.limits import FIXED_PARTS

_ENTRIES_AT_ONCE = 200_000
"""Designs × states × cases in one piece of a batch. More would only take memory."""


class Lost(NamedTuple):
    """Designs × rows: how many copies of each row are certain to be bad."""

    versions: Array
    hardware: Array
    settled: Array | None = None
    """The versions whose group is known to have struck them or not. No shock of their own is left to chance."""

    def take(self, designs: Array | slice) -> Lost:
        settled = None if self.settled is None else self.settled[designs]
        return Lost(self.versions[designs], self.hardware[designs], settled)

    @property
    def traits(self) -> Array:
        """Designs × all that is said of them, for telling which are alike."""
        return np.hstack([field for field in self if field is not None])

    def besides(self, other: Lost | None) -> Lost:
        """What is lost by either. `other` takes all copies of a row or none, so the larger count holds."""
        if other is None:
            return self
        settled = other.settled if self.settled is None else self.settled
        if self.settled is not None and other.settled is not None:
            settled = self.settled | other.settled
        return Lost(np.maximum(self.versions, other.versions), np.maximum(self.hardware, other.hardware), settled)


def _depends_on(down: Array, depends: Array) -> Array:
    """Designs × rows: the row depends on a part that is down. As floats the product is many times as fast."""
    return down.astype(np.float32) @ depends.T.astype(np.float32) > 0


def lost_with(batch: Batch, down: Array | None, before: Lost | None = None) -> Lost | None:
    """What one module's designs lose while some fixed parts are down, with what they lost `before`.

    `down` is designs × parts.
    """
    if down is None:
        return before
    version_is_lost = _depends_on(down, batch.subsystem.depends["versions"])
    unit_is_lost = _depends_on(down, batch.subsystem.depends["hardware"])
    return Lost(batch.columns.versions * version_is_lost, batch.columns.hardware * unit_is_lost).besides(before)


class States(NamedTuple):
    """Some designs, each repeated once for every joint state of the fixed parts that it uses."""

    batch: Batch
    """The repeats."""
    down: Array | None
    """Repeats × parts. None if all are up."""
    weights: Array
    """Repeats × cases: the chance of the state."""
    firsts: Array
    """Where each design's repeats begin."""
    steps: Array
    """Repeats × parts: for a part that is up, how much further on is the same state with it down; otherwise 0."""
    origin: Array
    """For each repeat, the position of its design in the batch that it came from."""

    def mean(self, figures: Array) -> Array:
        """Fields × designs × cases, from fields × repeats × cases."""
        if len(self.firsts) == len(self.batch):
            return figures
        state_count, rest = divmod(len(self.batch), len(self.firsts))
        if not rest and np.all(np.diff(self.firsts) == state_count):  # the usual case, and several times as fast
            by_design = figures.reshape(len(figures), -1, state_count, figures.shape[2])
            if by_design.shape[3] == self.weights.shape[1]:
                return np.einsum("fdsc,dsc->fdc", by_design, self.weights.reshape(by_design.shape[1:]))
        return np.add.reduceat(figures * self.weights, self.firsts, axis=1)


def states_of(batch: Batch, used: Array, chances: Chance, down: Array | None) -> States:
    """Every state of the parts that are `used`, which is designs × parts. Those in `down` are down in all states.

    A design's states are numbered in binary: bit i says that the i-th of its used parts is down.
    """
    state_counts = 1 << used.sum(axis=1)
    firsts = np.cumsum(state_counts) - state_counts
    origin = np.repeat(np.arange(len(batch)), state_counts)
    state_numbers = np.arange(len(origin)) - firsts[origin]

    used_before = np.cumsum(used, axis=1) - used
    bits = (used * (1 << used_before))[origin]
    failed = (state_numbers[:, None] & bits) > 0

    # Many designs use the same parts, and their states have the same weights.
    unused_up_or_down = used[origin].astype(np.int8) + failed
    examples, example_of = distinct_rows(unused_up_or_down)
    weights = np.ones((len(examples), chances.good.shape[1]))
    for part in np.flatnonzero(used.any(axis=0)).tolist():
        factors = np.array([np.ones_like(weights[0]), chances.good[part], chances.bad[part]])
        weights *= factors[unused_up_or_down[examples, part]]

    all_down = failed if down is None else failed | down[origin]
    return States(batch.take(origin), all_down, weights[example_of], firsts, bits * ~failed, origin)


def can_fail(chances: Chance) -> Array:
    """For each fixed part: whether it is bad in some case."""
    return np.any(chances.bad > 0, axis=1)


def states_in_pieces(batch: Batch, parts: Array, chances: Chance, down: Array | None) -> Iterator[States]:
    """The states of those of the `parts` that each design uses, for a few designs at a time."""
    parts = parts & can_fail(chances)
    if not parts.any():
        positions = np.arange(len(batch))
        no_steps = np.zeros((len(batch), len(parts)), dtype=int)
        yield States(batch, down, np.ones((1, 1)), positions, no_steps, positions)
        return

    # The states of a module's own parts lie within those of the shared ones, so both count towards the limit.
    nested = batch.fixed_in_use & (parts | batch.system.fixed.shared)
    most_nested = int(nested.sum(axis=1).max(initial=0))
    if most_nested > FIXED_PARTS:
        raise OutOfReach(
            f"the rows of a design depend on {most_nested} fixed parts, and the limit is {FIXED_PARTS}. "
            "Merge parts on which the same rows depend, or allow fewer versions."
        )

    used = batch.fixed_in_use & parts
    most_states = 1 << int(used.sum(axis=1).max(initial=0))
    for piece in pieces(len(batch), _ENTRIES_AT_ONCE // (chances.good.shape[1] * most_states)):
        states = states_of(batch.take(piece), used[piece], chances, None if down is None else down[piece])
        yield states._replace(origin=states.origin + piece.start)


def over_states(
    batch: Batch, parts: Array, chances: Chance, down: Array | None, mean_of: Callable[[States], Array]
) -> Array:
    """Fields × designs × cases, where `mean_of` gives that for some designs from their states."""
    means = [mean_of(states) for states in states_in_pieces(batch, parts, chances, down)]
    if len(means) == 1:
        return means[0]
    return np.concatenate(means, axis=1)


def series_chance(system: System, chances: Chance) -> Chance | None:
    """For each case: all fixed parts that are in series with the modules are good. None if there are none."""
    in_series = system.fixed.in_series
    if not in_series.any():
        return None
    return Chance.of_hazard(chances.take(in_series).hazard().sum(axis=0))
