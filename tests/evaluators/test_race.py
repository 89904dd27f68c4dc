import mpmath
from helpers import near
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support.exponential_runs import one_version

from nvpopt.evaluators import (
    Category,
    Mission,
)


@given(st.sampled_from([1e-12, 1e-3, 2]), st.sampled_from([0.05, 0.5, 4]))
def test_scipys_exponential_gives_what_the_closed_form_does(lam, mu):
    general = Mission([Category(1, stats.expon(scale=1 / lam), stats.gamma(1, scale=1 / mu))], 9)
    with mpmath.workdps(60):
        assert list(general.versions.ravel()) == near([*map(float, one_version(lam, mu, 9))], 1e-7)
