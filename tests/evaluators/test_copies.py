"""The β-factor model, against a sum over all shocks and all states of the copies."""

from itertools import product
from math import prod

import numpy as np
import pytest
from helpers import near

from nvpopt.evaluators.chance import Chance
from nvpopt.evaluators.copies import (
    Copies,
    good_counts,
    outage_frequency,
    row_starts,
    some_unit,
    split_chance,
    split_rate,
    vote_of,
)
from nvpopt.evaluators.vote import RelatedFaults

ROWS = np.array([0, 0, 0, 1, 2, 2])
BAD_ALONE = np.array([0.1, 0.2, 0.3])
STRUCK = np.array([0.05, 0.0, 0.15])
MEMBERS = ROWS[:, None]
COPIES = Copies(Chance.of_failure(BAD_ALONE[MEMBERS]), Chance.of_failure(STRUCK[MEMBERS]), row_starts(MEMBERS))


def states():
    """The chance of each state, and which copies are good in it."""
    for struck, bad in product(product([False, True], repeat=3), product([False, True], repeat=len(ROWS))):
        chance = prod(np.where(struck, STRUCK, 1 - STRUCK)) * prod(np.where(bad, BAD_ALONE[ROWS], 1 - BAD_ALONE[ROWS]))
        yield chance, ~np.array(bad) & ~np.array(struck)[ROWS]


STATES = list(states())


def test_the_count_of_good_copies_and_every_vote():
    pmf = [sum(chance for chance, good in STATES if good.sum() == count) for count in range(7)]
    assert good_counts(COPIES, 7).ravel() == near(pmf)
    assert [vote_of(COPIES, m, RelatedFaults()).bad.item() for m in range(1, 7)] == near(list(np.cumsum(pmf)[:6]))
    pool = some_unit(np.bincount(ROWS), Chance.of_failure(BAD_ALONE), Chance.of_failure(STRUCK))
    assert pool.bad == near(pmf[0])


@pytest.mark.parametrize("m", [1, 3, 6])
def test_an_outage_begins_with_a_copy_or_a_shock_that_leaves_too_few(m):
    alone_rate, shock_rate = np.array([1.0, 2.0, 3.0]), np.array([0.5, 0.0, 0.25])
    expected = 0.0
    for chance, good in STATES:
        if good.sum() == m:
            expected += chance * alone_rate[ROWS[good]].sum()
        if good.sum() >= m:
            expected += chance * sum(shock_rate[row] for row in range(3) if good[row != ROWS].sum() < m)
    assert outage_frequency(COPIES, MEMBERS, m, alone_rate[MEMBERS], shock_rate[MEMBERS]).item() == near(expected)


@pytest.mark.parametrize("bad", [1e-20, 0.3])
def test_a_split_leaves_a_single_copy_its_whole_chance(bad):
    whole = Chance.of_failure(bad)
    for split, struck in [(split_chance, 0.1 * bad), (split_rate, -np.expm1(0.1 * np.log1p(-bad)))]:
        alone, spared = split(whole, np.array(0.1))
        assert [spared.bad, spared.both(alone).bad] == near([struck, bad])
