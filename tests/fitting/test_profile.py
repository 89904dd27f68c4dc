"""The fit recovers the parameters of simulated logs, and its intervals cover at about their stated rate."""

import pandas as pd
from helpers import near
from support.simulated_logs import covered, run_log

import nvpopt


def test_a_profile_is_recovered_from_censored_runs():
    table = nvpopt.fit_profile(pd.concat([run_log(0, 6000), run_log(1, 2000)]), deadline=6)
    assert list(table.probability) == near([0.75, 0.25])
    assert table["run_time.distribution"][0] == "lognormal"
    assert list(table.loc[0, ["run_time.median", "run_time.sigma"]]) == near([4, 0.5], 0.03)
    assert table.failure_rate[0] == near(0.02, 0.12)


def test_the_intervals_of_a_profile_cover():
    table = nvpopt.fit_profile(
        pd.concat([run_log(seed, 250) for seed in range(80)]), deadline=6, distribution="lognormal"
    )
    for name, truth in {"failure_rate": 0.02, "run_time.median": 4, "run_time.sigma": 0.5}.items():
        assert covered(table, name, truth), name
