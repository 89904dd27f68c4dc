"""The number of bad copies, against the binomial law."""

import numpy as np
from helpers import near
from scipy.stats import binom

from nvpopt.evaluators.chance import Chance
from nvpopt.solvers.bounds.relaxation import with_copies


def test_a_shock_makes_all_copies_bad_and_the_last_term_holds_the_rest():
    one_bad_so_far = np.array([[0.0], [1.0], [0.0], [0.0]])
    version, spared = Chance.of_failure([0.2]), Chance.of_failure([0.05])
    if_spared = np.array([0, *binom(4, 0.2).pmf([0, 1]), binom(4, 0.2).sf(1)])
    assert with_copies(one_bad_so_far, version, None, 4).ravel() == near(if_spared)
    assert with_copies(one_bad_so_far, version, spared, 4).ravel() == near(0.95 * if_spared + [0, 0, 0, 0.05])
