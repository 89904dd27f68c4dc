"""Copies of one row that can fail together: the β-factor model.

A *shock* strikes all copies of a row at once. Short of that, each copy fails alone. Slots lie along axis 0, with the
copies of a row next to each other.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from .base import Array, Chance
from .vote import RelatedFaults, add_event, decide, survivors, vote


def split_chance(chance: Chance, beta: Array) -> tuple[Chance, Chance]:
    """A copy is good on its own, and its row is spared. If a copy is bad with u, all are bad together with βu."""
    spared = Chance(1 - beta + beta * chance.good, beta * chance.bad)
    possible = spared.good > 0
    given = np.where(possible, spared.good, 1.0)
    return Chance(np.where(possible, chance.good / given, 1.0), (1 - beta) * chance.bad / given), spared


def split_rate(survives: Chance, beta: Array) -> tuple[Chance, Chance]:
    """The same for parts that are not repaired: the row fails at β of the rate, and each copy at the rest."""
    hazard = np.minimum(survives.hazard(), 1e300)
    return Chance.of_hazard((1 - beta) * hazard), Chance.of_hazard(beta * hazard)


def unless(lost: Any, chance: Chance) -> Chance:
    """The chance, but certain failure where `lost` is true."""
    return Chance(np.where(lost, 0.0, chance.good), np.where(lost, 1.0, chance.bad))


def row_starts(members: Array) -> Array:
    """Which slots are the first of their row."""
    return np.concatenate([np.ones_like(members[:1], dtype=bool), members[1:] != members[:-1]])


class Copies(NamedTuple):
    """The slots of some designs. If no row can be struck, `alone` says it all."""

    alone: Chance
    spared: Chance | None = None
    """No shock strikes the slot's row."""
    starts: Array | None = None
    """The slot is the first of its row."""

    def reordered(self, order: Array) -> Copies:
        """The slots in another order, which keeps each row's copies together and in turn."""

        def moved(values: Array) -> Array:
            return np.take_along_axis(values, order, 0)

        if self.spared is None or self.starts is None:
            return Copies(Chance(*map(moved, self.alone)))
        return Copies(Chance(*map(moved, self.alone)), Chance(*map(moved, self.spared)), moved(self.starts))


def _running_counts(copies: Copies, terms: int) -> Iterator[Array]:
    """Before each slot, the pmf of the good ones so far and of its row being spared; and last, that of all slots.

    Only the first `terms` values of the count are followed.
    """
    going = np.ones((1, *copies.alone.good.shape[1:]))
    struck = np.zeros(going.shape)
    for slot in range(len(copies.alone.good)):
        if copies.spared is not None and copies.starts is not None:
            starts, spared, total = copies.starts[slot], copies.spared.take(slot), going + struck
            going, struck = np.where(starts, total * spared.good, going), np.where(starts, total * spared.bad, struck)
            if len(struck) < terms:
                struck = np.concatenate([struck, np.zeros_like(struck[:1])])
        yield going
        going = add_event(going, copies.alone.take(slot), terms)
    yield going if copies.spared is None else going + struck


def good_counts(copies: Copies, terms: int) -> Array:
    """P(exactly i slots are good), for i below `terms`."""
    *_, pmf = _running_counts(copies, terms)
    return pmf


def stages(copies: Copies, m: int, related: RelatedFaults) -> tuple[Array, Array]:
    """p_k for k = m..n, the probability that slot k gives the m-th right answer; and that none does."""
    n, common = len(copies.alone.good), related.common(len(copies.alone.good))
    counts, found = _running_counts(copies, n + 1 if related.pair else m), []
    # Of k given versions m escape the pair faults, and the last of the k is among them.
    decisive = survivors(n, related.pair)[1:, m] * m / np.arange(1, n + 1) if related.pair else None
    for k, before in zip(range(n), counts, strict=False):
        if k >= m - 1:
            enough = before[m - 1] if decisive is None else np.tensordot(decisive[: k + 1], before, 1)
            found.append(enough * copies.alone.good[k])
    final = next(counts)
    wrong = decide(final, m, related).bad if related.pair else common.bad + common.good * final.sum(axis=0)
    return np.array(found) * common.good, wrong


def vote_of(copies: Copies, m: int, related: RelatedFaults) -> Chance:
    """At least `m` slots are right, and the voter works."""
    if copies.spared is None:
        return vote(copies.alone, m, related)
    right, wrong = stages(copies, m, related)
    return Chance(right.sum(axis=0), wrong).tidy()


def some_unit(counts: Array, alone: Chance, spared: Chance | None) -> Chance:
    """Some unit is up, for each row of `counts` (designs × unit types)."""
    if spared is None:
        hazards = np.where(counts > 0, counts * np.minimum(Chance(alone.bad, alone.good).hazard(), 1e300), 0.0)
    else:
        none, some = Chance.of_hazard(counts * np.minimum(Chance(alone.bad, alone.good).hazard(), 1e300))
        up = spared.both(Chance(some, none))
        hazards = np.where(counts > 0, Chance(up.bad, up.good).hazard(), 0.0)
    none, some = Chance.of_hazard(hazards.sum(axis=-1))
    return Chance(some, none)


def outage_frequency(copies: Copies, members: Array, m: int, alone_rate: Array, shock_rate: Array) -> Array:
    """How often fewer than `m` slots come to be up: over the states with enough, the rates that leave too few.

    `members` holds each slot's row, and the rates are those of one of its copies and of the whole row. With j of a
    row's copies up, one of them is critical if m − j others are up, and the row is if from m − j to m − 1 are.
    """
    n, total = len(members), np.zeros(copies.alone.good.shape[1:])
    for slot in range(n):
        own = members == members[slot]
        if not (first := ~own[:slot].any(axis=0)).any():
            continue
        others = good_counts(copies._replace(alone=unless(own, copies.alone)), m)
        size, rate = own.sum(axis=0), np.zeros(total.shape)
        row = np.ones((1, *total.shape))
        for copy in range(int(size.max())):
            row = add_event(row, unless(copy >= size, copies.alone.take(slot)))
        for up in range(1, len(row)):
            rate += row[up] * shock_rate[slot] * others[max(m - up, 0) :].sum(axis=0)
            if up <= m:
                rate += row[up] * up * alone_rate[slot] * others[m - up]
        total += first * rate * (1.0 if copies.spared is None else copies.spared.good[slot])
    return total
