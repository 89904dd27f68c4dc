import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nvpopt.solvers.options.scales import Hazard, NegatedHazard, Rank, Scale, Share


@pytest.mark.parametrize("scale", [Scale(), Share(), Hazard(), NegatedHazard()])
@given(exponent=st.floats(-200, 4))
def test_the_way_back_from_a_scale_is_a_tight_lower_bound(scale, exponent):
    odds = np.array([10.0**exponent])
    assert odds * (1 - 1e-9) <= scale.least_scores(scale.of(odds)) <= odds * (1 + 1e-11)


def test_hazards_add_where_reliabilities_multiply():
    odds = np.array([0.1 / 0.9, 0.2 / 0.8])
    assert Hazard().least_scores(Hazard().of(odds).sum()) == pytest.approx(0.28 / 0.72, rel=1e-11)


def test_a_rank_is_that_of_the_last_rung_that_a_score_reaches():
    scale = Rank(np.array([1.0, 5.0]))
    assert scale.of(np.array([0.5, 1, 3, 5, 9])).tolist() == [-1, 0, 0, 1, 1]
    assert scale.least_scores(np.array([-1, 0, 0.5, 1 + 1e-9, 2])).tolist() == [1, 1, 5, 5, np.inf]
