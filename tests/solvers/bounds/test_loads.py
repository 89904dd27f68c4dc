"""The capacity that works, against a convolution of the copies."""

import numpy as np
from helpers import near
from support.whole_designs import outlook_of

from nvpopt.solvers.bounds.loads import LoadedCases


def test_each_sum_below_the_demand_has_its_chance():
    rows = [
        {"name": "a", "capacity": 1, "failure_probability": 0.1, "max_count": 3},
        {"name": "b", "capacity": 2, "failure_probability": 0.2, "max_count": 3},
    ]
    outlook = outlook_of("unreliability", {"versions": {"a": 2, "b": 2}}, versions=rows, demand=5)
    (cases,) = outlook.relaxation.declared
    expected = np.ones(1)
    for copy in [[0.1, 0.9]] * 2 + [[0.2, 0, 0.8]] * 2:
        expected = np.convolve(expected, copy)
    assert LoadedCases(outlook.relaxation, cases).working(outlook.batch.columns).ravel() == near(expected[:5])
    assert outlook.falls_short(cases).item() == near(expected[:5].sum())
