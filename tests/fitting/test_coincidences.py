from math import sqrt

import numpy as np
import pandas as pd
from helpers import near
from scipy import stats
from support.simulated_logs import coincident

import nvpopt


def test_knight_and_levesons_test_and_the_correlations():
    failed = coincident(np.random.default_rng(0), 4000, 3, 0.05, 0.01, 0)
    found = nvpopt.fit_coincidences(pd.DataFrame(np.where(failed, "fail", "pass"), columns=list("abc"))).attrs
    p, seen = stats.poisson_binom(failed.mean(axis=0)).sf(1), (failed.sum(axis=1) > 1).sum()
    expected = {"observed": seen, "expected": 4000 * p, "z": (seen - 4000 * p) / sqrt(4000 * p * (1 - p))}
    assert {key: found["independence"][key] for key in expected} == near(expected)
    correlations = {"".join(pair["versions"]): pair["correlation"] for pair in found["correlations"]}
    assert correlations["ac"] == near(np.corrcoef(failed.T)[0, 2])
