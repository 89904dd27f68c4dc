"""A mission in which parts fail for good, and each state of the survivors also ends it at a rate of its own.

The states form a graph with no cycle, so the Laplace transform of the chance of loss follows from one pass over it,
from the last states back. All its poles lie on the negative real axis, where Talbot's contour inverts it with few
terms. The chance is a sum over paths, and each path's term is inverted with a small relative error, however rare it
is and however far apart its rates are. The contour is that of Trefethen, Weideman and Schmelzer (2006).
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from .. import clock
from .base import Array, Chance, OutOfReach, pieces

MOST_STATES = 100_000
MOST_FAILURES = 28
"""Each further failure on the way to a loss costs a little of the inversion's accuracy."""

State = tuple[int, ...]
Move = tuple[State | None, int, int]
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


class _Layer(NamedTuple):
    """Some states that lead only to earlier layers, with their moves to other states: each states × moves."""

    states: Array
    moves: Array
    targets: Array


@dataclass(frozen=True, eq=False)
class Chain:
    """The states that can be reached from the first one, with the moves of each.

    `targets`, `rates` and `multiples` are states × moves, and hold the three parts of each `Move`, with states by their
    position. A state with fewer moves is filled up with moves to a loss at 0 times a rate.
    """

    states: Array
    """States × the integers that describe each."""
    targets: Array
    rates: Array
    multiples: Array

    @classmethod
    def explored(cls, first: State, moves_of: Callable[[State], Iterable[Move]]) -> Chain:
        """Find the states breadth first."""
        states = [first]
        position: dict[State | None, int] = {first: 0, None: _LOSS}
        moves_by_state = []
        for state in states:  # the list grows meanwhile
            moves = list(moves_of(state))
            moves_by_state.append(moves)
            for target, _, _ in moves:
                if target is not None and target not in position:
                    position[target] = len(states)
                    states.append(target)
            _check_size(len(states))
            if len(moves_by_state) % _STATES_BETWEEN_CHECKS == 0:
                clock.check()

        most_moves = max(1, *map(len, moves_by_state))
        table = np.zeros((3, len(states), most_moves), dtype=np.intp)
        table[0] = _LOSS
        for source, moves in enumerate(moves_by_state):
            for move, (target, rate, multiple) in enumerate(moves):
                table[:, source, move] = position[target], rate, multiple
        return cls(np.array(states, dtype=np.intp), *table)

    def beside(self, other: Chain, first_rate: int) -> Chain:
        """Two chains that move independently, and of which either can lose the mission: their Cartesian product.

        The other's states change fastest, and its rates are numbered from `first_rate`.
        """
        _check_size(len(self.states) * len(other.states))
        own, others = np.divmod(np.arange(len(self.states) * len(other.states)), len(other.states))
        own_targets, other_targets = self.targets[own], other.targets[others]
        after_own = np.where(own_targets == _LOSS, _LOSS, own_targets * len(other.states) + others[:, None])
        after_other = np.where(other_targets == _LOSS, _LOSS, own[:, None] * len(other.states) + other_targets)
        return Chain(
            np.hstack([self.states[own], other.states[others]]),
            np.hstack([after_own, after_other]),
            np.hstack([self.rates[own], np.where(other.multiples > 0, first_rate + other.rates, 0)[others]]),
            np.hstack([self.multiples[own], other.multiples[others]]),
        )

    @cached_property
    def layers(self) -> list[_Layer]:
        """The states in groups, each of which leads only to earlier groups."""
        is_loss = self.targets == _LOSS
        onward_first = np.argsort(is_loss, axis=1, kind="stable")
        onward_counts = (~is_loss).sum(axis=1)

        is_placed = np.zeros(len(self.states) + 1, dtype=bool)
        is_placed[_LOSS] = True
        layers = []
        while not is_placed.all():
            leads_to_placed = is_placed[self.targets].all(axis=1)
            states = np.flatnonzero(leads_to_placed & ~is_placed[:-1])
            moves = onward_first[states, : onward_counts[states].max()]
            layers.append(_Layer(states, moves, self.targets[states[:, None], moves]))
            is_placed[states] = True
        if len(layers) > MOST_FAILURES:
            raise OutOfReach(f"a mission can outlive over {MOST_FAILURES} failures. Use fewer spare parts.")
        return layers


def _check_size(states: int) -> None:
    if states > MOST_STATES:
        raise OutOfReach(f"the survivors have over {MOST_STATES:,} states. Use fewer unlike parts.")


@cache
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
    if to_loss is not None:  # all sources have the factor 1/z, which can wait until the end
        weights = weights / points

    transforms = np.empty((len(chain.states) + 1, start.shape[1], len(points)), dtype=complex)
    transforms[_LOSS] = 0.0
    as_reals = transforms.view(float)  # the flows are real, and so take half of the multiplications
    for states, moves, targets in chain.layers:
        numerator = np.einsum("smd,smdz->sdz", flows[states[:, None], moves], as_reals[targets]).view(complex)
        numerator.real += 1.0 if to_loss is None else to_loss[states, :, None]
        numerator /= points + exits[states, :, None]
        transforms[states] = numerator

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
