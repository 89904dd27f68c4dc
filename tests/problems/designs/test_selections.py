"""Counting, numbering and repairing picks, against a plain list of all of them."""

from itertools import product
from math import comb

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from nvpopt.problems.designs.selections import Selections, draw, nearest

seeds = st.integers(0, 2**32)


@st.composite
def catalogues(data):
    """The arguments of a `Selections`."""
    rows = data(st.lists(st.tuples(st.sampled_from([0, 0, 0, 1]), st.integers(1, 3)), min_size=1, max_size=3))
    low, high = np.array(rows).T
    return low, high, data(st.integers(1, 5)), data(st.integers(1, 3)), data(st.booleans())


def every_pick(low, high, most, levels, single):
    """Pairs of counts and levels, with a level of 0 for a row that gives nothing."""
    for counts in product(*map(range, low, high + 1)):
        if sum(counts) <= most and not (single and np.count_nonzero(counts) > 1):
            for chosen in product(*(range(levels if count else 1) for count in counts)):
                yield counts, chosen


def as_pairs(counts, levels):
    return sorted(zip(map(tuple, counts.T.tolist()), map(tuple, levels.T.tolist()), strict=True))


@given(catalogues())
def test_the_numbers_of_a_total_give_each_of_its_picks_once(catalogue):
    selections = Selections(*catalogue)
    for total in range(selections.most + 1):
        expected = sorted(pick for pick in every_pick(*catalogue) if sum(pick[0]) == total)
        index = np.arange(selections.ways(total))
        assert as_pairs(*selections.unrank(np.full(len(index), total), index)) == expected


def test_counts_beyond_64_bits_are_exact():
    selections = Selections(np.zeros(100, dtype=int), np.ones(100, dtype=int), most=50, levels=3)
    assert selections.ways(50) == comb(100, 50) * 3**50


@given(catalogues(), seeds)
def test_within_gives_just_the_picks_that_fit(catalogue, seed):
    selections, rng = Selections(*catalogue), np.random.default_rng(seed)
    rows = np.arange(len(selections.low))
    prices = rng.integers(0, 5, (len(rows), selections.levels, 2)).astype(float)
    room = rng.integers(0, 15, 2).astype(float)
    expected = [pick for pick in every_pick(*catalogue) if (pick[0] @ prices[rows, pick[1]] <= room).all()]

    assert as_pairs(*selections.within(prices, room, most=1000)) == sorted(expected)
    if expected:
        assert selections.within(prices, room, most=len(expected) - 1) is None


@given(catalogues(), seeds)
def test_least_is_the_cheapest_pick_for_each_resource(catalogue, seed):
    selections = Selections(*catalogue)
    prices = np.random.default_rng(seed).integers(-3, 9, (len(selections.low), 2)).astype(float)
    total = selections.most
    sums = [counts @ prices for counts, _ in every_pick(*catalogue) if sum(counts) == total]
    assert selections.least(prices, total)[0, total].tolist() == np.min([*sums, [np.inf] * 2], axis=0).tolist()


@given(catalogues(), seeds)
def test_a_repair_is_a_nearest_pick(catalogue, seed):
    selections, rng = Selections(*catalogue), np.random.default_rng(seed)
    wrong = rng.integers(selections.low, selections.high + 1)
    for total in filter(selections.ways, range(selections.most + 1)):
        picks = {counts for counts, _ in every_pick(*catalogue) if sum(counts) == total}
        (repaired,) = selections.repair(wrong[None], np.array([total]), rng)
        assert tuple(repaired) in picks
        if not selections.single or wrong.max() <= total:
            assert np.abs(repaired - wrong).sum() == min(np.abs(pick - wrong).sum() for pick in picks)


def test_nearest_leaves_only_ties_to_chance():
    rounded = nearest([1, 3, 6], np.tile([0, 2, 4, 5, 9], (50, 1)), np.random.default_rng(0))
    assert [set(column) for column in rounded.T.tolist()] == [{1}, {1, 3}, {3}, {6}, {6}]


def test_draw_reaches_every_allowed_column_and_no_other():
    allowed = np.tile([False, True, False, True], (50, 1))
    assert set(draw(allowed, np.random.default_rng(0)).tolist()) == {1, 3}
