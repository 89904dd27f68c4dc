"""The vote: at least m of n unlike versions are right. Related faults follow Dugan and Lyu (1993).

Versions lie along axis 0 of every argument. Any further axes are a batch.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import comb

import numpy as np

from .arrays import Array
from .chance import Chance, opposite
from .pair_faults import survivors


@dataclass(frozen=True)
class RelatedFaults:
    """The probabilities, for one run, of faults that do not strike the versions independently."""

    pair: float = 0.0
    """P_RV: for each pair of versions, one fault makes both wrong."""
    all: float = 0.0
    """P_RALL: one fault makes all versions wrong, even a lone one."""
    voter: float = 0.0
    """P_D: the voter fails. A lone version has none."""

    def common(self, n: int) -> Chance:
        """Neither the fault common to all `n` versions nor the voter's is active."""
        voter = self.voter if n > 1 else 0.0
        return Chance.of_failure(self.all).both(Chance.of_failure(voter))


INDEPENDENT = RelatedFaults()


def at_least(k: int, events: Chance) -> Chance:
    """At least `k` of the independent events along axis 0 turn out well.

    The events are taken in turn, and the count of good ones is followed until it reaches k. Only positive terms are
    added, so a result of 1e-40 is as accurate as one of 0.1.
    """
    n = len(events.good)
    batch = events.good.shape[1:]
    if k <= 0:
        return Chance.of_failure(np.zeros(batch))
    if k > n:
        return Chance.of_failure(np.ones(batch))
    fatal_failures = n - k + 1
    if fatal_failures < k:  # counting the failures takes fewer states
        return opposite(at_least(fatal_failures, opposite(events)))

    short = np.zeros((k, *batch))  # short[j]: exactly j < k events have turned out well so far
    short[0] = 1.0
    enough = np.zeros(batch)
    for seen, (good, bad) in enumerate(zip(events.good, events.bad, strict=True)):
        possible = min(seen + 1, k)
        one_more = short[:possible] * good
        short[:possible] *= bad
        if possible == k:
            enough += one_more[-1]
        short[1 : possible + 1] += one_more[: k - 1]
    return Chance(enough, short.sum(axis=0))


def add_event(pmf: Array, event: Chance, terms: int | None = None) -> Array:
    """The pmf of a count of good events, along axis 0, after one more independent event.

    It grows by one term, unless it has `terms` already. Higher counts are then dropped.
    """
    if len(pmf) == terms:
        grown = pmf * event.bad
        grown[1:] += pmf[:-1] * event.good
        return grown
    batch = np.broadcast_shapes(pmf.shape[1:], event.good.shape)
    grown = np.zeros((len(pmf) + 1, *batch))
    grown[:-1] = pmf * event.bad
    grown[1:] += pmf * event.good
    return grown


def count_pmf(events: Chance) -> Array:
    """P(exactly i of the n independent events turn out well), for i = 0..n along axis 0."""
    pmf = np.ones((1, *events.good.shape[1:]))
    for event in range(len(events.good)):
        pmf = add_event(pmf, events.take(event))
    return pmf


def binomial(n: int, p: Array | float, q: Array | float) -> Array:
    """The binomial pmf along the last axis. `q` is 1 − p, passed in so that both keep their digits."""
    successes = np.arange(n + 1)
    ways = np.array([float(comb(n, count)) for count in range(n + 1)])
    return ways * p**successes * q ** (n - successes)


def decide(right: Array, m: int, related: RelatedFaults) -> Chance:
    """The vote, from the pmf (along axis 0) of the number of versions that are free of independent faults.

    Of those, at least m must also escape the pair faults.
    """
    n = len(right) - 1
    escaping = survivors(n, related.pair)
    enough = np.tensordot(escaping[:, m:].sum(axis=1), right, 1)
    too_few = np.tensordot(escaping[:, :m].sum(axis=1), right, 1)
    return Chance(enough, too_few).both(related.common(n))


def vote(versions: Chance, m: int, related: RelatedFaults = INDEPENDENT) -> Chance:
    """At least `m` versions are right and the voter works. `versions` holds the independent faults only."""
    if related.pair:
        return decide(count_pmf(versions), m, related).tidy()
    outcome = at_least(m, versions)
    if related.all or related.voter:
        outcome = outcome.both(related.common(len(versions.good)))
    return outcome.tidy()
