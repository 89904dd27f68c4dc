"""Versions on lanes of their own that fail for good: the Markov reward model of Dugan and Lyu (1993), for any n.

A covered permanent fault takes its lane away. If an even number is left, the least reliable lane goes too.
"""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache
from math import comb
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .base import Array, Chance
from .birth_chain import state_probabilities
from .vote import INDEPENDENT, RelatedFaults, add_event, decide


class _Configuration(NamedTuple):
    """The lanes that are left after some covered faults.

    With the lanes ranked from the most reliable, the survivors are always a uniformly random choice among the best w,
    for a random w. That keeps the model polynomial in n for unlike versions.
    """

    lanes: int
    among_best: Array
    """The probability of each w from 0 to n."""


def _without_worst(configuration: _Configuration) -> _Configuration:
    """Retire the least reliable lane. The others are then a random choice among the lanes that are better than it."""
    lanes, among_best = configuration
    n = len(among_best) - 1
    among_better = np.zeros(n + 1)
    for better in range(n + 1):
        for w in range(max(better + 1, lanes), n + 1):
            worst_is_next = comb(better, lanes - 1) / comb(w, lanes)
            among_better[better] += among_best[w] * worst_is_next
    return _Configuration(lanes - 1, among_better)


@lru_cache(maxsize=128)
def _configurations(n: int) -> list[_Configuration]:
    """The configuration at the start, and after each covered fault."""
    configuration = _Configuration(n, among_best=np.eye(n + 1)[n])
    configurations = [configuration]
    while configuration.lanes > 1:
        # A fault strikes any lane alike, so what is left is still a random choice.
        configuration = configuration._replace(lanes=configuration.lanes - 1)
        if configuration.lanes % 2 == 0:
            configuration = _without_worst(configuration)
        configurations.append(configuration)
    return configurations


@lru_cache(maxsize=64)
def _configuration_chances(n: int, exposures: tuple[float, ...]) -> Array:
    """For each λt: the chance of each configuration, and last that all lanes are gone."""
    rates = np.array([configuration.lanes for configuration in _configurations(n)], dtype=float)
    return state_probabilities(rates, np.array(exposures))


def _rewards(lanes: Chance, related: RelatedFaults, related_in_simplex: bool) -> Chance:
    """The result of one run in each configuration: configurations × designs. `lanes` is ranked, from the best."""
    n, designs = lanes.good.shape
    configurations = _configurations(n)
    right_pmfs = [np.zeros((configuration.lanes + 1, designs)) for configuration in configurations]

    # Entry s is the pmf of the number of right lanes, in a random choice of s among the best w.
    choices = [np.ones((1, designs))]
    for w in range(1, n + 1):
        # Such a choice holds lane w with the probability s/w.
        with_lane = [add_event(pmf, lanes.take(w - 1)) for pmf in choices]
        mixed = [with_lane[s - 1] * s / w + choices[s] * (w - s) / w for s in range(1, w)]
        choices = [choices[0], *mixed, with_lane[-1]]
        for pmf, configuration in zip(right_pmfs, configurations, strict=True):
            if configuration.lanes <= w:
                pmf += configuration.among_best[w] * choices[configuration.lanes]

    in_simplex = related if related_in_simplex else replace(related, all=0.0)
    results = []
    for pmf, configuration in zip(right_pmfs, configurations, strict=True):
        majority = configuration.lanes // 2 + 1
        results.append(decide(pmf, majority, in_simplex if configuration.lanes == 1 else related))
    return Chance(*np.array(results).swapaxes(0, 1))


def acceptable_result(
    versions: Chance,
    failure_rate: ArrayLike,
    transient_probability: ArrayLike,
    coverage: Chance,
    times: ArrayLike,
    related: RelatedFaults = INDEPENDENT,
    related_in_simplex: bool = True,
) -> Chance:
    """1 − Q(t) and Q(t), times × designs: the result of one run at time t is acceptable.

    `versions` is slots × designs. λ and P_H are numbers, or have one value for each design.
    """
    n, designs = versions.good.shape
    order = np.argsort(versions.hazard(), axis=0, kind="stable")
    ranked = Chance(*(np.take_along_axis(side, order, 0) for side in versions))
    lanes = ranked.both(Chance.of_failure(transient_probability))
    rewards = _rewards(lanes, related, related_in_simplex)

    # A configuration serves only if every fault on the way to it was covered.
    hazards = np.full(len(rewards.good), coverage.hazard())
    hazards[0] = 0.0
    all_covered = Chance.of_hazard(np.cumsum(hazards)[:, None])
    rewards = all_covered.both(rewards)

    # Designs with the same failure rate share the chain's solution.
    rates, rate_of_design = np.unique(np.broadcast_to(failure_rate, designs), return_inverse=True)
    times = np.atleast_1d(np.asarray(times, dtype=float))
    exposures = tuple(np.outer(times, rates).ravel().tolist())
    by_rate = _configuration_chances(n, exposures).reshape(len(times), len(rates), -1)
    chances = by_rate[:, rate_of_design]  # times × designs × configurations

    good = np.einsum("tds,sd->td", chances[..., :-1], rewards.good)
    bad = np.einsum("tds,sd->td", chances[..., :-1], rewards.bad)
    all_lanes_gone = chances[..., -1]
    return Chance(good, bad + all_lanes_gone).tidy()
