"""Bounds of the figures that are counted on recorded tests. Each gives a value for each node.

Each item is given the best that the free slots could do for it, although no one choice of versions does that for all
items. That is the oracle bound of ensemble selection. So a count of failures is at least that of the items which are
beyond help, and both a share and its Clopper-Pearson bound rise with the failures and fall with the successes.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from ...evaluators.base import Array, Chance, by_shape
from ...evaluators.plurality import Votes, certain_calls
from ...problems.metrics.bound import Bound, Cases, Outlook, Unfinished
from ...problems.system import Subsystem
from ..parts.recorded import answers_of, record_of

Counts = tuple[Array, Array | int]
"""The fewest failures of some sort, and the number of items among which their share is least."""


def _by_free_slots(nodes: Unfinished, counts: Callable[[int, Array], list[Array]], figures: int) -> Array:
    """Figures × nodes, from a function of the number of free slots and the members so far."""
    record = record_of(nodes.batch.subsystem)
    counted = np.zeros((figures, len(nodes.free_slots)))
    for alike, free, _ in by_shape(nodes.free_slots, np.zeros_like(nodes.free_slots)):
        chosen = nodes.batch.members[: nodes.n - free, alike]
        counted[:, alike] = record.in_pieces(partial(counts, free), chosen)
    return counted


def _most_right(nodes: Unfinished) -> Array:
    record = record_of(nodes.batch.subsystem)
    open_copies = nodes.open_copies()

    def counts(free: int, members: Array) -> list[Array]:
        return [record.most_right(members, nodes.m, free, open_copies)]

    return _by_free_slots(nodes, counts, 1)[0]


def _beyond_help(nodes: Unfinished) -> Array:
    """Nodes × the items that are wrong, and that are undecided, whatever the further versions answer."""
    record = answers_of(nodes.batch.subsystem)

    def counts(free: int, members: Array) -> list[Array]:
        votes = Votes(record, nodes.n, nodes.m, members)
        can_be_decided = record.count(votes.for_leader(nodes.m - free))
        return [record.count(votes.wrong(free)), record.tests - can_be_decided]

    return _by_free_slots(nodes, counts, 2).T


def fewest_not_right(outlook: Outlook) -> Counts:
    tests = record_of(outlook.subsystem).tests
    return tests - outlook.of_chosen(_most_right), tests


def fewest_wrong(outlook: Outlook) -> Counts:
    return outlook.of_chosen(_beyond_help)[:, 0], record_of(outlook.subsystem).tests


def fewest_undecided(outlook: Outlook) -> Counts:
    return outlook.of_chosen(_beyond_help)[:, 1], record_of(outlook.subsystem).tests


def fewest_wrong_of_decided(outlook: Outlook) -> Counts:
    wrong, _ = fewest_wrong(outlook)
    return wrong, wrong + outlook.of_chosen(_most_right)


def least_share(fewest: Callable[[Outlook], Counts], share: Callable[..., Chance], outlook: Outlook) -> Array:
    """`share` turns the counts into the metric. With no item to count, nothing is known."""
    return np.nan_to_num(share(*fewest(outlook)).bad)


def _raw_rates(subsystem: Subsystem) -> Cases:
    return Cases(record_of(subsystem).rates.take((slice(None), None, None)))


def _least_if_independent(outlook: Outlook) -> Array:
    return outlook.tail(_raw_rates)[:, 0]


IF_INDEPENDENT = Bound(in_module=_least_if_independent, cases=(_raw_rates,))
"""That of a plain vote, in which each version passes at its recorded rate."""


def _certain_spending(column: str, nodes: Unfinished) -> Array:
    spent = np.append(nodes.batch.subsystem.column("versions", column), np.inf)  # an empty slot is −1
    thriftiest_open = np.sort(spent[nodes.open_copies()])[: nodes.n, None]
    fills_a_slot = np.arange(len(thriftiest_open))[:, None] < nodes.free_slots
    candidates = np.vstack([spent[nodes.batch.members], np.where(fills_a_slot, thriftiest_open, np.inf)])
    thriftiest = np.sort(candidates, axis=0)[: certain_calls(nodes.n, nodes.m)]
    return np.where(np.isfinite(thriftiest), thriftiest, 0.0).sum(axis=0)


def _of_chosen(function: Callable[[Unfinished], Array], outlook: Outlook) -> Array:
    return outlook.of_chosen(function)


def spending_bound(column: str) -> Bound:
    """Some calls are made on every item. They spend no less than the thriftiest versions that a design can have."""
    return Bound(in_module=partial(_of_chosen, partial(_certain_spending, column)))
