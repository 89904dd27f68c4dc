"""Whether the capacities of a module's good copies meet a demand: the multi-state system of Levitin (2005).

The capacity that works has the universal generating function u(z) = Π (bad + good·z^capacity), over the copies. It is
multiplied out copy by copy, with like terms collected. All terms that meet the demand are one, and so are all that the
remaining copies can no longer bring up to it.

Which terms there are does not depend on the chances. So they are found once, and the chances are then summed over them
from the last copy back to the first, for all cases at once. A chance is a sum of positive terms, and keeps its digits.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import comb
from typing import NamedTuple

import numpy as np

from .arrays import Array, pieces
from .chance import Chance
from .copies import Copies, row_starts
from .diagram import difference
from .errors import OutOfReach
from .pair_faults import survivors
from .rounding import TOLERANCE
from .ufunction import TooManyTerms, in_parts

MOST_SUMS = 10_000
"""Of one design after any one copy. docs/limits.md states it."""
_TERMS_AT_ONCE = 400_000
"""Over all designs and cases. More would only take memory."""
_RATE = 2


class TooManySums(OutOfReach):
    """The capacities of one design have more than `MOST_SUMS` sums that may or may not come to meet the demand."""


class Rates(NamedTuple):
    """Slots × designs × cases: how often one copy fails alone, and how often a shock takes its row."""

    alone: Array
    shock: Array


class _Step(NamedTuple):
    """The terms before one slot, of all designs. Each array has an entry for each."""

    design: Array
    if_bad: Array
    """The term that it becomes after this slot."""
    if_good: Array


def least_that_meets(demand: float) -> float:
    """The capacity that is enough, so that 0.1 + 0.7 meets 0.8."""
    return demand * (1 - TOLERANCE)


def _collected(design: Array, votes: Array, sums: Array) -> tuple[Array, Array]:
    """The positions of the distinct terms, and which of those each term is."""
    order = np.lexsort([sums, votes, design])
    is_new = np.zeros(len(order), dtype=bool)
    is_new[0] = True
    for key in (design[order], votes[order], sums[order]):
        is_new[1:] |= key[1:] != key[:-1]
    term_of = np.empty(len(order), dtype=np.intp)
    term_of[order] = np.cumsum(is_new) - 1
    return order[is_new], term_of


def _steps(capacities: Array, demand: float, m: int) -> tuple[list[_Step], Array]:
    """A step for each slot, and for each term after the last: whether it meets both the demand and the vote.

    A term has the sum of the good copies so far, and the votes that it still lacks. The sum is +∞ once it is enough,
    and −∞ once it cannot become so.
    """
    enough = least_that_meets(demand)
    # These are summed in another order than the terms. The margin keeps that from giving up a term too soon.
    still_to_come = np.cumsum(capacities[::-1], axis=0)[::-1] * (1 + TOLERANCE)
    still_to_come = np.vstack([still_to_come[1:], np.zeros(capacities.shape[1])])

    design = np.arange(capacities.shape[1])
    sums = np.zeros(len(design))
    votes = np.full(len(design), m)
    steps = []
    for capacity, later in zip(capacities, still_to_come, strict=True):
        both = np.tile(design, 2)  # each term if this copy is bad, and then each if it is good
        sums = np.concatenate([sums, sums + capacity[design]])
        votes = np.concatenate([votes, np.maximum(votes - 1, 0)])
        sums[sums >= enough] = np.inf
        is_hopeless = sums + later[both] < enough * (1 - TOLERANCE)
        sums[is_hopeless] = -np.inf
        votes[is_hopeless] = 0

        distinct, term_of = _collected(both, votes, sums)
        steps.append(_Step(design, term_of[: len(design)], term_of[len(design) :]))
        design, votes, sums = both[distinct], votes[distinct], sums[distinct]
        if len(design) > MOST_SUMS and np.bincount(design).max() > MOST_SUMS:
            raise TooManySums(f"the capacities of a design have over {MOST_SUMS:,} distinct sums, which is the limit.")
        if len(design) > _TERMS_AT_ONCE:
            raise TooManyTerms("the designs have too many terms to be taken together.")
    return steps, (sums >= enough) & (votes == 0)


def _escapes(n: int, pair: float) -> Array:
    """For k = 0..n: the chance that just k given copies of the n escape the pair faults. Without those, all do."""
    if not pair:
        return np.ones(1)
    return survivors(n, pair)[n] / [float(comb(n, k)) for k in range(n + 1)]


def _before_copy(if_bad: Array, if_good: Array, copy: Chance, rate: Array | None) -> Array:
    """The block of each term before a slot, from those of the two terms that it can become."""
    block = copy.good * if_good + copy.bad * if_bad
    if rate is not None:
        block[_RATE] += copy.good * rate * difference(if_good, if_bad)
    if block.shape[1] == 1:
        return block
    # Either a pair fault strikes the copy, or one more has escaped them.
    return if_bad[:, :-1] + block[:, 1:]


def _summed(steps: Sequence[_Step], at_end: Array, copies: Copies, rates: Rates | None) -> Array:
    """Fields × designs × cases. All fields of `copies` are slots × designs × cases.

    A *block* is fields × copies that have escaped the pair faults × terms × cases: what is to come of each term. Within
    a row there are two, for the row being spared by its shock and for its being struck.
    """
    if_spared = if_struck = at_end
    for slot, step in reversed(list(enumerate(steps))):
        here = slot, step.design
        copy = copies.alone.take(here)
        rate = None if rates is None else rates.alone[here]
        if_spared = _before_copy(if_spared[:, :, step.if_bad], if_spared[:, :, step.if_good], copy, rate)
        if copies.spared is None or copies.starts is None:
            continue

        # A struck copy adds nothing either way. Its chances are still multiplied in, since a bound may hand over two
        # that sum to less than 1, and the difference of the two blocks must then be one of like terms.
        adds_nothing = if_struck[:, :, step.if_bad]
        if_struck = _before_copy(adds_nothing, adds_nothing, copy, None)

        spared = copies.spared.take(here)
        before_row = spared.good * if_spared + spared.bad * if_struck
        if rates is not None:
            before_row[_RATE] += spared.good * rates.shock[here] * difference(if_spared, if_struck)
        if_spared = np.where(copies.starts[here], before_row, if_spared)
        if_struck = np.where(copies.starts[here], before_row, if_struck)
    return if_spared[:, 0]


def _part(copies: Copies, shape: tuple[int, ...], key: tuple[slice, Array, slice]) -> Copies:
    """Some designs and cases of the copies, whose fields may have axes of length 1."""

    def part_of(values: Array) -> Array:
        return np.broadcast_to(values, shape)[key]

    alone = Chance(*map(part_of, copies.alone))
    if copies.spared is None or copies.starts is None:
        return Copies(alone)
    return Copies(alone, Chance(*map(part_of, copies.spared)), part_of(copies.starts))


def _blocks(copies: Copies, capacities: Array, demand: float, m: int, pair: float, rates: Rates | None) -> Array:
    """Fields × designs × cases, in pieces that fit in memory."""
    shape = copies.alone.good.shape
    slots, designs, cases = shape
    escapes = _escapes(slots, pair)

    def of_designs(some: Array) -> Array:
        steps, is_met = _steps(capacities[:, some], demand, m)
        fields = [is_met, ~is_met] if rates is None else [is_met, ~is_met, np.zeros(len(is_met))]
        at_end = np.array(fields)[:, None, :, None] * escapes[:, None, None]

        most_terms = max(len(step.design) for step in steps) * len(escapes)
        blocks = []
        for piece in pieces(cases, _TERMS_AT_ONCE // most_terms):
            key = slice(None), some, piece
            own_rates = None if rates is None else Rates(*(np.broadcast_to(rate, shape)[key] for rate in rates))
            blocks.append(_summed(steps, at_end, _part(copies, shape, key), own_rates))
        return np.concatenate(blocks, axis=2).swapaxes(1, 2)

    blocks = in_parts(of_designs, np.arange(designs)).swapaxes(1, 2)
    blocks[:_RATE] = np.minimum(blocks[:_RATE], 1.0)  # a sum can pass 1 by rounding
    return blocks


def meets_demand(copies: Copies, capacities: Array, demand: float, m: int = 1, pair: float = 0.0) -> Chance:
    """Designs × cases: at least `m` slots are good, and their capacities sum to the demand or more.

    `copies` is slots × designs × cases, and `capacities` slots × designs. A `pair` fault makes both of its copies bad.
    """
    return Chance(*_blocks(copies, capacities, demand, m, pair, None))


def outages_of_capacity(
    copies: Copies, members: Array, capacities: Array, demand: float, m: int, rates: Rates
) -> Array:
    """3 × designs × cases: the two chances of `meets_demand`, and how often a failure takes it from met to missed.

    That is the sum, over the copies and shocks, of the rate of each times the chance that it would make the difference.
    `members` is slots × designs, and holds each slot's row.
    """
    if copies.spared is None:
        # Rates are split by β even where no row is ever struck yet, as at the start.
        never_struck = Chance.of_failure(np.zeros((1, 1, 1)))
        copies = Copies(copies.alone, never_struck, row_starts(members)[..., None])
    return _blocks(copies, capacities, demand, m, 0.0, rates)


def copies_to_spare(capacities: Array, demand: float) -> Array:
    """For each design: the most slots that can fail, whichever they are, with the rest meeting the demand; or −1."""
    # The worst is to lose the largest, which leaves the smallest.
    sums_of_smallest = np.cumsum(np.sort(capacities, axis=0), axis=0)
    return (sums_of_smallest >= least_that_meets(demand)).sum(axis=0) - 1
