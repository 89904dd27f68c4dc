"""Transient solution of a pure-birth Markov chain, accurate in every state however stiff or equal the rates."""

from __future__ import annotations

import copy

import numpy as np

from .. import clock
from .base import Array, pieces

_BLOCK = 128
_TERMS = 17  # with rate × step ≤ 1/2, the first neglected term is below 1e-20


def _reachable(rates: Array, horizon: float) -> int:
    """How many transitions matter: by Chernoff's bound, more happen with a probability below 1e-80."""
    if len(rates) < 64 or horizon <= 0:
        return len(rates)
    theta = np.geomspace(1, 1e6, 40)[:, None] / horizon
    with np.errstate(divide="ignore"):
        bound = (theta * horizon + np.cumsum(np.log(rates / (rates + theta)), axis=1)).min(axis=0)
    return min(len(rates), int((bound > -185).sum()) + 1)


def _short_step(start: Array, exits: Array, steps: Array) -> Array:
    """Each row of `start` advanced by its own short time step, by uniformisation: all terms are positive."""
    top = exits.max()
    stay, term, total = top - exits, start, start.copy()
    for order in range(1, _TERMS + 1):
        following = term * stay
        following[:, 1:] += term[:, :-1] * exits[:-1]
        term = following * (steps / order)
        total += term
    return total * np.exp(-top * steps)


class _Transitions:
    """The chain's transition matrix over one step, as blocks of rows.

    The chain only moves forward, and only so far in a step. So a block holds the columns from its own first row up to
    the last state that it reaches with a probability of 1e-100.
    """

    def __init__(self, exits: Array, step: float) -> None:
        self.exits, self.step = exits, step
        self.blocks: list[Array] = []
        for start in range(0, len(exits), _BLOCK):
            band = exits[start : start + _BLOCK + _TERMS + 1]
            self.blocks.append(_short_step(np.eye(min(_BLOCK, len(band)), len(band)), band, np.array(step)))
        self.set_diagonal()

    def set_diagonal(self) -> None:
        """Exact diagonals stop rounding errors from doubling with each squaring."""
        for number, block in enumerate(self.blocks):
            np.fill_diagonal(block, np.exp(-self.exits[number * _BLOCK :][: len(block)] * self.step))

    def advance(self, states: Array, first_block: int = 0) -> Array:
        """Each row of `states`, whose columns start with that block, one step later."""
        if len(self.blocks) == 1:
            return states @ self.blocks[0]
        result = np.zeros((len(states), len(self.exits) - first_block * _BLOCK))
        for rows, block in zip(pieces(states.shape[1], _BLOCK), self.blocks[first_block:], strict=False):
            if (part := states[:, rows]).any():
                result[:, rows.start : rows.start + block.shape[1]] += part @ block[: part.shape[1]]
        return result

    def doubled(self) -> _Transitions:
        """The matrix of twice the step."""
        other = copy.copy(self)
        other.step, other.blocks = 2 * self.step, []
        for number, block in enumerate(self.blocks):
            squared = self.advance(block, number)
            if len(self.blocks) > 1:
                clock.check()
                squared[squared < 1e-305] = 0.0  # subnormal numbers slow the products a hundredfold
                reached = np.flatnonzero(squared.max(axis=0) > 1e-100).max(initial=0)
                squared = squared[:, : max(reached + 1, len(block))].copy()
            other.blocks.append(squared)
        other.set_diagonal()
        return other


def state_probabilities(rates: Array, times: Array) -> Array:
    """P(in state j at each time), times × states, for a chain that starts in 0 and leaves j at `rates[j]`.

    The last state absorbs. The transition matrix of a short step is squared again and again, and each
    time picks up the powers that its binary digits name. No number is ever subtracted from another.
    """
    times = np.asarray(times, dtype=float)
    result = np.zeros((len(times), len(rates) + 1))
    result[:, 0] = 1.0
    horizon = float(times.max(initial=0.0))
    exits = np.append(rates[: _reachable(rates, horizon)], 0.0)
    if horizon == 0 or exits.max() == 0:
        return result
    size = len(exits)
    step = 2.0 ** np.floor(np.log2(min(0.5 / exits.max(), horizon)))
    whole = np.floor(times / step)
    powers, state = [_Transitions(exits, step)], result[:, :size]
    # Squaring a long chain's matrix soon costs more than taking its steps one after another.
    most_steps = 0 if size <= _BLOCK else 256
    while whole.max() >= 2 ** len(powers) * max(most_steps, 1):
        powers.append(powers[-1].doubled())
    reach = _TERMS + 2
    if most_steps:
        steps, reach = np.floor(whole / 2 ** (len(powers) - 1)), size
        current, longest = state[:1].copy(), powers.pop()
        for count in range(1, int(steps.max()) + 1):
            state[steps == count] = current = longest.advance(current)
    state[:, :reach] = _short_step(state[:, :reach], exits[:reach], (times - whole * step)[:, None])
    for power in powers:
        odd = np.flatnonzero(whole % 2)
        state[odd], whole = power.advance(state[odd]), np.floor(whole / 2)
    return result
