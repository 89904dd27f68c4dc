from math import exp

import numpy as np
from helpers import near
from support.exponential_runs import exponential, like

from nvpopt.evaluators import (
    Mission,
    RunTime,
)


def test_the_run_time_is_the_middle_of_three():
    run = RunTime(Mission(exponential([(1, 0, 0.5)]), 1000))
    assert list(np.ravel(run.moments(like(3), 2))) == near([1 / 1.5 + 1, 1 / 1.5**2 + 1])
    done = 1 - exp(-0.5 * 2)
    assert list(run.cdf([0, 0, 0], 2, [2, 1000])) == near([3 * done**2 - 2 * done**3, 1])
