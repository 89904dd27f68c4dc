"""A mission in which parts fail for good, and each state of the survivors also ends it at a rate of its own.

The states form a graph with no cycle, so the Laplace transform of the chance of loss follows from one pass over it,
from the last states back. All its poles lie on the negative real axis, where Talbot's contour inverts it with few
terms. The chance is a sum over paths, and each path's term is inverted with a small relative error, however rare it
is and however far apart its rates are. The contour is that of Trefethen, Weideman and Schmelzer (2006).
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from typing import Any

import numpy as np

from .. import clock
from .base import Array, Chance, OutOfReach, pieces

MOST_STATES = 100_000
MOST_FAILURES = 28
"""Each further failure on the way to a loss costs a little of the inversion's accuracy."""

Move = tuple[Any, int, int]
"""The next state, or None for a loss; the number of the rate that leads there; and how many times that rate."""


class Chain:
    """The states that can be reached from the first one, with the moves of each."""

    def __init__(self, first: Hashable, moves_of: Callable[[Any], Iterable[Move]]) -> None:
        self.states: list[Any] = [first]
        self.number: dict[Any, int] = {first: 0, None: -1}
        listed = []
        for state in self.states:
            listed.append(moves := list(moves_of(state)))
            for following, _, _ in moves:
                if following not in self.number:
                    self.number[following] = len(self.states)
                    self.states.append(following)
            if len(self.states) > MOST_STATES:
                raise OutOfReach(f"the survivors have over {MOST_STATES:,} states. Use fewer unlike parts.")
            if not len(listed) % 1000:
                clock.check()
        table = np.zeros((3, len(listed), max(1, *map(len, listed))), dtype=np.intp)
        table[0] = -1
        for state, moves in enumerate(listed):
            for place, (following, rate, times) in enumerate(moves):
                table[:, state, place] = self.number[following], rate, times
        self.targets, self.rates, self.multiples = table
        self.layers = self._layers()

    def _layers(self) -> list[Array]:
        """The states in groups, each of which leads only to earlier groups."""
        done, layers = np.append(np.zeros(len(self.states), dtype=bool), True), []
        while not done.all():
            layers.append(np.flatnonzero(~done[:-1] & done[self.targets].all(axis=1)))
            done[layers[-1]] = True
        if len(layers) > MOST_FAILURES:
            raise OutOfReach(f"a mission can outlive over {MOST_FAILURES} failures. Use fewer spare parts.")
        return layers


def _contour(depth: int) -> tuple[Array, Array]:
    """Points z and weights w, such that f(1) is the real part of Σ w·F(z) for the transform F of f."""
    count = 2 * (13 + depth + depth // 3)
    angles = (np.arange(count // 2) + 0.5) * 2 * np.pi / count
    points = count * (-0.6122 + 0.5017 * angles / np.tan(0.6407 * angles) + 0.2645j * angles)
    slopes = 0.5017 / np.tan(0.6407 * angles) - 0.5017 * 0.6407 * angles / np.sin(0.6407 * angles) ** 2 + 0.2645j
    return points, -2j * np.exp(points) * slopes


def _inverted(chain: Chain, flows: Array, exits: Array, source: Array | None, start: Array) -> Array:
    """The chance of a loss, to which `source` leads from each state; or, with no source, that of none."""
    points, weights = _contour(len(chain.layers))
    values = np.zeros((len(chain.states) + 1, start.shape[1], len(points)), dtype=complex)
    for layer in chain.layers:
        total = np.ones(1) if source is None else source[layer, :, None] / points
        for move in range(chain.targets.shape[1]):
            if (targets := chain.targets[layer, move]).max() >= 0:
                total = total + flows[layer, move, :, None] * values[targets]
        values[layer] = total / (points + exits[layer, :, None])
    begun = np.flatnonzero(start.any(axis=1))
    return np.maximum(np.einsum("sd,sdz,z->d", start[begun], values[begun], weights).real, 0.0)


def outlives(chain: Chain, rates: Array, ending: Array, start: Array) -> Chance:
    """The mission is survived, and is lost after its start. Time is in missions, and designs lie along the last axis.

    `rates` has the rates that the moves name, `ending` the rate at which each state ends the mission by itself, and
    `start` the chance of beginning in each state.
    """
    found = np.empty((2, start.shape[1]))
    for rows in pieces(start.shape[1], 6000 // len(chain.states)):
        flows, own = rates[:, rows][chain.rates] * chain.multiples[..., None], np.minimum(ending[:, rows], 1e100)
        exits, to_loss = own + flows.sum(axis=1), own + (flows * (chain.targets < 0)[..., None]).sum(axis=1)
        found[1, rows] = lost = _inverted(chain, flows, exits, to_loss, start[:, rows])
        found[0, rows] = start[:, rows].sum(axis=0) - lost
        if (found[0, rows] < 0.01).any():  # take out the slowest decay, so that a tiny survival keeps its digits
            slowest = exits.min(axis=0)
            small = np.exp(-slowest) * _inverted(chain, flows, exits - slowest, None, start[:, rows])
            found[0, rows] = np.where(found[0, rows] < 0.01, small, found[0, rows])
    return Chance(*found)
