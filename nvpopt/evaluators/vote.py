"""The vote: at least m of n unlike versions are right. Related faults follow Dugan and Lyu (1993).

Versions lie along axis 0 of every argument. Any further axes are a batch.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from math import comb

import numpy as np

from .base import Array, Chance


@dataclass(frozen=True)
class RelatedFaults:
    """Per-run probabilities of faults that do not strike the versions independently."""

    pair: float = 0.0
    """P_RV: for each pair of versions, one fault makes both wrong."""
    all: float = 0.0
    """P_RALL: one fault makes all versions wrong, even a lone one."""
    voter: float = 0.0
    """P_D: the decider fails. A lone version has none."""

    def common(self, n: int) -> Chance:
        """Neither the fault common to all `n` versions nor the voter's is active."""
        return Chance.of_failure(self.all).both(Chance.of_failure(self.voter if n > 1 else 0.0))


INDEPENDENT = RelatedFaults()


def at_least(k: int, events: Chance) -> Chance:
    """At least `k` of the independent events along axis 0 turn out well.

    Only positive terms are added, so a result of 1e-40 is as accurate as one of 0.1.
    """
    n, shape = len(events.good), events.good.shape[1:]
    if k <= 0 or k > n:
        return Chance.of_failure(np.full(shape, float(k > n)))
    if k > n - k + 1:  # counting the failures takes fewer states
        lost, kept = at_least(n - k + 1, Chance(events.bad, events.good))
        return Chance(kept, lost)
    short = np.zeros((k, *shape))
    short[0] = 1.0
    enough = np.zeros(shape)
    for i, (p, q) in enumerate(zip(events.good, events.bad, strict=True)):
        top = min(i + 1, k)
        moved = short[:top] * p
        short[:top] *= q
        if top == k:
            enough += moved[-1]
        short[1 : top + 1] += moved[: k - 1]
    return Chance(enough, short.sum(axis=0))


def add_event(pmf: Array, event: Chance, terms: int | None = None) -> Array:
    """The pmf of a count (along axis 0) after one more independent event. It grows by one term, up to `terms`."""
    if len(pmf) == terms:
        grown = pmf * event.bad
        grown[1:] += pmf[:-1] * event.good
        return grown
    grown = np.zeros((len(pmf) + 1, *np.broadcast_shapes(pmf.shape[1:], event.good.shape)))
    grown[:-1] = pmf * event.bad
    grown[1:] += pmf * event.good
    return grown


def count_pmf(events: Chance) -> Array:
    """P(exactly i of the independent events turn out well), for i = 0..n along axis 0."""
    pmf = np.ones((1, *events.good.shape[1:]))
    for i in range(len(events.good)):
        pmf = add_event(pmf, events.take(i))
    return pmf


def binomial(n: int, p: Array | float, q: Array | float) -> Array:
    """The binomial pmf along the last axis, with the complement `q` of `p` passed in."""
    i = np.arange(n + 1)
    return np.array([float(comb(n, j)) for j in range(n + 1)]) * p**i * q ** (n - i)


@lru_cache(maxsize=512)
def struck_pmf(n: int, pair: float) -> Array:
    """P(pair faults make exactly s of n versions wrong), for s = 0..n.

    The active faults are the edges of a random graph. Versions join it one at a time.
    """
    pmf = np.zeros(n + 1)
    pmf[0] = 1.0
    if pair == 0:
        return pmf
    links = np.zeros((n, n))  # [s, j]: a newcomer shares a fault with j of s given versions
    links[0, 0] = 1.0
    for size in range(1, n):
        links[size] = links[size - 1] * (1.0 - pair)
        links[size, 1:] += links[size - 1, :-1] * pair
    none, some = links[:, 0], links[:, 1:].sum(axis=1)
    for size in range(n):
        struck = np.arange(size + 1)
        joint = pmf[: size + 1, None] * links[size::-1, : size + 1]  # [struck so far, clean ones that it strikes]
        alone = joint[:, 0] * none[: size + 1]
        joint[:, 0] *= some[: size + 1]
        sums = np.bincount((struck[:, None] + struck + 1).ravel(), joint.ravel(), n + 1)
        pmf = np.asarray(sums[: n + 1], dtype=float)
        pmf[: size + 1] += alone
    return pmf


@lru_cache(maxsize=512)
def survivors(n: int, pair: float) -> Array:
    """Matrix [i, a]: of i given versions among n, exactly a escape the pair faults.

    Pair faults treat all versions alike, so it does not matter which i are given.
    """
    table = np.zeros((n + 1, n + 1))
    table[n] = struck_pmf(n, pair)[::-1]
    for i in range(n, 0, -1):  # forget one of the i, chosen at random
        a = np.arange(i)
        table[i - 1, :i] = table[i, :i] * (i - a) / i + table[i, 1 : i + 1] * (a + 1) / i
    return table


def decide(right: Array, m: int, related: RelatedFaults) -> Chance:
    """The vote, from the pmf (along axis 0) of the number of versions free of independent faults."""
    n = len(right) - 1
    table = survivors(n, related.pair)
    outcome = Chance(np.tensordot(table[:, m:].sum(axis=1), right, 1), np.tensordot(table[:, :m].sum(axis=1), right, 1))
    return outcome.both(related.common(n))


def vote(versions: Chance, m: int, related: RelatedFaults = INDEPENDENT) -> Chance:
    """At least `m` versions are right and the voter works. `versions` holds the independent faults only."""
    if related.pair:
        return decide(count_pmf(versions), m, related).tidy()
    enough = at_least(m, versions)
    return (enough.both(related.common(len(versions.good))) if related.all or related.voter else enough).tidy()
