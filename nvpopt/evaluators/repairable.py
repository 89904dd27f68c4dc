"""One version that fails and is repaired, after Xie, Xiong and Ng (2014).

Every repair removes a fault, so the version passes through the states up, down, up, … and never returns to one. That
is a pure-birth chain, in which the even states are up.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple, Protocol

import numpy as np

from .. import clock
from .arrays import Array
from .birth_chain import chains_in_states, state_probabilities
from .chance import Chance

Rates = tuple[Array, Array]
"""A version's failure rates λ_j and repair rates μ_j, one of each for every fault.

A version that fails and is repaired for ever has just the two numbers, as arrays with no axis.
"""

_LEAST_DIVISOR = 1e-308
"""Keeps the hazard of a version that is surely down from being 0/0."""


class Process(Protocol):
    """A further way in which a version goes down, such as failures that only a proof test finds."""

    def up(self, times: Array, anchors: Array | None) -> Chance:
        """It does not have the version down at each time. At a jump, a time is on the side of its anchor."""

    def hazard(self, times: Array) -> Array:
        """The rate at which it takes down a version that is up, at each time."""


class Compound(NamedTuple):
    """A version with further ways to go down, which are independent of each other and of its revealed failures."""

    revealed: Rates
    others: tuple[Process, ...]


def geometric_rates(
    hazard_rate: float,
    hazard_factor: float,
    repair_rate: float,
    repair_factor: float,
    faults: int,
    maintenance: float = 1,
) -> Rates:
    """λ_j = D·k^j of (6), and μ_j = k_i·E₀·r^j of (7) and (10), for j = 0..faults − 1."""
    removed = np.arange(faults, dtype=float)
    failure_rates = hazard_rate * hazard_factor**removed
    repair_rates = maintenance * repair_rate * repair_factor**removed
    return failure_rates, repair_rates


def _exit_rates(rates: Rates) -> Array:
    """The rates at which the chain leaves its states: λ₀, μ₀, λ₁, μ₁, …"""
    return np.ravel(rates, order="F").astype(float)


@lru_cache(maxsize=64)
def _by_parity(states: int) -> Array:
    """The matrix, states × (up, down), that sums the even states and the odd ones."""
    return np.eye(2)[np.arange(states) % 2]


def _up_at_constant_rates(failure_rate: Array, repair_rate: Array, times: Array) -> Chance:
    """The two-state chain: A(t) = μ/(λ + μ) + λ/(λ + μ)·e^−(λ + μ)t."""
    total_rate = failure_rate + repair_rate
    still_fresh, settled = Chance.of_hazard(total_rate * times)
    never_moves = total_rate == 0  # then it stays up, and the shares below are 1/1 and 0/1
    steady_up = (repair_rate + never_moves) / (total_rate + never_moves)
    steady_down = failure_rate / (total_rate + never_moves)
    return Chance(steady_up + steady_down * still_fresh, steady_down * settled)


def _free_of_revealed(versions: Sequence[Rates], times: Array) -> Chance:
    """Versions × times: the version is not down with a failure that shows."""
    up_and_down = np.empty((2, len(versions), len(times)))
    improving = [number for number, rates in enumerate(versions) if np.ndim(rates[0]) > 0]
    constant = [number for number, rates in enumerate(versions) if np.ndim(rates[0]) == 0]

    chains = [_exit_rates(versions[number]) for number in improving]
    for number, states in zip(improving, chains_in_states(chains, times), strict=True):
        up_and_down[:, number] = (states @ _by_parity(states.shape[1])).T
    if constant:
        failure_rate, repair_rate = np.array([versions[number] for number in constant], dtype=float).T
        up_and_down[:, constant] = _up_at_constant_rates(failure_rate[:, None], repair_rate[:, None], times)
    return Chance(*up_and_down).tidy()


def version_availability(rates: Rates, times: Array) -> Chance:
    """One version is up at each of `times`."""
    return _free_of_revealed([rates], times).take(0)


def versions_up(versions: Sequence[Rates | Compound], times: Array, anchors: Array | None = None) -> Chance:
    """Versions × times: nothing has the version down. `anchors` are as in `Process.up`."""
    revealed = [version.revealed if isinstance(version, Compound) else version for version in versions]
    up = _free_of_revealed(revealed, times)
    for number, version in enumerate(versions):
        if not isinstance(version, Compound):
            continue
        for process in version.others:
            clock.check()
            up.good[number], up.bad[number] = up.take(number).both(process.up(times, anchors)).tidy()
    return up


def version_hazard(rates: Rates | Compound, times: Array) -> Array:
    """The rate at which a version that is up fails, at each time: the mean of λ_j over the states in which it is up."""
    if isinstance(rates, Compound):
        return version_hazard(rates.revealed, times) + sum(process.hazard(times) for process in rates.others)
    failure_rates, _ = rates
    if np.ndim(failure_rates) == 0:
        return np.full(len(times), failure_rates)
    up_states = state_probabilities(_exit_rates(rates), times)[:, 0::2]
    flow = up_states[:, :-1] @ failure_rates  # the last state has no fault left
    return flow / np.maximum(up_states.sum(axis=1), _LEAST_DIVISOR)
