"""The sets of rows that one random number can strike."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from nvpopt.evaluators.base import Chance
from nvpopt.evaluators.groups import ranked, shock_sets, struck_sets
from nvpopt.evaluators.panels import Panels

LEVELS = arrays(float, (3, 2, 4), elements=st.sampled_from([0, 1e-200, 0.1, 0.25, 0.7, 0.9, 1]))


@given(LEVELS)
def test_each_two_rows_share_the_smaller_of_their_levels(levels):
    for sets in (struck_sets(Chance.of_failure(levels)), shock_sets(levels)):
        for design in range(2):
            own = sets.owners == design
            together = np.einsum("si,sj,sc->ijc", sets.members[own], sets.members[own], sets.weights[own])
            assert together == pytest.approx(np.minimum(levels[:, None, design], levels[:, design]), rel=1e-12, abs=0)


@given(LEVELS)
def test_the_states_of_a_design_are_distinct_and_their_chances_sum_to_one(levels):
    owners, members, chances = struck_sets(Chance.of_failure(levels))
    assert len(np.unique(np.column_stack([owners, members]), axis=0)) == len(owners)
    assert np.add.reduceat(chances, np.searchsorted(owners, [0, 1])) == pytest.approx(1, rel=1e-12)


@given(LEVELS, st.tuples(st.integers(1, 3), st.integers(1, 3)))
def test_a_rank_is_as_by_sorting(levels, ranks):
    assert (ranked(levels, np.array(ranks)) == np.sort(levels, axis=0)[3 - np.array(ranks), [0, 1]]).all()


def test_curves_cross_where_they_change_places_and_not_where_they_only_start_together():
    panels = Panels(np.array([0.0, 2.0, 5.0, 7.0]))
    wave, level = 1 + np.sin(panels.nodes), np.ones(len(panels.nodes))
    assert panels.crossings(wave, level) == pytest.approx([np.pi, 2 * np.pi], rel=1e-9)
    assert not len(panels.crossings(wave, wave * (1 + 1e-15 * np.cos(99 * panels.nodes))))
