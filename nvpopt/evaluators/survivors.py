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

_LOSS = -1
"""The number of the state in which the mission is lost. As an index it finds an extra entry at the end."""

_STATES_BETWEEN_CHECKS = 1000
_STATES_AT_ONCE = 6000
"""States times designs, for which the transforms stay in the processor's cache."""

_INSTANT = 1e100
"""Stands for an infinite rate."""

_SMALL_SURVIVAL = 0.01
"""Below this, one minus the chance of loss would lose digits, and the survival is inverted on its own."""

# The contour is z(θ) = N·(σ + μ·θ·cot(α·θ) + i·ν·θ) for N points, with the paper's optimal constants.
_SIGMA, _MU, _ALPHA, _NU = -0.6122, 0.5017, 0.6407, 0.2645


class Chain:
    """The states that can be reached from the first one, with the moves of each.

    `targets`, `rates` and `multiples` are states × moves, and hold the three parts of each `Move`, with states by their
    `number`. A state with fewer moves is filled up with moves to a loss at 0 times a rate.
    """

    def __init__(self, first: Hashable, moves_of: Callable[[Any], Iterable[Move]]) -> None:
        self.states: list[Any] = [first]
        self.number: dict[Any, int] = {first: 0, None: _LOSS}
        moves_by_state = self._explore(moves_of)

        most_moves = max(1, *map(len, moves_by_state))
        table = np.zeros((3, len(self.states), most_moves), dtype=np.intp)
        table[0] = _LOSS
        for state, moves in enumerate(moves_by_state):
            for position, (target, rate, multiple) in enumerate(moves):
                table[:, state, position] = self.number[target], rate, multiple
        self.targets, self.rates, self.multiples = table
        self.layers = self._layers()

    def _explore(self, moves_of: Callable[[Any], Iterable[Move]]) -> list[list[Move]]:
        """Number the states, breadth first. Returns the moves of each."""
        moves_by_state = []
        for state in self.states:  # the list grows meanwhile
            moves = list(moves_of(state))
            moves_by_state.append(moves)
            for target, _, _ in moves:
                if target not in self.number:
                    self.number[target] = len(self.states)
                    self.states.append(target)
            if len(self.states) > MOST_STATES:
                raise OutOfReach(f"the survivors have over {MOST_STATES:,} states. Use fewer unlike parts.")
            if len(moves_by_state) % _STATES_BETWEEN_CHECKS == 0:
                clock.check()
        return moves_by_state

    def _layers(self) -> list[Array]:
        """The states in groups, each of which leads only to earlier groups."""
        is_placed = np.zeros(len(self.states) + 1, dtype=bool)
        is_placed[_LOSS] = True
        layers = []
        while not is_placed.all():
            leads_to_placed = is_placed[self.targets].all(axis=1)
            layer = np.flatnonzero(leads_to_placed & ~is_placed[:-1])
            layers.append(layer)
            is_placed[layer] = True
        if len(layers) > MOST_FAILURES:
            raise OutOfReach(f"a mission can outlive over {MOST_FAILURES} failures. Use fewer spare parts.")
        return layers


def _contour(depth: int) -> tuple[Array, Array]:
    """Points z and weights w, such that f(1) is the real part of Σ w·F(z) for the transform F of f.

    Only the upper half is taken, since the lower is its conjugate. A longer path has more poles, and needs more points.
    """
    half = 13 + depth + depth // 3
    count = 2 * half
    angles = (np.arange(half) + 0.5) * 2 * np.pi / count
    tangents = np.tan(_ALPHA * angles)
    points = count * (_SIGMA + _MU * angles / tangents + 1j * _NU * angles)
    slopes = _MU / tangents - _MU * _ALPHA * angles / np.sin(_ALPHA * angles) ** 2 + 1j * _NU
    return points, -2j * np.exp(points) * slopes


def _inverted(chain: Chain, flows: Array, exits: Array, to_loss: Array | None, start: Array) -> Array:
    """The chance of a loss within the mission; or, with no `to_loss`, that of none.

    `flows` has the rate of each move, states × moves × designs. The others are states × designs. A state's transform is
    F = (source + Σ flow·F of the target) / (z + exit), where the source is to_loss/z for a loss, and 1 for none.
    """
    points, weights = _contour(len(chain.layers))
    transforms = np.zeros((len(chain.states) + 1, start.shape[1], len(points)), dtype=complex)
    for layer in chain.layers:
        numerator = np.ones(1) if to_loss is None else to_loss[layer, :, None] / points
        for move in range(chain.targets.shape[1]):
            targets = chain.targets[layer, move]
            if targets.max() > _LOSS:
                numerator = numerator + flows[layer, move, :, None] * transforms[targets]
        transforms[layer] = numerator / (points + exits[layer, :, None])

    first_states = np.flatnonzero(start.any(axis=1))
    chance = np.einsum("sd,sdz,z->d", start[first_states], transforms[first_states], weights).real
    return np.maximum(chance, 0.0)


def _outlives_at_once(chain: Chain, rates: Array, ending: Array, start: Array) -> Chance:
    flows = rates[chain.rates] * chain.multiples[..., None]
    ending = np.minimum(ending, _INSTANT)
    exits = ending + flows.sum(axis=1)
    to_loss = ending + (flows * (chain.targets == _LOSS)[..., None]).sum(axis=1)

    lost = _inverted(chain, flows, exits, to_loss, start)
    survived = start.sum(axis=0) - lost
    is_small = survived < _SMALL_SURVIVAL
    if is_small.any():
        # Take out the slowest decay, so that a tiny survival keeps its digits.
        slowest = exits.min(axis=0)
        directly = np.exp(-slowest) * _inverted(chain, flows, exits - slowest, None, start)
        survived = np.where(is_small, directly, survived)
    return Chance(survived, lost)


def outlives(chain: Chain, rates: Array, ending: Array, start: Array) -> Chance:
    """The mission is survived, and is lost after its start. Time is in missions, and designs lie along the last axis.

    `rates` has the rates that the moves name, `ending` the rate at which each state ends the mission by itself, and
    `start` the chance of beginning in each state.
    """
    designs = start.shape[1]
    sides = np.empty((2, designs))
    for piece in pieces(designs, _STATES_AT_ONCE // len(chain.states)):
        sides[:, piece] = _outlives_at_once(chain, rates[:, piece], ending[:, piece], start[:, piece])
    return Chance(*sides)
