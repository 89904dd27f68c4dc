"""Transient solution of a pure-birth Markov chain, accurate in every state however stiff or equal the rates.

The method is uniformisation with scaling and squaring. A Poisson clock ticks at least as fast as the fastest exit, and
at each tick the chain moves on or stays. Over a short step a few ticks give the transition matrix. That is squared
again and again, and each time picks up the powers that its binary digits name. No probability is ever subtracted from
another, so each keeps its digits.
"""

from __future__ import annotations

import copy
from collections.abc import Sequence
from itertools import pairwise
from math import frexp

import numpy as np

from .. import clock
from .base import Array, pieces

_TICKS_PER_STEP = 0.5
"""A step is so short that at most this many ticks are expected in it."""

_MOST_TICKS = 17
"""More than this many fall into one step with a probability below 1e-20."""

_BLOCK = 128
"""A chain with this many states is long, and its matrix is held in blocks of this many rows."""

_STEPS_IN_TURN = 256
"""Squaring a long chain's matrix costs more than taking this many steps one after another."""

_NUMBERS_AT_ONCE = 100_000
"""Working arrays of about this size stay in the processor's cache."""

_WORTH_CUTTING = 64
"""A shorter chain is solved whole sooner than it is found out where to cut it."""

_LOG_UNREACHABLE = -185
"""A chain is cut where it gets with a probability below e to this power, which is 1e-80."""

_OUT_OF_BAND = 1e-100
"""A long chain's matrix leaves out the states that one step reaches with less than this probability."""

_NEARLY_SUBNORMAL = 1e-305
"""Subnormal numbers slow the products a hundredfold, so what is below this becomes 0."""

_TICK_COUNTS = np.arange(1.0, _MOST_TICKS + 1)


def _reachable(rates: Array, horizon: float) -> int:
    """How many transitions matter by the horizon.

    Chernoff's bound says that j of them happen by t with a probability of at most e^θt · Π λ/(λ + θ), over the first
    j rates λ and for any θ > 0. The best of a range of θ is taken.
    """
    if len(rates) < _WORTH_CUTTING or horizon <= 0:
        return len(rates)
    theta = np.geomspace(1, 1e6, 40)[:, None] / horizon
    with np.errstate(divide="ignore"):
        log_products = np.cumsum(np.log(rates / (rates + theta)), axis=1)
    log_bounds = (theta * horizon + log_products).min(axis=0)
    return min(len(rates), int((log_bounds > _LOG_UNREACHABLE).sum()) + 1)


def _after_ticks(start: Array, exits: Array) -> Array:
    """The rows of `start` after 0, 1, … ticks of a clock that is as fast as the fastest exit: ticks × rows × states."""
    fastest = exits.max()
    tick_rate = max(fastest, 1e-300)  # a block may hold only the last state, which has no exit
    moves = exits / tick_rate
    stays = (fastest - exits) / tick_rate

    states = np.empty((_MOST_TICKS + 1, *start.shape))
    states[0] = start
    for before, after in pairwise(states):
        np.multiply(before, stays, out=after)
        after[:, 1:] += before[:, :-1] * moves[:-1]
    return states


def _tick_probabilities(means: Array) -> Array:
    """Poisson's probabilities of 0, 1, … ticks, along a new last axis."""
    of_none = np.exp(-means)[..., None]
    ratios = means[..., None] / _TICK_COUNTS
    return np.cumprod(np.concatenate([of_none, ratios], axis=-1), axis=-1)


def _binary_digits(numbers: Array, count: int) -> Array:
    """Digits × numbers, from the lowest. The whole numbers are floats, since they may not fit 64 bits."""
    return np.floor(numbers / 2.0 ** np.arange(count)[:, None]) % 2 == 1


class _Transitions:
    """A long chain's transition matrix over one step, as blocks of rows.

    The chain only moves forward, and only so far in a step. So a block holds just the columns from its own first row
    up to the last state that it reaches.
    """

    def __init__(self, exits: Array, step: float) -> None:
        self.exits = exits
        self.step = step
        self.blocks: list[Array] = []
        for start in range(0, len(exits), _BLOCK):
            band = exits[start : start + _BLOCK + _MOST_TICKS + 1]
            identity = np.eye(min(_BLOCK, len(band)), len(band))
            weights = _tick_probabilities(band.max() * step)
            self.blocks.append(np.tensordot(weights, _after_ticks(identity, band), 1))
        self.set_diagonal()

    def set_diagonal(self) -> None:
        """Exact diagonals stop rounding errors from doubling with each squaring."""
        for number, block in enumerate(self.blocks):
            rows, columns = block.shape
            exits = self.exits[number * _BLOCK :][:rows]
            block.flat[:: columns + 1] = np.exp(exits * -self.step)

    def advance(self, states: Array, first_block: int = 0) -> Array:
        """Each row of `states`, whose columns start with that block, one step later."""
        later = np.zeros((len(states), len(self.exits) - first_block * _BLOCK))
        for span, block in zip(pieces(states.shape[1], _BLOCK), self.blocks[first_block:], strict=False):
            in_block = states[:, span]
            if in_block.any():
                reached = slice(span.start, span.start + block.shape[1])
                later[:, reached] += in_block @ block[: in_block.shape[1]]
        return later

    def doubled(self) -> _Transitions:
        """The matrix of twice the step."""
        doubled = copy.copy(self)
        doubled.step = 2 * self.step
        doubled.blocks = []
        for number, block in enumerate(self.blocks):
            squared = self.advance(block, number)
            clock.check()
            squared[squared < _NEARLY_SUBNORMAL] = 0.0
            last_reached = np.flatnonzero(squared.max(axis=0) > _OUT_OF_BAND).max(initial=0)
            columns = max(last_reached + 1, len(block))
            doubled.blocks.append(squared[:, :columns].copy())
        doubled.set_diagonal()
        return doubled


def _long_chain(exits: Array, step: float, times: Array) -> Array:
    """Times × states. A time is some long strides, some powers of two of the step, and a rest, in any order."""
    whole_steps = np.floor(times / step)
    powers = [_Transitions(exits, step)]
    for _ in range(int(whole_steps.max() // _STEPS_IN_TURN).bit_length()):
        powers.append(powers[-1].doubled())
    stride = powers.pop()
    strides = np.floor(whole_steps / 2 ** len(powers))

    states = np.zeros((len(times), len(exits)))
    states[:, 0] = 1.0

    # All times share one walk in strides.
    walker = states[:1].copy()
    for count in range(1, int(strides.max()) + 1):
        walker = stride.advance(walker)
        states[strides == count] = walker

    ticks_in_rest = _tick_probabilities(exits.max() * (times - whole_steps * step))
    for rows in pieces(len(times), _NUMBERS_AT_ONCE // len(exits)):
        states[rows] = np.einsum("tk,kts->ts", ticks_in_rest[rows], _after_ticks(states[rows], exits))

    for power, has_digit in zip(powers, _binary_digits(whole_steps, len(powers)), strict=True):
        states[has_digit] = power.advance(states[has_digit])
    return states


def _tick_powers(exits: Array, tick_rate: float) -> Array:
    """The transition matrices of 0, 1, … ticks: chains × ticks × states × states."""
    chains, size = exits.shape
    diagonal = np.arange(size)
    tick = np.zeros((chains, size, size))
    tick[:, diagonal, diagonal] = (tick_rate - exits) / tick_rate
    tick[:, diagonal[:-1], diagonal[1:]] = exits[:, :-1] / tick_rate

    powers = np.zeros((chains, _MOST_TICKS + 1, size, size))
    powers[:, 0, diagonal, diagonal] = 1.0
    known = 1
    while known <= _MOST_TICKS:  # `tick` is the matrix of `known` ticks, which doubles the powers that are known
        further = min(known, _MOST_TICKS + 1 - known)
        powers[:, known : known + further] = powers[:, :further] @ tick[:, None]
        tick = tick @ tick
        known *= 2
    return powers


def _short_chains(exits: Array, step: float, times: Array) -> Array:
    """Chains × times × states, for chains of one length. `exits` is chains × states."""
    chains, size = exits.shape
    tick_rate = _TICKS_PER_STEP / step
    tick_powers = _tick_powers(exits, tick_rate)

    whole_steps = np.floor(times / step)
    ticks_in_rest = _tick_probabilities(tick_rate * (times - whole_steps * step))
    states = ticks_in_rest @ tick_powers[:, :, 0]

    ticks_in_step = _tick_probabilities(np.array(_TICKS_PER_STEP))
    power = (ticks_in_step @ tick_powers.reshape(chains, _MOST_TICKS + 1, -1)).reshape(chains, size, size)
    diagonal = np.arange(size)
    digits = _binary_digits(whole_steps, int(whole_steps.max()).bit_length())
    for digit, has_digit in enumerate(digits):
        # Exact diagonals stop rounding errors from doubling with each squaring.
        power[:, diagonal, diagonal] = np.exp(exits * (-step * 2.0**digit))
        states[:, has_digit] = states[:, has_digit] @ power
        power = power @ power
    return states


def _padded(chains: list[Array], size: int, step: float) -> Array:
    """The exits of some short chains as one array, chains × `size`. The last state has none."""
    exits = np.zeros((len(chains), size))
    for row, rates in zip(exits, chains, strict=True):
        kept = rates[: size - 1]
        row[: len(kept)] = kept
    # Only a state that is out of reach can be faster than the clock.
    return np.minimum(exits, _TICKS_PER_STEP / step)


def chains_in_states(chains: Sequence[Array], times: Array) -> list[Array]:
    """`state_probabilities` for each of several chains. Short ones of a like length and speed go together."""
    times = np.asarray(times, dtype=float)
    horizon = float(np.max(times, initial=0.0))
    results = [np.zeros((len(times), len(rates) + 1)) for rates in chains]

    groups: dict[tuple[int, float], list[int]] = {}
    for number, all_rates in enumerate(chains):
        rates = all_rates[: _reachable(all_rates, horizon)]
        fastest = rates.max(initial=0.0)
        if horizon == 0 or fastest == 0:
            results[number][:, 0] = 1.0
            continue

        # A power of two divides each time without rounding, and many chains share it.
        _, exponent = frexp(min(_TICKS_PER_STEP / fastest, horizon))
        step = 2.0 ** (exponent - 1)
        if len(rates) >= _BLOCK:
            results[number][:, : len(rates) + 1] = _long_chain(np.append(rates, 0.0), step, times)
        else:
            size = len(rates) // 4 * 4 + 4  # rounded up, so that more chains share it
            groups.setdefault((size, step), []).append(number)

    for (size, step), group in groups.items():
        numbers_per_chain = size * (len(times) + _MOST_TICKS * size)
        for piece in pieces(len(group), _NUMBERS_AT_ONCE // numbers_per_chain):
            exits = _padded([chains[number] for number in group[piece]], size, step)
            for number, states in zip(group[piece], _short_chains(exits, step, times), strict=True):
                results[number][:, :size] = states[:, : len(chains[number]) + 1]
    return results


def state_probabilities(rates: Array, times: Array) -> Array:
    """P(in state j at each time), times × states, for a chain that starts in 0 and leaves j at `rates[j]`.

    The last state absorbs.
    """
    return chains_in_states([rates], times)[0]
