"""Transient solution of a pure-birth Markov chain, accurate in every state however stiff or equal the rates."""

from __future__ import annotations

import numpy as np

from .base import Array, pieces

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
    state = result[:, :size]
    head = min(size, _TERMS + 2)
    state[:, :head] = _short_step(state[:, :head], exits[:head], (times - whole * step)[:, None])
    power = np.zeros((size, size))
    for rows in pieces(size, 64):  # a short step reaches only a band of states
        band = slice(rows.start, rows.stop + _TERMS + 1)
        identity = np.eye(rows.stop - rows.start, len(exits[band]))
        power[rows, band] = _short_step(identity, exits[band], np.array(step))
    while True:
        # Exact diagonals stop rounding errors from doubling with each squaring.
        np.fill_diagonal(power, np.exp(-exits * step))
        odd = np.flatnonzero(whole % 2)
        state[odd] = state[odd] @ power
        whole, step = np.floor(whole / 2), 2 * step
        if not whole.any():
            return result
        power = power @ power
