"""Versions on lanes of their own that fail for good: the Markov reward model of Dugan and Lyu (1993), for any n.

A covered permanent fault takes its lane away. If an even number is left, the least reliable lane goes too.
"""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache
from math import comb

import numpy as np
from numpy.typing import ArrayLike

from .base import Array, Chance
from .birth_chain import state_probabilities
from .vote import INDEPENDENT, RelatedFaults, add_event, decide


@lru_cache(maxsize=128)
def _configurations(n: int) -> list[tuple[int, Array]]:
    """After each covered fault: the number s of lanes left, and the pmf of w.

    With the lanes ranked from the most reliable, the survivors are always a uniformly random
    choice of s among the best w. That keeps the model polynomial in n for unlike versions.
    """
    stages = [(n, np.eye(n + 1)[n])]
    while stages[-1][0] > 1:
        size, among = stages[-1][0] - 1, stages[-1][1]
        if size % 2 == 0:
            worst = [
                sum(among[w] * (comb(better, size - 1) / comb(w, size)) for w in range(max(better + 1, size), n + 1))
                for better in range(n + 1)
            ]
            size, among = size - 1, np.array(worst, dtype=float)
        stages.append((size, among))
    return stages


@lru_cache(maxsize=64)
def _stage_chances(n: int, exposures: tuple[float, ...]) -> Array:
    """For each λt: the chance of each configuration, and last that all lanes are gone."""
    return state_probabilities(np.array([size for size, _ in _configurations(n)], dtype=float), np.array(exposures))


def _rewards(lanes: Chance, related: RelatedFaults, related_in_simplex: bool) -> Chance:
    """The result of one run in each configuration: configurations × designs."""
    n = len(lanes.good)
    stages = _configurations(n)
    right = [np.zeros((size + 1, lanes.good.shape[1])) for size, _ in stages]
    chosen = [np.ones((1, lanes.good.shape[1]))]  # [s]: the pmf of right lanes among s of the best w
    for w in range(1, n + 1):
        including = [add_event(pmf, lanes.take(w - 1)) for pmf in chosen]
        chosen = [chosen[0], *(including[s - 1] * s / w + chosen[s] * (w - s) / w for s in range(1, w)), including[-1]]
        for total, (size, among) in zip(right, stages, strict=True):
            if size <= w:
                total += among[w] * chosen[size]
    simplex = related if related_in_simplex else replace(related, all=0.0)
    results = [decide(pmf, (len(pmf) - 1) // 2 + 1, simplex if len(pmf) == 2 else related) for pmf in right]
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
    count = versions.good.shape[1]
    order = np.argsort(versions.hazard(), axis=0, kind="stable")
    ranked = Chance(*(np.take_along_axis(side, order, 0) for side in versions))
    rewards = _rewards(ranked.both(Chance.of_failure(transient_probability)), related, related_in_simplex)
    covered = Chance.of_hazard(np.cumsum(np.append(0.0, np.full(len(rewards.good) - 1, coverage.hazard())))[:, None])
    rewards = covered.both(rewards)
    rates, which = np.unique(np.broadcast_to(failure_rate, count), return_inverse=True)
    times = np.atleast_1d(np.asarray(times, dtype=float))
    exposures = tuple(np.outer(times, rates).ravel().tolist())
    states = _stage_chances(len(order), exposures).reshape(len(times), len(rates), -1)[:, which]
    good, bad = (np.einsum("tds,sd->td", states[..., :-1], side) for side in rewards)
    return Chance(good, bad + states[..., -1]).tidy()
