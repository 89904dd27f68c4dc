import numpy as np
import pandas as pd
from helpers import config, near
from support.simulated_logs import coincident, covered

import nvpopt


def test_dugan_and_lyus_estimators_on_their_counts():
    by_case, by_time = (
        nvpopt.fit_coincidences(config("dugan-lyu-1993").with_name(name)).set_index("method").loc["Dugan and Lyu"]
        for name in ("by-case.csv", "by-time.csv")
    )
    assert [by_case.independent, by_case["all"], by_time.independent, by_time.pair] == near(
        [0.0958, 3e-4, 3e-4, 6.8e-7], 0.015
    )


def test_maximum_likelihood_recovers_three_kinds_of_fault_in_five_versions():
    rng, truths = np.random.default_rng(0), {"independent": 0.02, "pair": 0.002, "all": 0.001}
    counts = (np.bincount(coincident(rng, 50_000, 5, *truths.values()).sum(axis=1), minlength=6) for _ in range(30))
    table = pd.concat(map(nvpopt.fit_coincidences, counts))
    for name, truth in truths.items():
        assert covered(table, name, truth), name
        assert table[name].mean() == near(truth, 0.08)
