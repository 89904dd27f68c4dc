"""Transient solution of a pure-birth Markov chain, accurate in every state however stiff or equal the rates."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from itertools import pairwise
from math import frexp

import numpy as np

from .. import clock
from .base import Array, pieces

_BLOCK = 128
_TERMS = 17  # with rate × step ≤ 1/2, the first neglected term is below 1e-20


_ORDERS = np.arange(1.0, _TERMS + 1)


def _reachable(rates: Array, horizon: float) -> int:
    """How many transitions matter: by Chernoff's bound, more happen with a probability below 1e-80."""
    if len(rates) < 64 or horizon <= 0:
        return len(rates)
    theta = np.geomspace(1, 1e6, 40)[:, None] / horizon
    with np.errstate(divide="ignore"):
        bound = (theta * horizon + np.cumsum(np.log(rates / (rates + theta)), axis=1)).min(axis=0)
    return min(len(rates), int((bound > -185).sum()) + 1)


def _jumped(start: Array, exits: Array) -> Array:
    """The rows of `start` after 0, 1, … ticks of a clock that is as fast as the fastest exit: ticks × rows × states."""
    moves, terms = exits / max(exits.max(), 1e-300), np.empty((_TERMS + 1, *start.shape))
    stay, terms[0] = (exits.max() - exits) / max(exits.max(), 1e-300), start
    for before, after in pairwise(terms):
        np.multiply(before, stay, out=after)
        after[:, 1:] += before[:, :-1] * moves[:-1]
    return terms


def _ticks(means: Array) -> Array:
    """Poisson's probabilities of 0, 1, … ticks, along a new last axis. Weighing the jumps so is uniformisation."""
    return np.cumprod(np.concatenate([np.exp(-means)[..., None], means[..., None] / _ORDERS], axis=-1), axis=-1)


class _Transitions:
    """A long chain's transition matrix over one step, as blocks of rows.

    The chain only moves forward, and only so far in a step. So a block holds the columns from its own first row up to
    the last state that it reaches with a probability of 1e-100.
    """

    def __init__(self, exits: Array, step: float) -> None:
        self.exits, self.step = exits, step
        self.blocks: list[Array] = []
        for start in range(0, len(exits), _BLOCK):
            band = exits[start : start + _BLOCK + _TERMS + 1]
            terms = _jumped(np.eye(min(_BLOCK, len(band)), len(band)), band)
            self.blocks.append(np.tensordot(_ticks(band.max() * step), terms, 1))

        self.set_diagonal()

    def set_diagonal(self) -> None:
        """Exact diagonals stop rounding errors from doubling with each squaring."""
        for number, block in enumerate(self.blocks):
            block.flat[:: block.shape[1] + 1] = np.exp(self.exits[number * _BLOCK :][: len(block)] * -self.step)

    def advance(self, states: Array, first_block: int = 0) -> Array:
        """Each row of `states`, whose columns start with that block, one step later."""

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
            clock.check()
            squared[squared < 1e-305] = 0.0  # subnormal numbers slow the products a hundredfold
            reached = np.flatnonzero(squared.max(axis=0) > 1e-100).max(initial=0)
            squared = squared[:, : max(reached + 1, len(block))].copy()
            other.blocks.append(squared)
        other.set_diagonal()
        return other


def _digits(whole: Array, count: int) -> Array:
    return np.floor(whole / 2.0 ** np.arange(count)[:, None]) % 2 == 1


def _long_chain(exits: Array, step: float, times: Array) -> Array:
    """Squaring its matrix soon costs more than taking steps one after another."""
    whole, powers = np.floor(times / step), [_Transitions(exits, step)]
    for _ in range(int(whole.max() // 256).bit_length()):
        powers.append(powers[-1].doubled())
    state = np.zeros((len(times), len(exits)))
    state[:, 0] = 1.0
    steps, current, longest = np.floor(whole / 2 ** (len(powers) - 1)), state[:1].copy(), powers.pop()
    for count in range(1, int(steps.max()) + 1):
        state[steps == count] = current = longest.advance(current)
    ticks = _ticks(exits.max() * (times - whole * step))
    for rows in pieces(len(times), 100_000 // len(exits)):
        state[rows] = np.einsum("tk,kts->ts", ticks[rows], _jumped(state[rows], exits))
    for power, odd in zip(powers, _digits(whole, len(powers)), strict=True):
        state[odd] = power.advance(state[odd])
    return state


def _short_chains(exits: Array, step: float, times: Array) -> Array:
    """Chains × times × states, for chains of one length."""
    (count, size), whole, fastest = exits.shape, np.floor(times / step), 0.5 / step
    states, jumps = np.arange(size), np.zeros((count, _TERMS + 1, size, size))
    jumps[:, 0, states, states], tick = 1.0, np.zeros((count, size, size))
    tick[:, states, states], tick[:, states[:-1], states[1:]] = (fastest - exits) / fastest, exits[:, :-1] / fastest
    for done in (1, 2, 4, 8, 16):
        jumps[:, done : 2 * done] = jumps[:, : min(done, _TERMS + 1 - done)] @ tick[:, None]
        tick = tick @ tick
    state = _ticks(fastest * (times - whole * step)) @ jumps[:, :, 0]
    power = (_ticks(np.array(0.5)) @ jumps.reshape(count, _TERMS + 1, -1)).reshape(count, size, size)
    for digit, odd in enumerate(_digits(whole, int(whole.max()).bit_length())):
        # Exact diagonals stop rounding errors from doubling with each squaring.
        power[:, states, states] = np.exp(exits * (-step * 2.0**digit))
        state[:, odd] = state[:, odd] @ power
        power = power @ power
    return state


def chains_in_states(chains: Sequence[Array], times: Array) -> list[Array]:
    """`state_probabilities` for each of several chains. Those of a like length and speed go together."""
    times, horizon = np.asarray(times, dtype=float), float(np.max(times, initial=0.0))
    found, groups = [np.zeros((len(times), len(rates) + 1)) for rates in chains], dict[tuple[int, float], list[int]]()
    for number, rates in enumerate(chains):
        if horizon == 0 or (fastest := (own := rates[: _reachable(rates, horizon)]).max(initial=0.0)) == 0:
            found[number][:, 0] = 1.0
            continue
        step = 2.0 ** (frexp(min(0.5 / fastest, horizon))[1] - 1)
        if len(own) >= _BLOCK:
            found[number][:, : len(own) + 1] = _long_chain(np.append(own, 0.0), step, times)
        else:
            groups.setdefault((len(own) // 4 * 4 + 4, step), []).append(number)
    for (size, step), numbers in groups.items():
        for some in pieces(len(numbers), 100_000 // (size * (len(times) + _TERMS * size))):
            exits = np.zeros((len(numbers[some]), size))
            for row, number in zip(exits, numbers[some], strict=True):
                row[: min(len(chains[number]), size - 1)] = chains[number][: size - 1]
            for number, state in zip(
                numbers[some], _short_chains(np.minimum(exits, 0.5 / step), step, times), strict=True
            ):
                found[number][:, :size] = state[:, : len(chains[number]) + 1]
    return found


def state_probabilities(rates: Array, times: Array) -> Array:
    """P(in state j at each time), times × states, for a chain that starts in 0 and leaves j at `rates[j]`.

    The last state absorbs. The transition matrix of a short step is squared again and again, and each
    time picks up the powers that its binary digits name. No probability is ever subtracted from another.
    """
    return chains_in_states([rates], times)[0]
