"""Copies of one row of a table that can fail together: the β-factor model of common cause.

A *shock* strikes all copies of a row at once. Short of that, each copy fails alone. A *slot* is a design's place for
one copy. Slots lie along axis 0, with the copies of a row next to each other.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array
from .chance import Chance, opposite
from .pair_faults import survivors
from .vote import RelatedFaults, add_event, decide, vote

_CERTAIN_HAZARD = 1e300
"""Stands in for the infinite hazard of a certain failure, so that a share or a count of 0 of it is 0 and not NaN."""


def split_chance(chance: Chance, beta: Array) -> tuple[Chance, Chance]:
    """From a copy's whole chance: it is good given that no shock strikes, and no shock strikes its row.

    If a copy is bad with probability u, all are bad together with βu. That leaves (1 − β)u / (1 − βu) for a copy alone.
    """
    spared = Chance(1 - beta + beta * chance.good, beta * chance.bad)
    can_be_spared = spared.good > 0
    divisor = np.where(can_be_spared, spared.good, 1.0)
    good_alone = np.where(can_be_spared, chance.good / divisor, 1.0)
    bad_alone = (1 - beta) * chance.bad / divisor
    return Chance(good_alone, bad_alone), spared


def split_rate(survives: Chance, beta: Array) -> tuple[Chance, Chance]:
    """`split_chance` for parts that are not repaired: the row fails at β of the rate, and each copy at the rest."""
    hazard = np.minimum(survives.hazard(), _CERTAIN_HAZARD)
    return Chance.of_hazard((1 - beta) * hazard), Chance.of_hazard(beta * hazard)


def unless(lost: ArrayLike, chance: Chance) -> Chance:
    """The chance, but certain failure where `lost` is true."""
    return Chance(np.where(lost, 0.0, chance.good), np.where(lost, 1.0, chance.bad))


def row_starts(members: Array) -> Array:
    """Which slots are the first of their row. `members` holds each slot's row."""
    first_slot = np.ones_like(members[:1], dtype=bool)
    return np.concatenate([first_slot, members[1:] != members[:-1]])


class Copies(NamedTuple):
    """The slots of some designs, each field slots × designs. If no row can be struck, `alone` says it all."""

    alone: Chance
    """The copy is good, given that no shock strikes."""
    spared: Chance | None = None
    """No shock strikes the slot's row."""
    starts: Array | None = None
    """The slot is the first of its row."""

    def reordered(self, order: Array) -> Copies:
        """The slots in another order, which must keep each row's copies together and in turn."""

        def moved(values: Array) -> Array:
            return np.take_along_axis(values, order, 0)

        alone = Chance(moved(self.alone.good), moved(self.alone.bad))
        if self.spared is None or self.starts is None:
            return Copies(alone)
        spared = Chance(moved(self.spared.good), moved(self.spared.bad))
        return Copies(alone, spared, moved(self.starts))


def _running_counts(copies: Copies, terms: int) -> Iterator[Array]:
    """Before each slot, P(i earlier slots are good and this slot's row is spared); and last, P(i slots are good).

    The count i lies along axis 0, and is followed only below `terms`.
    """
    # The pmf is held in two parts, by whether the current row is struck. A struck row adds nothing to the count.
    if_spared = np.ones((1, *copies.alone.good.shape[1:]))
    if_struck = np.zeros(if_spared.shape)
    for slot in range(len(copies.alone.good)):
        if copies.spared is not None and copies.starts is not None:
            # At the first slot of a row, the last row's two parts are joined and the new row's shock is drawn.
            starts_row = copies.starts[slot]
            spared = copies.spared.take(slot)
            so_far = if_spared + if_struck
            if_spared = np.where(starts_row, so_far * spared.good, if_spared)
            if_struck = np.where(starts_row, so_far * spared.bad, if_struck)
            if len(if_struck) < terms:
                if_struck = np.concatenate([if_struck, np.zeros_like(if_struck[:1])])
        yield if_spared
        if_spared = add_event(if_spared, copies.alone.take(slot), terms)
    if copies.spared is None:
        yield if_spared
    else:
        yield if_spared + if_struck


def good_counts(copies: Copies, terms: int) -> Array:
    """P(exactly i slots are good), for i below `terms` along axis 0."""
    *_, pmf = _running_counts(copies, terms)
    return pmf


def stages(copies: Copies, m: int, related: RelatedFaults) -> tuple[Array, Array]:
    """The probability p_k that slot k gives the m-th right answer, for k = m..n along axis 0; and that none does."""
    n = len(copies.alone.good)
    common = related.common(n)
    if related.pair:
        counts = _running_counts(copies, n + 1)
        # decisive[i]: of i + 1 given versions exactly m escape the pair faults, and the last is among them.
        decisive = survivors(n, related.pair)[1:, m] * m / np.arange(1, n + 1)
    else:
        counts = _running_counts(copies, m)

    ends_at_slot = []
    for slot in range(n):
        good_before = next(counts)
        if slot < m - 1:
            continue
        one_short = good_before[m - 1]
        if related.pair:  # more may be good, if the pair faults leave just m − 1 of them
            one_short = np.tensordot(decisive[: slot + 1], good_before, 1)
        ends_at_slot.append(one_short * copies.alone.good[slot])
    right = np.array(ends_at_slot) * common.good

    good_in_all = next(counts)
    if related.pair:
        return right, decide(good_in_all, m, related).bad
    too_few = good_in_all.sum(axis=0)  # only the counts below m were followed
    return right, common.bad + common.good * too_few


def vote_of(copies: Copies, m: int, related: RelatedFaults) -> Chance:
    """At least `m` slots are right, and the voter works."""
    if copies.spared is None:
        return vote(copies.alone, m, related)
    right, wrong = stages(copies, m, related)
    return Chance(right.sum(axis=0), wrong).tidy()


def some_unit(counts: Array, alone: Chance, spared: Chance | None) -> Chance:
    """Some unit is up, for each row of `counts` (designs × unit types).

    All are down with a product of probabilities. As a sum of −log P(down), both sides keep their digits.
    """
    rarity_of_outage = counts * np.minimum(opposite(alone).hazard(), _CERTAIN_HAZARD)
    if spared is not None:
        some_copy_up = opposite(Chance.of_hazard(rarity_of_outage))
        rarity_of_outage = opposite(spared.both(some_copy_up)).hazard()
    total = np.where(counts > 0, rarity_of_outage, 0.0).sum(axis=-1)
    return opposite(Chance.of_hazard(total))


def _frequency_of_independent(copies: Chance, m: int, rates: Array) -> Array:
    """With no shocks, an outage begins when exactly m slots are up and any of those fails.

    The slots are taken in turn. Beside the chance that j of them are up goes the *flow*: that chance times the summed
    rates of those j. Only the counts that can still end at m are followed.
    """
    n = len(copies.good)
    if not 0 < m <= n:
        return np.zeros(copies.good.shape[1:])
    chances = {0: copies.bad[0], 1: copies.good[0]}
    flows = {1: copies.good[0] * rates[0]}
    for slot in range(1, n):
        up, down = copies.take(slot)
        still_to_come = n - 1 - slot
        counts = range(max(m - still_to_come, 0), min(slot + 1, m) + 1)
        next_chances, next_flows = {}, {}
        for count in counts:
            if count == 0:
                next_chances[0] = chances[0] * down
                continue
            chance = chances[count - 1] * up
            flow = chance * rates[slot]
            if count > 1:
                flow += flows[count - 1] * up
            if count <= slot:
                chance += chances[count] * down
                flow += flows[count] * down
            next_chances[count], next_flows[count] = chance, flow
        chances, flows = next_chances, next_flows
    return flows[m]


def outage_frequency(copies: Copies, members: Array, m: int, alone_rate: Array, shock_rate: Array) -> Array:
    """How often fewer than `m` slots come to be up: over the states with enough, the rates that leave too few.

    `members` holds each slot's row, and the rates are those of one of its copies and of the whole row. With j of a
    row's copies up, one of them is critical if m − j others are up, and the row is if from m − j to m − 1 are.
    """
    if copies.spared is None:  # then a row that has a shock has one copy
        rates = alone_rate + shock_rate if shock_rate.any() else alone_rate
        return _frequency_of_independent(copies.alone, m, rates)

    frequency = np.zeros(copies.alone.good.shape[1:])
    for slot in range(len(members)):
        # Each row is counted once, at its first slot.
        same_row = members == members[slot]
        is_first = ~same_row[:slot].any(axis=0)
        if not is_first.any():
            continue

        others_up = good_counts(copies._replace(alone=unless(same_row, copies.alone)), m)
        copies_in_row = same_row.sum(axis=0)
        copies_up = np.ones((1, *frequency.shape))
        for copy in range(int(copies_in_row.max())):
            copies_up = add_event(copies_up, unless(copy >= copies_in_row, copies.alone.take(slot)))

        rate = np.zeros(frequency.shape)
        for up in range(1, len(copies_up)):
            row_is_critical = others_up[max(m - up, 0) :].sum(axis=0)
            rate += copies_up[up] * shock_rate[slot] * row_is_critical
            if up <= m:
                rate += copies_up[up] * up * alone_rate[slot] * others_up[m - up]
        frequency += is_first * (rate * copies.spared.good[slot])
    return frequency
