"""The tails of a whole design are exact."""

import pytest
from helpers import near
from scipy.stats import binom
from support.whole_designs import outlook_of


@pytest.mark.parametrize("beta", [0, 0.1])
@pytest.mark.parametrize("m", [1, 3, 5])
def test_like_copies_follow_the_binomial_law_unless_a_shock_strikes(beta, m):
    row = {"name": "a", "failure_probability": 0.2, "common_cause": beta, "max_count": 5}
    outlook = outlook_of("unreliability", {"versions": {"a": 5}, "votes": m}, versions=[row])
    (cases,) = outlook.relaxation.declared
    struck = beta * 0.2
    alone = (0.2 - struck) / (1 - struck)
    assert outlook.tail(cases).item() == near(struck + (1 - struck) * binom(5, alone).sf(5 - m))
