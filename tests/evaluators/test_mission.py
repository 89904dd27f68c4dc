from itertools import product
from math import comb, prod

import mpmath
import numpy as np
import pytest
from helpers import near
from hypothesis import given
from hypothesis import strategies as st
from support.exponential_runs import exponential, like, one_version

from nvpopt.evaluators import (
    Mission,
)

P1 = [(0.999, 1e-8, 0.5), (0.001, 1e-4, 0.2)]


@pytest.mark.parametrize("n", [1, 3, 25, 101])
def test_like_versions_fail_as_the_binomial_says(n):
    with mpmath.workdps(300):
        rights = [(p, one_version(lam, mu, 30)[0]) for p, lam, mu in P1]
        expected = sum(p * comb(n, j) * r**j * (1 - r) ** (n - j) for p, r in rights for j in range(n // 2 + 1))
    assert Mission(exponential(P1), 30).outcomes(like(n), n // 2 + 1).chance.bad[0] == near(float(expected))


scales = st.tuples(st.sampled_from([1e-9, 1, 30]), st.sampled_from([0.1, 1, 3]))


@given(st.lists(scales, min_size=1, max_size=5), st.data())
def test_unlike_versions_end_as_all_combinations_do(kinds, data):
    n = len(kinds)
    m, expected = data.draw(st.integers(n // 2 + 1, n)), [0] * 4
    with mpmath.workdps(60):
        ends = [one_version(0.01 * often, 0.5 / slow, 9) for often, slow in kinds]
        for how in product(range(3), repeat=n):
            outcome = 0 if how.count(0) >= m else 1 if n - how.count(2) < m else 2 if how.count(1) >= m else 3
            expected[outcome] += prod(end[i] for end, i in zip(ends, how, strict=True))
    found = Mission(exponential([(1, 0.01, 0.5)]), 9, *np.transpose(kinds)).outcomes(np.arange(n)[:, None], m)
    assert list(np.ravel(found)) == near([*map(float, expected)])


def test_the_covariance_is_the_variance_of_the_failure_probability():
    first, second = (1 - float(one_version(lam, mu, 30)[0]) for _, lam, mu in P1)
    assert Mission(exponential(P1), 30).covariance()[0, 0] == near(0.999 * 0.001 * (first - second) ** 2)
