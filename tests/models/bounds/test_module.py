"""On a whole design, the bound within a module is the chance to fail."""

import brute_force
import pytest
from helpers import one_of_each, voters
from support.whole_designs import bound_of, is_just_below


@pytest.mark.parametrize("m", [1, 2, 3, 4])
@pytest.mark.parametrize("related", [{}, {"pair": 0.01, "all": 0.001, "voter": 0.002}])
def test_with_related_faults_a_pool_and_a_part_in_series(m, related):
    wrong = [0.1, 0.02, 0.3, 0.004]
    rows = voters(*wrong)
    design = {"versions": one_of_each(rows), "hardware": {"u": 2}, "votes": m}
    keys = {"hardware": [{"name": "u", "availability": 0.9}], "fixed": [{"name": "power", "reliability": 0.995}]}
    bound = bound_of("unreliability", design, versions=rows, related_faults=related, **keys)
    works = (1 - float(brute_force.vote_fails(wrong, m, **related))) * (1 - 0.1**2) * 0.995
    assert is_just_below(bound, 1 - works)
